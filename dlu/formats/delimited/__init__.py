"""From delimited text to a table or a matrix. `parsing` joins the steps: split the rows, then find the header."""
