"""A history of forecasts and actual values from the user's own two tables; see docs/history.md."""
