"""Minimal cut sets, and the probability that one has occurred."""
