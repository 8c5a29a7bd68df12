"""A file per kind of table."""
