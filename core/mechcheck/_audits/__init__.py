"""An audit from its question to its result, and `run`.

`asking` makes an `Audit` of a mechanism, a claim and the `options`. `conducting` vets it and tries its methods in turn.
`verdict` alone draws the conclusion from their evidence, `summary` writes the result, and `scope` words what was
searched. `setting_faults` spoils the verdicts that rest on a broken setting. `running` runs a mechanism once, and
audits its outcome.

`requirement` says why a claim that had to be verified is not. For a log of many instances, `logs` conducts one audit
for each group, `log_totals` adds their results up, and `log_runs` runs each group.
"""
