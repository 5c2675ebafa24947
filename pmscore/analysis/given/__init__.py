"""The rest of a mission, from what is known at a time in it."""
