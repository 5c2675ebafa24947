"""The exact ways to solve a subsystem, and the planner that picks among them."""
