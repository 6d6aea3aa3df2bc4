"""Tables that have no row for each person and column for each option. Each module knows one, and reshapes it."""
