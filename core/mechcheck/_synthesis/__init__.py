"""Deciding whether any mechanism has some properties."""
