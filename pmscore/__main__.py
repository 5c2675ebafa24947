"""Lets `python -m pmscore` stand for the command."""

import sys

from pmscore.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
