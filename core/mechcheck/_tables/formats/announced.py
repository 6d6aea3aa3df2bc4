"""A file that announces a format, by its extension or its first lines, is read as that or refused in its words.

It never falls back to a plain table, since almost any text can be taken for a table of one column.
"""

import re
from collections.abc import Callable

from mechcheck._base.errors import InputError
from mechcheck._tables.formats import abif, blt, preflib
from mechcheck._tables.formats.ballots import CountedBallots, numbered_lines
from mechcheck._tables.formats.blt_cells import blt_in_cells
from mechcheck._tables.text import split

_START = 20_000
"""So many characters are enough to tell a format."""
_AS_CSV = "save the table in it as CSV or .xlsx"
_NOT_READ = [
    (
        ("cvotes",),
        r"(#.*\n)*#/ *(candidates|number of seats|implicit ranking|weights? allowed) *:",
        "it is in the Condorcet Election Format, which is not supported; write its votes as ABIF, such as 5:A>B=C",
    ),
    (("html", "htm", "xml"), r"\s*<(!doctype|\?xml|html|table|meta|head)\b", f"it is HTML or XML; {_AS_CSV}"),
    (("pdf",), r"%PDF-", f"it is a PDF; {_AS_CSV}"),
    (("rtf",), r"\{\\rtf", f"it is a formatted text; {_AS_CSV}"),
    (
        (),
        r"(?s)(sep=.)?\W*meta[^\w\n]*\n.*\n[^\w\n]*projects[^\w\n]*\n",
        "it is a Pabulib file, which is not read here; `mechcheck list FILE` gives the commands that count it",
    ),
    (
        ("pb",),
        r"(?s).*\n[^\w\n]*projects\W+project_id\b",
        "it is not a valid Pabulib file, which starts with a line META and then has rows such as budget;1000",
    ),
]
"""Extensions, a pattern for the start of the text, and the refusal."""


def _reader(text: str, suffix: str) -> Callable[[str, str], CountedBallots] | None:
    start = "".join(f"{line}\n" for _, line in numbered_lines(text[:_START]))
    formats = [
        (preflib.SUFFIXES, preflib.is_preflib(start), preflib.read_preflib),
        (blt.SUFFIXES, blt.is_blt(start, text), blt.read_blt),
        (abif.SUFFIXES, abif.is_abif(start), abif.read_abif),
    ]
    named = [(starts_so, read) for suffixes, starts_so, read in formats if suffix in suffixes]
    if named and named[0][0]:
        return named[0][1]
    for _, pattern, refusal in _NOT_READ:
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(refusal)
    # The first lines outweigh the extension, which is easily wrong.
    readers = [read for _, starts_so, read in formats if starts_so] + [read for _, read in named]
    for suffixes, _, refusal in _NOT_READ:
        if suffix in suffixes and not readers:
            raise InputError(f"{refusal}. If it is a plain table, end its name with .csv")
    return next(iter(readers), None)


def read_announced(text: str, suffix: str) -> CountedBallots | None:
    """The ballots of a file that announces a format; None for a file that announces none."""
    is_in_cells = suffix in blt.SUFFIXES and re.match(r"\s*\d+ *[,;]", text)
    if is_in_cells and (ballots := blt_in_cells(split(text))):
        return ballots
    read = _reader(text, suffix)
    return None if read is None else read(text, suffix)


def is_json(text: str, suffix: str) -> bool:
    """ABIF's lines of metadata start as JSON does."""
    if suffix == "json":
        return True
    start = text[:_START].replace("\r", "\n")
    if not re.match(r"\s*(\{(?!\\rtf)|\[\s*[{\[])", start):
        return False
    return suffix not in abif.SUFFIXES and not abif.is_abif(start)
