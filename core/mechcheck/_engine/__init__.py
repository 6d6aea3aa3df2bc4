"""What all methods share.

A `method` hands jobs to its `Dispatcher`. In a worker, `task` runs one job and returns its `evidence`. If the job has
found a violation, `shrink` makes it small, and `witness` confirms it from its saved form. Nothing here gives a verdict.
"""
