"""What must work: the circuit of all phases, its subsystems and its symmetries."""
