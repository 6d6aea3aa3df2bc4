"""Instances, settings, mechanisms, claims and results."""
