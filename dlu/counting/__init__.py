"""The counts of the printed algorithms from structure alone, with no matrix and no lengths."""
