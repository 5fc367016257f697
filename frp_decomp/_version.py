__version__ = "0.4.0"

# Stored with each result, since a resumed folder can hold those of several releases. Under rules 1,
# requirements were cut at 0, ties were left to the solver, and a price at a kink could be too low.
RULES = 2
