"""Errors, argument checks, units and files: no statistics."""
