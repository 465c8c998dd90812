"""How far a law lies from a sample."""
