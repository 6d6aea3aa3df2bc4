"""The public functions, from what a user names to an answer.

`functions` holds their signatures, and imports the work only when it is called. `targets` finds what was named.
`judging`, `proofs` and `measures` open a driver and do the work, for programs and the command line alike, and their
answers can show and save themselves as `results` defines.
"""
