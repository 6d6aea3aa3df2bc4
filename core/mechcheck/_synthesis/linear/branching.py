"""A proof by cases that no whole point beats a value. Floats choose the cases, and each ends in an exact check."""

import numpy as np

from mechcheck._base.numbers import Exact, as_float
from mechcheck._synthesis.linear.floats import NOISE, Floats, Scaled
from mechcheck._synthesis.linear.recovery import exact_contradiction, weights_near

_MOST_CASES = 3000


def _most_doubtful(scaled: Scaled, point: Floats, weights: Floats) -> int | None:
    """A chance that is far from whole, in inequalities that matter to the bound."""
    chances = point[: scaled.program.free.start]
    doubt = np.minimum(chances, 1 - chances)
    influence = (abs(scaled.matrix).T @ weights)[: len(chances)] + NOISE
    return int(np.argmax(np.where(doubt > NOISE, doubt * influence, -1))) if doubt.max() > NOISE else None


def _cases_within(scaled: Scaled, value: Exact) -> list[frozenset[int]] | None:
    """No cases, if this one is settled; or else two, as the chances that each closes. None if floats fail."""
    program, estimate = scaled.program, scaled.relaxed()
    if estimate.point is None or estimate.weights is None:
        return None if exact_contradiction(scaled) is None else []
    reached = float(scaled.floats_of(program.objective) @ estimate.point)
    if reached <= as_float(value) + NOISE * abs(reached):
        for weights in weights_near(scaled, estimate.weights, program.objective):
            bound = program.bound(weights, program.objective)
            if bound is not None and bound <= value:
                return []
    chance = _most_doubtful(scaled, estimate.point, estimate.weights)
    if chance is None or chance in program.closed:
        return None
    others = set(next(group for group in program.groups if chance in group)) - {chance}
    return [program.closed | {chance}, program.closed | others] if others - program.closed else None


def nothing_beats(scaled: Scaled, value: Exact) -> bool:
    """Whether that could be proved. False says nothing."""
    pending = [frozenset[int]()]
    for _ in range(_MOST_CASES):
        cases = _cases_within(scaled.without(pending.pop()), value)
        if cases is None:
            return False
        pending += cases
        if not pending:
            return True
    return False
