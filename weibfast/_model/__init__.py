"""The tables of families and methods, and the options of a fit."""
