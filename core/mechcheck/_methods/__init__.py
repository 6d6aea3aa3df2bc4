"""The ways of gathering evidence."""
