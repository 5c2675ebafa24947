"""The survival signature: its groups, its table and the sum over it."""
