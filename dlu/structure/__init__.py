"""What follows from an order without any lengths: the elimination tree, the fill and the counts."""
