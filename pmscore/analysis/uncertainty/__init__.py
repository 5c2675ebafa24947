"""How far a result can be trusted, where parameters are uncertain."""
