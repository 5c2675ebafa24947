"""Files: a module for each format, to and from the model."""
