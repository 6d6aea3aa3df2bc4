"""A ratio that a mechanism surely reaches, where its lottery is only estimated.

The worst of many noisy ratios would be worse than any true one. So the sample only picks an instance, and the ratio is
the highest claim that fresh seeds refute there.
"""

import contextlib
import math
from collections.abc import Iterator

import attrs

from mechcheck._base.numbers import Number, as_float
from mechcheck._engine.evidence import Evidence, Supremum
from mechcheck._engine.method import Dispatcher, Method
from mechcheck._io.documents import instance_document
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import Sample
from mechcheck._properties.objective import Approximate
from mechcheck._properties.worst_ratio import WORST_RATIO
from mechcheck._types.dice import Dice

_INSTANCES = 100
_HALVINGS = 6


def _worst_by_sample(trial: Trial) -> tuple[Number, Instance | None]:
    dice = Dice.seeded((trial.question.seed, "estimated ratio"))
    worst: tuple[Number, Instance | None] = 1, None
    for _ in range(_INSTANCES):
        instance = trial.space.generate(dice)
        with contextlib.suppress(Skipped, Undecided):
            seen, _ = WORST_RATIO.ratio_at(trial, instance)
            if worst[0] < seen < math.inf:
                worst = seen, instance
    return worst


def _confirm_a_ratio(trial: Trial, evidence: Evidence) -> None:
    seen, instance = _worst_by_sample(trial)
    low, high = 1.0, as_float(seen)
    for _ in range(0 if instance is None else _HALVINGS):
        assert instance is not None
        trial.question = attrs.evolve(trial.question, ratio=(middle := (low + high) / 2))
        with trial.drawing.confirming():
            is_refuted = Approximate().judge(trial, Case(instance)) is not None
        low, high = (middle, high) if is_refuted else (low, middle)
        if is_refuted:
            evidence.suprema = [Supremum(low, math.inf, True, instance_document(trial.setting, instance))]
            trial.remarks[f"fresh seeds confirm the ratio, with a chance of error under {Sample.ERROR}"] = None


class EstimatedRatio(Method):
    """Comes last, and does nothing unless an earlier method met a lottery that it could only estimate."""

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        if any(each.randomness == "estimated" for each in dispatcher.earlier):
            yield dispatcher.one(_confirm_a_ratio)
