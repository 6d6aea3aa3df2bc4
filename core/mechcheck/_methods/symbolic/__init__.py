"""Proving a claim for all values, by running the user's own code on symbolic numbers. It needs z3.

`method` orders the sizes, and `sizes` takes the frames of one. A `proof` of a frame makes the types `unknowns`, and has
the `interpreter` follow the mechanism along every path that the `algebra` finds. `stand_ins` model our own helpers on
the way. `encodings` asks the solver for a violation, and `witnesses` turns its point into real calls. What cannot be
followed is `unprovable`, and `account` words what was proved.
"""
