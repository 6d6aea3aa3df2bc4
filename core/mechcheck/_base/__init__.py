"""What every layer uses.

`errors` holds the errors and names the code that is to blame. `numbers` reads and shows numbers, and `rounding` says
how far a float may be off. Users' own values pass through `values` (equality and display), `fingerprints` (whether one
may stand for another), `copies`, `things` and `arguments` (what each call gets), and `json_values`. `registry` turns a
name into a plugin's object or a file's, which `sources` loads.
"""
