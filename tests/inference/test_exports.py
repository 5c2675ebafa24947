import subprocess
import sys

import pmscore


def test_every_public_name_is_found():
    assert [getattr(pmscore, name).__name__ for name in pmscore.__all__] == pmscore.__all__


def test_nothing_heavy_is_imported_until_it_is_used():
    code = (
        "import sys, pmscore.cli.main as cli, pmscore; cli.build_parser();"
        "assert not {'numpy', 'pandas', 'scipy'} & set(sys.modules); pmscore.report.write_report"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
