"""Names that are typed more than once: which are the same, and how to tell equal ones apart."""

import collections
import unicodedata
from collections.abc import Iterable, Sequence

from mechcheck._tables.words import essence, fold


class Speller:
    """Gives each option that cells name the spelling that it had first."""

    def __init__(self, warnings: list[str]) -> None:
        self._warnings = warnings
        self._by_essence: dict[str, str] = {}
        self._by_letters: dict[str, str] = {}
        self._known: dict[str, str] = {}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._by_essence.values())

    def spell(self, text: str) -> str:
        if text not in self._known:
            name = self._known[text] = self._by_essence.setdefault(essence(text), text)
            letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", fold(text))))
            if letters and (other := self._by_letters.setdefault(letters, name)) != name:
                self._warnings.append(f"{other!r} and {name!r} are taken for different options")
        return self._known[text]


def lookalikes(labels: Iterable[str], what: str = "options") -> list[str]:
    """A warning for each label that is another one in all but its form."""
    first: dict[str, str] = {}
    pairs = ((first.setdefault(essence(label), label), label) for label in labels)
    return [f"{other!r} and {label!r} are taken for different {what}" for other, label in pairs if other != label]


def respelled(names: Iterable[str], known: Sequence[str]) -> list[str]:
    """Each name as `known` spells it, where it is among those."""
    exact, spelling = set(known), {essence(name): name for name in known}
    return [name if name in exact else spelling.get(essence(name), name) for name in names]


def told_apart(names: Sequence[str]) -> tuple[tuple[str, ...], dict[str, str]]:
    """The names, with a number after each that came before; and the last form of each of those."""
    taken = set(names)
    if len(taken) == len(names):
        return tuple(names), {}
    seen: collections.Counter[str] = collections.Counter()
    distinct, repeated = list(names), {}
    for place, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            repeated[name] = distinct[place] = f"{name} ({seen[name]})"
            taken.add(distinct[place])
    return tuple(distinct), repeated
