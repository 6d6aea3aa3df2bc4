"""What a proof has covered, and the sentences that say so."""

from collections.abc import Iterable, Mapping, Sequence

import attrs

from mechcheck._base.rounding import ROUNDING_TOLERANCE
from mechcheck._model.sentences import and_list, counted
from mechcheck._model.space import largest_of, show_size

_LONGEST_LIST_OF_VALUES = 50
"""In characters. Past that, each kind of value has a sentence of its own."""


@attrs.frozen
class Proved:
    """The proof of one size, or of several."""

    values: tuple[str, ...] = ()
    """What the reports range over, as in "real values from 0 up"."""
    parameters: tuple[str, ...] = ()
    paths: int = 0
    uses_tolerance: bool = False
    may_round: bool = False
    """The reports are integers or floats, and the running code computes floats from them, which may round."""
    readings: tuple[str, ...] = ()
    """Whole clauses on how the proof reads floats and draws."""
    provisos: tuple[str, ...] = ()
    """What the proof takes a library to do, as in "if the solver returns an exact optimum"."""
    gaps: tuple[str, ...] = ()
    """What else it leaves out. Each completes the sentence "The proof holds, …"."""
    has_tallies: bool = False
    """The code writes to something outside the call, such as a counter."""

    @property
    def is_complete(self) -> bool:
        """Whether it speaks of every case of its sizes."""
        return not self.may_round and not self.gaps

    def __add__(self, other: "Proved") -> "Proved":
        return Proved(
            _union(self.values, other.values),
            _union(self.parameters, other.parameters),
            self.paths + other.paths,
            self.uses_tolerance or other.uses_tolerance,
            self.may_round or other.may_round,
            _union(self.readings, other.readings),
            _union(self.provisos, other.provisos),
            _union(self.gaps, other.gaps),
            self.has_tallies or other.has_tallies,
        )

    def _conditions(self) -> list[str]:
        clauses = list(self.readings)
        if self.provisos:
            clauses.append(f"the proof holds {', '.join(self.provisos)}")
        if self.uses_tolerance:
            tolerance = f"a tolerance of {ROUNDING_TOLERANCE:g} of the values"
            clauses.append(f"the proof allows {tolerance}, for the rounding of float constants")
        if self.may_round:
            clauses.append("the code computes with floats, and their rounding is not covered by the proof")
        return clauses + [f"the proof holds, {gap}" for gap in self.gaps]

    def clauses(self, sizes: Sequence[Mapping[str, int]]) -> list[str]:
        """The first is as in "proved for all real values from 0 up, 2 to 5 agents, in exact arithmetic (442 paths)"."""
        values, ranges, conditions = " and ".join(self.values) or "values", list(self.parameters), self._conditions()
        if len(values) > _LONGEST_LIST_OF_VALUES and len(self.values) > 1:
            values, ranges = "the values below", [*(f"all {each}" for each in self.values), *ranges]
        claim = f"proved for all {values}, {_show_sizes(sizes)}, in exact arithmetic ({counted(self.paths, 'path')})"
        if conditions:
            claim += ", with the limits below"
        return [claim, *(f"the proof covers {each}" for each in ranges), *conditions]


def _union(first: Iterable[str], second: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*first, *second]))


def _show_sizes(sizes: Sequence[Mapping[str, int]]) -> str:
    if len(sizes) == 1:
        return show_size(sizes[0])
    if len(sizes[0]) == 1:
        (key,) = sizes[0]
        counts = [size[key] for size in sizes]
        if counts == list(range(counts[0], counts[-1] + 1)):
            return f"{counts[0]} to {counts[-1]} {key}"
        return f"{and_list(list(map(str, counts)))} {key}"
    return "up to " + " and ".join(map(show_size, largest_of(sizes)))
