"""The checks of the markets: requirements, awards, prices and payments."""
