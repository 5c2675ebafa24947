"""The `pmscore` command."""
