"""The results folder, and the columns of its frame."""
