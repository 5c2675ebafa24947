"""Decision diagrams, the orders that keep them small, and the layered graph over them."""
