"""Results as files: a module for each format."""
