"""The ways of searching for the commitment: progressive hedging, cuts, the extensive form."""
