"""The checks of the summary, the tables and the statistics."""
