"""Results in words and folded rows, for the commands and the report.

A cycle is one thing here, and like components are one row. The frames keep every one.
"""
