"""Which audits the symbolic method can take on. Finding that out needs no solver."""

import itertools

from mechcheck._judge.deviation import deviation_of
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.property import Property, keeps, kind_of
from mechcheck._judge.trial import Trial
from mechcheck._methods.symbolic.algebra.terms import Atoms
from mechcheck._methods.symbolic.refusal import Refusal
from mechcheck._methods.symbolic.unknowns import unknowns_of
from mechcheck._types.base import Types

_SIZES_LOOKED_AT = 12


def can_be_encoded(wanted: Property) -> bool:
    """Whether a property can be put to the solver: it is a deviation, or it assesses each outcome by itself."""
    is_of_each_outcome = kind_of(wanted) == "outcome" and keeps(wanted, OutcomeProperty, "judge", "cases")
    return is_of_each_outcome or deviation_of(wanted) is not None


def some_types(trial: Trial) -> list[Types]:
    """Each agent's types, in the first frame of the smallest sizes."""
    space = trial.space
    sizes = space.sizes(space.largest())[0][:_SIZES_LOOKED_AT]
    frames = [frame for size in sizes for frame in itertools.islice(space.setting.frames(size, space.region), 1)]
    return [space.reports(frame, agent) for frame in frames for agent in range(len(frame.agents))]


def are_numbers(types: list[Types]) -> bool:
    """Whether all of these can be unknowns."""
    try:
        for each in {id(each): each for each in types}.values():
            unknowns_of(each, "type", Atoms())
    except Refusal:
        return False
    return bool(types)
