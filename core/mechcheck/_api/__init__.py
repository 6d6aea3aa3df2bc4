"""The public functions, from what a user names to a result."""
