"""Numbers that stand for all values at once, and the paths that code takes on them."""
