"""Which time each row of a table is for."""
