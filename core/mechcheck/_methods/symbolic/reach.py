"""Which audits the symbolic method can take on. Finding that out needs no solver."""

import enum
import itertools
from typing import Any

from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.property import kind_of
from mechcheck._judge.trial import Trial
from mechcheck._methods.symbolic.algebra.terms import Atoms
from mechcheck._methods.symbolic.refusal import Refusal
from mechcheck._methods.symbolic.unknowns import unknowns_of
from mechcheck._properties.incentives import GroupTruthful, Truthful
from mechcheck._types.base import Types

_SIZES_LOOKED_AT = 12


class Question(enum.Enum):
    """What the solver is asked."""

    OF_EACH_OUTCOME = enum.auto()
    OF_ONE_LIAR = enum.auto()
    OF_A_COALITION = enum.auto()


_BY_EXACT_CLASS = {Truthful: Question.OF_ONE_LIAR, GroupTruthful: Question.OF_A_COALITION}
"""A subclass may have another definition."""


def question_of(wanted: Any) -> Question | None:
    """How a property is put to the solver, if it can be."""
    if kind_of(wanted) == "outcome" and type(wanted).judge is OutcomeProperty.judge:
        return Question.OF_EACH_OUTCOME if type(wanted).cases is OutcomeProperty.cases else None
    return _BY_EXACT_CLASS.get(type(wanted))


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
