"""How many of each type: the designs that no other beats on both mass and reliability."""
