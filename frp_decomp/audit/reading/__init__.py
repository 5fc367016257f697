"""A run folder's inputs, read without the product's own readers."""
