"""A case as plain records, and what must hold of it."""
