"""The property checkers."""
