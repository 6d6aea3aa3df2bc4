"""Numbers as people write them: with either decimal mark, marks between thousands, or a currency."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, parse_number
from mechcheck._tables.keys import SuggestedKeys, Unclear

_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_DECIMAL = {mark: re.compile(rf"[+-]?[\d{other}]*\{mark}\d+") for mark, other in (".,", ",.")}
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}([ \xa0\u202f'’]\d{3})+([.,]\d+)?")
_OTHER_MARK = {".": ",", ",": "."}
_CURRENCY = "$€£ \xa0"
_PLAIN = str.maketrans("０１２３４５６７８９．，−－", "0123456789.,--")


def _plain(text: str) -> str:
    return (text if text.isascii() else text.translate(_PLAIN)).strip(_CURRENCY)


def is_number(text: str) -> bool:
    return parse_number(re.sub("[.,]", "", _plain(text))) is not None and ".." not in text


def with_plain_point(text: str) -> str:
    """A float's digits, so that nobody can take its point for a mark between thousands: 1.234 gets a fourth decimal."""
    return text + "0" if _GROUPED["."].fullmatch(text) else text


class Numerals:
    """Reads the numbers of one file. `cells` gives its cells, which may show what its decimal mark is."""

    def __init__(self, decimal: str | None, separator: str, cells: Callable[[], Iterable[str]]) -> None:
        self._decimal, self._separator, self._cells = decimal, separator, cells

    @cached_property
    def _usual_mark(self) -> str | None:
        """The mark that the file's unambiguous numbers use, if they agree."""

        def shows(mark: str) -> bool:
            numbers = (cell.rstrip(" %") for cell in self._cells() if mark in cell)
            return any(_DECIMAL[mark].fullmatch(each) and not _GROUPED[mark].fullmatch(each) for each in numbers)

        marks = list(filter(shows, ".,"))
        return marks[0] if len(marks) == 1 else None

    def _with_point(self, text: str) -> str:
        """The number with a decimal point, and without marks between its thousands."""
        if _SPACED.fullmatch(text):
            return re.sub(r"[^\d.+-]", "", text.replace(",", "."))
        marks = re.findall("[.,]", text)
        if not marks:
            return text
        last, grouped = marks[-1], _GROUPED[marks[-1]].fullmatch(text)
        if not grouped:
            head, _, tail = text.rpartition(last)
            other = _OTHER_MARK[last]
            return f"{head.replace(other, '') if _GROUPED[other].fullmatch(head) else head}.{tail}"
        decimal = self._decimal
        if decimal is None and len(marks) == 1:
            decimal = self._usual_mark or ("." if last == "." and self._separator in (",", "") else None)
            if decimal is None:
                raise Unclear(
                    f"{text!r} could be {text.replace(last, '')} or {text.replace(last, '.')}",
                    [
                        SuggestedKeys(f"If the decimal mark is a {mark}", {"decimal": mark})
                        for mark in ("comma", "point")
                    ],
                )
        return text.replace(last, "." if decimal == last and len(marks) == 1 else "")

    def read(self, text: str) -> Number:
        if len(text) < 16 and text.isascii() and text.isdigit():
            return int(text)
        number = parse_number(self._with_point(_plain(text)))
        if number is None:
            raise InputError(f"{text[:40]!r} is not a number" if text else "the cell is blank, but needs a number")
        return number
