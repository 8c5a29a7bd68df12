"""An instance in memory, the check of an answer, and the columns that these give. Any process may use it."""
