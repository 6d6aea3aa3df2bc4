"""The command line. It adds only files and an exit status to `_api`.

`launcher` starts a watched process, in which `main` parses the command and its `options`. The work is in
`answering`, `listing` and `scaffold`. `output` delivers each answer, and `suite` makes commands like `check`.
"""
