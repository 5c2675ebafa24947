"""Units that wait, are repaired or are renewed: their states, and how time moves them."""
