"""Tables as people type them: parts lists, test data and variants."""
