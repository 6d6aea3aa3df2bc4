"""The nouns: instances, settings, spaces, mechanisms, claims and results.

`setting` defines a setting and the protocols through which it supplies facts; `payments`, `prior` and `tabular` add one
each. `space` stands between a setting and every search, and `profiles` numbers what it lists.

There are two short ways to a setting. `declared` derives one from its fields. `describing` is `mc.setting`: it makes a
`custom` setting, or one with `money`, whose parts are a `parameter_set` and perhaps `batching`.
"""
