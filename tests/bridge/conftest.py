import pytest

from tests.bridge.needs import need_r
from tests.bridge.rscript import local_repository, run


@pytest.fixture(scope="session")
def r_library(tmp_path_factory):
    """A library with pmscore's R package in it, as `pmsbridge install` leaves it."""
    need_r("jsonlite")
    folder = tmp_path_factory.mktemp("R")
    empty = local_repository(folder / "empty")
    done = run(
        "pmsbridge", "install", "--offline", "--repos", empty, "--library", folder / "library"
    )
    assert (folder / "library" / "pmscore").is_dir(), done.stderr
    return folder / "library"
