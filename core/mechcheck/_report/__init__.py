"""From a result to what people read.

`results`, `suites`, `runs`, `proofs` and `measures` each turn one kind of answer into `blocks` of plain text.
`terminal`, `markup`, `page` and `plot` render blocks, and each escapes the text for its own form. `forms` picks the
renderer by a file's extension. `drawing` lays out a chart for both `page` and `plot`, and `lettering` fits its text.
"""
