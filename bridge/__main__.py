"""`python -m pmsbridge` is the `pmsbridge` command."""

import sys

from pmsbridge.cli import main

if __name__ == "__main__":
    sys.exit(main())
