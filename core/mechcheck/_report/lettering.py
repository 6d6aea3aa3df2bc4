"""How much room a text needs in a picture, and how to fit it there.

The reader's browser chooses the font, so a width cannot be measured here. It is estimated from above: DejaVu Sans,
which matplotlib draws with, is among the widest fonts in common use.
"""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from mechcheck._report.blocks import visible

_START, _END = 130, 70
"""How many characters of an absurdly long text are kept, at each end."""
_GROUPS = {
    "ijlIJ'": 0.3,
    " .,:;|/\\": 0.34,
    "frt!()[]-": 0.42,
    'csz"*?_`': 0.55,
    "abdeghknopquvxy0123456789${}EFLPTY": 0.64,
    "ABCKRSVXZ": 0.71,
    "DGHNOQU&": 0.79,
    "wM#+<=>^~": 0.87,
    "mW%@…": 1.0,
}
_WIDTHS = {sign: width for signs, width in _GROUPS.items() for sign in signs}
"""In units of the font's size."""


def _is_ideograph(sign: str) -> bool:
    return unicodedata.east_asian_width(sign) in "WF"


def _sign_width(sign: str) -> float:
    if sign in _WIDTHS:
        return _WIDTHS[sign]
    kind, base = unicodedata.category(sign), unicodedata.normalize("NFD", sign)[0]
    if kind in ("Mn", "Cf"):
        return 0.0
    if base in _WIDTHS:
        return _WIDTHS[base] + 0.04
    if kind.startswith("S"):
        return 1.4
    if _is_ideograph(sign):
        return 1.02
    return 0.95 if kind == "Ll" else 1.15


def width_of(text: str, size: float) -> float:
    """At least the width of the text in a font of that size. The margin allows for glyphs snapped to pixels."""
    return 1.05 * size * sum(map(_sign_width, text))


def _first_line(text: str, room: float, size: float) -> str:
    used, last_break = 0.0, 0
    for place, sign in enumerate(text):
        used += width_of(sign, size)
        if used > room and place and sign != " ":
            return text[: last_break or place]
        # A word is cut in its middle, rather than leave most of a line empty.
        if (sign in " -_/" or _is_ideograph(sign)) and used > room / 2:
            last_break = place + 1
    return text


def wrap(text: str, room: float, size: float) -> list[str]:
    """The whole text, as lines that fit in the room."""
    lines = []
    while text := text.lstrip(" "):
        line = _first_line(text, room, size)
        lines.append(line.rstrip(" "))
        text = text[len(line) :]
    return lines


def legible(texts: Sequence[str]) -> list[str]:
    """The texts with their controls spelled out, and whole unless they are absurdly long.

    Where two would be shortened alike, each is followed by its place in the list.
    """
    whole = [visible(str(text)) for text in texts]
    short = {text: text if len(text) <= _START + _END else f"{text[:_START]}…{text[-_END:]}" for text in whole}
    uses = Counter(short.values())
    return [short[text] if uses[short[text]] == 1 else f"{short[text]} [{n}]" for n, text in enumerate(whole, 1)]
