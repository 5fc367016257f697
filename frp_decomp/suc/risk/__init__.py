"""The cautious pass: a worst-case weighting of the scenarios in place of their probabilities."""
