"""A whole mission: TOML, JSON and workbooks."""
