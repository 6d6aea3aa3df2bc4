"""What a proof has covered, and the sentence that says so."""

from collections.abc import Iterable, Mapping, Sequence

import attrs

from mechcheck._model.space import largest_of, show_size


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
    provisos: tuple[str, ...] = ()
    """What the proof takes a library to do, as in "if the solver returns an exact optimum"."""
    gaps: tuple[str, ...] = ()
    """What else it leaves out."""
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
            _union(self.provisos, other.provisos),
            _union(self.gaps, other.gaps),
            self.has_tallies or other.has_tallies,
        )

    def sentence(self, sizes: Sequence[Mapping[str, int]], facts: str) -> str:
        """As in "proved for all real values from 0 up, 2 to 5 agents, in exact arithmetic; 442 paths"."""
        clauses = [f"proved for all {' and '.join(self.values) or 'values'}", *self.parameters, _show_sizes(sizes)]
        clauses += ["in exact arithmetic", *self.provisos]
        if self.uses_tolerance:
            clauses.append("up to a tolerance of 1e-13 of the values for the rounding of float constants")
        if self.may_round:
            clauses.append("but the code computes with floats, and their rounding is not covered")
        clauses += self.gaps
        if facts:
            clauses.append(f"with these facts where the domain allows: {facts}")
        return f"{', '.join(clauses)}; {self.paths:,} {'path' if self.paths == 1 else 'paths'}"


def _union(first: Iterable[str], second: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*first, *second]))


def _show_sizes(sizes: Sequence[Mapping[str, int]]) -> str:
    if len(sizes) == 1:
        return show_size(sizes[0])
    if len(sizes[0]) == 1:
        (key,) = sizes[0]
        *earlier, last = counts = [size[key] for size in sizes]
        if counts == list(range(counts[0], last + 1)):
            return f"{counts[0]} to {last} {key}"
        return f"{', '.join(map(str, earlier))} and {last} {key}"
    return "up to " + " and ".join(map(show_size, largest_of(sizes)))
