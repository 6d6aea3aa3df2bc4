"""Files in and out.

`load` turns a file into an instance, through `_tables` or as one of the JSON `documents`. `parameters` sorts the keys
of `--set` for it. `results` writes and reads saved results, and `saving` writes any file whole or not at all.
"""
