"""The three stages of a solve, and the functions that users call."""
