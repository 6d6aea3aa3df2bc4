"""Supervised processes in which mechanisms run."""
