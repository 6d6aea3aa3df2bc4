"""Whether any mechanism has some properties, and which is the best.

`prover` takes a `question` through three steps. `planning` finds whether it is within the limits. `answering` makes it
a `problem`: the numbered profiles of its `frames`, with the outcomes that the `sieve` allows each. A choice among those
is a SAT `formula`; with payments, lotteries, expectations or real outcomes it is a program of `linear`. Last, the table
that was found is audited like any mechanism, in the form in which it is `saved`. Past the limits, `parts` of the space
are searched for an impossibility.

`encodings` says how each property becomes constraints. The `follower` runs users' code on an outcome that is unknown.

An impossibility is written out by `explanation`, and the `referee` puts each step to the definitions. `menu` and
`wording` give the `result` its words. `repair` asks a small question of this kind after truthfulness is refuted.
"""
