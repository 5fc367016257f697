"""A study for each combination of some options' values, and one table of them all."""
