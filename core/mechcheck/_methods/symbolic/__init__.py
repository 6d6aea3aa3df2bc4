"""Proving a claim for all values, by running the user's own code on symbolic numbers. It needs z3.

`method` orders the sizes, and `sizes` takes the frames of one. An `open_frame` makes the types `unknowns`, and its
`proof` has the `interpreter` follow the mechanism along every path that the `algebra` finds. `stand_ins` model our own
helpers on the way, and `models` the libraries, random draws and solvers. `encodings` asks z3 for a violation; for
`deviations` and `entries` it does so by `comparing` two runs. `real_calls` tries out the points that `witnesses` makes
of an answer. What cannot be followed is `unprovable`, and `account` words what was proved.

`worst_ratio` is the encoding that finds a supremum. A `listed` proof calls the mechanism, and has only a rival unknown.
"""
