"""The physical limits and costs that every stage's dispatch is checked against."""
