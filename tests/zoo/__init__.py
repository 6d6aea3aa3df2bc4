"""Mechanisms with known answers: from the literature, and with planted bugs."""
