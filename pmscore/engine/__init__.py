"""The exact solvers. They know integers and arrays, and no names or files.

A *unit* is anything that fails on its own: a component or a common cause.
"""
