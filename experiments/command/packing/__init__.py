"""A replication package: all that repeats a study on another machine."""
