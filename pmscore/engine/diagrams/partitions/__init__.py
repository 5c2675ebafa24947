"""A two-way network on its own graph, as partitions of the vertices on a frontier."""
