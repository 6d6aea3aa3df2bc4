"""Welfare, revenue and regret under the prior: `measure`.

`measuring` chooses between a sum over the prior and a sample, and gives each mechanism the same jobs. In a worker,
`population` supplies the profiles. `tabled` sums a whole table, and `pointwise` takes profiles one by one. Both hand
back `sums`, from which the figures of a `result` are made.

`worst_case` gives the worst ratio instead, by an audit. `estimated_ratio` serves it where a lottery cannot be listed.
"""
