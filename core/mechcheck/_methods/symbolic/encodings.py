"""How each property is put to the solver. An encoding returns only if the property holds on the whole frame."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

from mechcheck._judge.deviation import deviation_of
from mechcheck._judge.entering import entering_of
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.property import Property, is_defined_by, keeps
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Leaf
from mechcheck._methods.symbolic.deviations import doubts_of_deviation
from mechcheck._methods.symbolic.entries import doubts_of_entries
from mechcheck._methods.symbolic.proof import FrameProof
from mechcheck._methods.symbolic.real_calls import SKIPPED, Suspicion
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._methods.symbolic.worst_ratio import RatioSearch
from mechcheck._properties.objective import Approximate, Optimal
from mechcheck._properties.outcomes import EnvyFree, IndividuallyRational
from mechcheck._properties.worst_ratio import WorstRatio

_MOST_DOUBTS = 8
"""After so many paths that are neither proved nor refuted, the rest are left unseen."""


def _survives_mixing(wanted: Property) -> bool:
    """Whether a mixture of lotteries has the property if each of them has. So it is of every draw, or of a mean."""
    if keeps(wanted, OutcomeProperty, "assess", "examine"):
        return True
    return any(is_defined_by(wanted, kind) for kind in (IndividuallyRational, EnvyFree, Optimal, Approximate))


def _doubts_of_each_outcome(proof: FrameProof) -> list[Unprovable | None]:
    """Explore the property's own definition at each of the mechanism's leaves."""
    trial = proof.trial
    wanted = trial.question.property

    def suspicions(leaf: Leaf[Any]) -> Iterator[Suspicion]:
        def assess() -> Any:
            return proof.machine.call(wanted.assess, [trial, proof.followed_instance(proof.reports), leaf.value])

        with contextlib.closing(proof.explore(assess, wanted, trial, leaf.value)) as ends:
            for end in ends:
                if end.value is not None:
                    refusal = end.value if isinstance(end.value, Unprovable) else None
                    condition = terms.all_of([leaf.condition, end.condition])
                    yield Suspicion(condition, proof.paths.point, proof.honest_case, refusal)

    doubts: list[Unprovable | None] = []
    for leaf in proof.outcomes():
        if proof.draws.has_unknowns and not all(map(_survives_mixing, [wanted, *trial.question.among])):
            raise Unprovable(f"The draws cannot be listed, and {wanted.name} may depend on the whole lottery")
        if leaf.value is not SKIPPED and (doubt := proof.settle(functools.partial(suspicions, leaf))) is not None:
            doubts.append(doubt)
            if len(doubts) == _MOST_DOUBTS:
                break
    return doubts


def prove_frame(proof: FrameProof) -> None:
    """Return only if the property holds. Otherwise raise `Refuted`, or `Unprovable` where that is left in doubt."""
    wanted = proof.trial.question.property
    if isinstance(wanted, WorstRatio):
        proof.supremum = RatioSearch(proof).supremum()
        return
    # Every question is asked, since a later one may show a real violation, which says more than a doubt.
    if (deviation := deviation_of(wanted)) is not None:
        doubts = doubts_of_deviation(deviation, proof)
    elif (entering := entering_of(wanted)) is not None:
        doubts = doubts_of_entries(entering, proof)
    else:
        doubts = _doubts_of_each_outcome(proof)
    if doubt := next(filter(None, doubts), None):
        raise doubt
