"""The checks of the stochastic pass."""
