"""Questions with payments, lotteries or expectations, as linear programs.

HiGHS works in floats, and only proposes. An answer is a point or a set of weights that `LinearProgram` has checked
exactly, or else the verdict of z3, which works in fractions.
"""
