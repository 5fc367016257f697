"""Scenarios and realizations: drawn, or read from the user's file."""
