"""Proving a claim for all values, by running the user's own code on symbolic numbers. It needs z3."""
