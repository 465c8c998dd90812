"""Special functions, derivatives and the door to the vector loops."""
