"""Refusing a question about lies that has no sense in a space, before any search for its answer."""

import itertools
from collections.abc import Iterator

from mechcheck._base.errors import NotApplicable
from mechcheck._judge.entering import Entering, lack_of_room
from mechcheck._judge.misreporting import OverOthersTypes
from mechcheck._judge.property import Property
from mechcheck._model.instance import Instance
from mechcheck._model.space import Space

NO_LIE = "no misreport was left to judge"

_MOST_PAIRS = 1_000_000
_MOST_TYPES = 10_000


def require_askable(wanted: Property, space: Space, given: Instance | None = None) -> None:
    """Raise NotApplicable, with the reason, unless the property can be asked of a space or of a given instance."""
    if isinstance(wanted, Entering) and (lack := lack_of_room(space, given)):
        raise NotApplicable(f"{wanted.name} needs room for a further name, but {lack}")
    if isinstance(wanted, OverOthersTypes) and given is None and _has_varying_public_fields(space):
        raise NotApplicable(
            f"{wanted.name} depends on what an agent knows of the others, and a public field does not say that. "
            "If all agents know the field, make it a parameter. "
            "If not, make it a plain field, and keep it true with may_report"
        )


def _has_varying_public_fields(space: Space) -> bool:
    for frame in space.first_frames():
        for agent in range(len(frame.agents) if len(frame.agents) > 1 else 0):
            if (types := space.reports(frame, agent)).has_public:
                some = itertools.islice(types if types.count else types.grid(2), _MOST_TYPES)
                if len(set(map(types.public_part, some))) > 1:
                    return True
    return False


def closes_every_lie(wanted: Property, space: Space) -> bool:
    """Whether a property of a whole space is left without a lie. Of any other, the search finds that out."""
    if not isinstance(wanted, OverOthersTypes) or not wanted.about_reports or not wanted.rules(space):
        return False
    tried = 0
    for is_open in itertools.islice(_each_lie(wanted, space), _MOST_PAIRS):
        if is_open:
            return False
        tried += 1
    return 0 < tried < _MOST_PAIRS


def _each_lie(wanted: OverOthersTypes, space: Space) -> Iterator[bool]:
    """Whether it is open, for each other report of each type."""
    for size in space.stated_sizes() or ():
        for frame in space.frames(size):
            if (space.count(frame, size) or 0) > 0:
                for agent, types in enumerate(space.lists(frame, size)):
                    reports = wanted.open_reports(space, frame, agent)
                    yield from itertools.starmap(reports.allows, itertools.permutations(types, 2))
