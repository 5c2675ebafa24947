"""A module for each command, with `configure(parser)` and `run(args)`. Its docstring is its help.

`--help` imports them all, so they leave NumPy, SciPy and pandas until `run`.
"""
