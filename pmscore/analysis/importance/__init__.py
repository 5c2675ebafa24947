"""What to improve: importance measures, cut sets and jumps."""
