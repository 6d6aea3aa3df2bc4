"""What a task of `measure` hands back."""

from typing import Any, NamedTuple, cast

import attrs

from mechcheck._base.numbers import as_float
from mechcheck._engine.witness import confirm
from mechcheck._judge.preferences import TOO_MANY_DRAWS, Undecided
from mechcheck._judge.property import Case, judge
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import LargeLottery
from mechcheck._model.payments import Payments, expected_payment
from mechcheck._model.result import Witness


class Sums(NamedTuple):
    """The probability of some profiles, and each quantity summed over them with their probabilities as weights."""

    mass: float
    welfare: float
    revenue: float
    regret: float
    manipulable_share: float


@attrs.define
class PartialSums:
    """In a sample, each profile has `Sums` of its own, with a mass of 1."""

    sums: list[Sums] = attrs.field(factory=list)
    profiles: int = 0
    skipped: int = 0
    misreports: int = 0
    has_searched: bool = False
    """For some agent, not every misreport was tried."""
    witness: Witness | None = None


def revenue_of(trial: Trial, instance: Instance, outcome: Any) -> float:
    """What the agents expect to pay in all; 0 in a setting without money."""
    if not trial.setting.offers(Payments):
        return 0.0
    if isinstance(outcome, LargeLottery):
        raise Undecided(TOO_MANY_DRAWS)
    return as_float(expected_payment(cast(Payments, trial.setting), instance, outcome))


def witness_of(trial: Trial, case: Case | None) -> Witness | None:
    """A misreport as a confirmed witness. It is not shrunk, as that would change its gain."""
    trial.prefetched.clear()
    # Alone, a gain at the very edge of the tolerance may go with the last digits.
    if case is None or (trial.question.mechanism.batched and not judge(trial, case)):
        return None
    try:
        return confirm(trial, case)
    except Undecided:
        # Fresh seeds did not bear it out.
        return None
