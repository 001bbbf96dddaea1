"""A table of orders."""
