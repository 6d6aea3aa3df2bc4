"""Judging generated cases.

`method` cuts the budget into seeded jobs. In each, a `hunt` draws instances and lets the property look near them. The
draws lean towards the numbers in the mechanism's code (`landmarks`), profiles with a structure (`shapes`), and reports
at which the outcome changes (`edges`).
"""
