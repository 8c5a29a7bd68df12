"""A user's functions and objects: loading them, sending them to a worker, and telling when they have changed."""
