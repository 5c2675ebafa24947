"""The bridge's errors. Both are PmscoreErrors, so a command exits with 2."""

from pmscore.errors import PmscoreError


class RUnavailableError(PmscoreError):
    """R, rpy2 or an R package is missing or broken. The message has the command that mends it."""


class RError(PmscoreError):
    """R stopped with an error. The message is R's own."""
