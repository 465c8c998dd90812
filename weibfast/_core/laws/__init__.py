"""A family's members: their parameters, functions and draws."""
