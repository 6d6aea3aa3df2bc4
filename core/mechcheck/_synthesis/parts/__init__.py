"""Past the prover's limits: looking for an impossibility in parts of the space.

A mechanism for the whole space is one for each part of it. So if no mechanism serves some of the profiles, none serves
all. The converse fails, and a search that finds nothing has shown nothing.

`terrain` knows the frames and the types from which parts are made. `boxes` proposes parts in which a few agents vary
among a few types. `screen` goes through far larger parts of multisets in numpy, with the `type_sets` that seem most
promising, and proposes only the profiles that clash. Each only proposes: `searching` makes an ordinary `Problem` of
those profiles, which is solved and replayed through the definitions as a whole space would be.
"""
