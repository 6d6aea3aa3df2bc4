"""Judging generated cases."""
