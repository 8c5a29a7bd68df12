"""From the frame to the rows, names and statistics that figures and tables show."""
