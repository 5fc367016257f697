"""CSV and Excel tables of megawatts over time."""
