"""Fits and tables: their attributes, display and saved form."""
