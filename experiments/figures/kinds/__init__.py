"""A file per kind of figure."""
