"""One answer from an LP that has many optimal solutions, or many optimal duals."""
