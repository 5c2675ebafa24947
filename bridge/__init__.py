"""The bridge to R: ReliabilityTheory systems and signatures, both ways, and the crosscheck."""
