"""From a table, in a file or a frame, to links or pairs: which column is what, and which way a row runs."""
