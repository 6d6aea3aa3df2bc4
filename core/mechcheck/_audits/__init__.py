"""An audit from its question to its result, and `run`.

`asking` makes an `Audit` of a mechanism, a claim and the `options`. `conducting` vets it and tries its methods in turn.
`verdict` alone draws the conclusion from their evidence, and `summary` writes the result. `setting_faults` spoils the
verdicts that rest on a broken setting. `running` runs a mechanism once, and audits its outcome.
"""
