"""Questions with payments, lotteries, expectations or real outcomes, as linear programs.

`building` makes each property inequalities over the `unknowns`. HiGHS works in `floats`, and only proposes. An answer
is a point or a set of weights that the `program` has checked exactly, or else the verdict of z3, which is `exact`.

Users' own code is `followed` on unknown payments, and utilities and scores on `real` outcomes. What then is no
inequality goes into the program's `pieces`, which only z3 takes.

`reading` and `replaying` put an impossibility into words and to the definitions. `piecewise_proof` does both for a
program that has pieces.
"""
