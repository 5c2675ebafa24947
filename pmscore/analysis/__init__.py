"""Questions about a mission: the model and the engine go in, numbers and frames come out."""
