"""Sets of types that an agent may report, and ways to move about in them."""
