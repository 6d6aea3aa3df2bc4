"""The definitions of the built-in properties. No file here searches a space or knows a fast path.

`outcomes`, `stability` and `objective` speak of one outcome. `incentives` and `symmetry` relate two, and `whole_space`
speaks of all the profiles at once. `builtin` registers them as a plugin would, and `lookup` finds one by its name.
"""
