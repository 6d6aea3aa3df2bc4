"""A ratio that a mechanism surely reaches, where its lottery is only estimated.

The worst of many noisy ratios would be worse than any true one. So the sample only picks an instance, and the ratio is
a claim that fresh seeds refute there.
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
_SEEDS_FOR_A_MEAN = 2048
_SHARES_CLAIMED = (0.9, 0.6, 0.3)
"""Of the sample's ratio beyond 1. A claim nearer to the truth would take far more seeds to refute."""


def _worst_by_sample(trial: Trial) -> Instance | None:
    dice = Dice.seeded((trial.question.seed, "estimated ratio"))
    worst: tuple[Number, Instance | None] = 1, None
    for _ in range(_INSTANCES):
        instance = trial.space.generate(dice)
        with contextlib.suppress(Skipped, Undecided):
            seen, _ = WORST_RATIO.ratio_at(trial, instance)
            if worst[0] < seen < math.inf:
                worst = seen, instance
    return worst[1]


def _confirm_a_ratio(trial: Trial, evidence: Evidence) -> None:
    if (instance := _worst_by_sample(trial)) is None:
        return
    trial.drawing.sample.seeds = range(_SEEDS_FOR_A_MEAN)
    seen, _ = WORST_RATIO.ratio_at(trial, instance)
    for claimed in (1 + share * (as_float(seen) - 1) for share in _SHARES_CLAIMED if 1 < seen < math.inf):
        trial.question = attrs.evolve(trial.question, ratio=claimed)
        with trial.drawing.confirming():
            if Approximate().judge(trial, Case(instance)) is not None:
                evidence.suprema.append(Supremum(claimed, math.inf, True, instance_document(trial.setting, instance)))
                trial.remarks[f"fresh seeds confirm the ratio, with a chance of error under {Sample.ERROR}"] = None
                return


class EstimatedRatio(Method):
    """Comes last, and does nothing unless an earlier method met a lottery that it could only estimate."""

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        if any(each.randomness == "estimated" for each in dispatcher.earlier):
            yield dispatcher.one(_confirm_a_ratio)
