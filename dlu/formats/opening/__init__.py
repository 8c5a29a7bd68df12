"""From a file's bytes to its text: archives, encodings, and the two binary formats of tables."""
