"""Whether any mechanism has some properties, and which is the best.

A `Question` becomes a `Problem`: numbered profiles, with the outcomes that each allows. A choice among those is a SAT
`Formula`. With payments, lotteries or expectations it is a linear `Program`. `prover.py` supervises the whole.
"""
