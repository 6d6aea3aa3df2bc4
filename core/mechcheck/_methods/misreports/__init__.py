"""The best misreport of one agent, at many profiles at once.

`proposals` values reports, in batches where it can. `climbing` finds the highest point of those values on a box.
"""
