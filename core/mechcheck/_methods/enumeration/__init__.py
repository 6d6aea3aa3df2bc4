"""Judging every case of a size."""
