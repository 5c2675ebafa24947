"""Certain bounds on a probability of failure, from sweeps and diagrams that drop what is rare."""
