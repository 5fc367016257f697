"""PyPSA's networks. docs/pypsa.md has the table of attributes."""
