"""Mechanisms over all reals or integers, for the symbolic method: from the textbooks, traps, and random mutants."""
