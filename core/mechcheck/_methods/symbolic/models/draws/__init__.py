"""Code that draws from `random`, `secrets` or `numpy.random`, as the lottery that it defines.

`generators` takes each use of a generator to the model of its method, in `standard` or `of_numpy`. Those draw from the
call's `chance`, where a draw is a branch of the `tape`, one of the `uniforms` that are only compared, or an unknown.
`listing` repeats the call for each tape, and makes the lottery.
"""
