"""A standby with one member on line, of any distribution: each is called as the last fails."""
