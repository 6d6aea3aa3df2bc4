"""Bounds on the score of proportional approval voting, for large elections."""

import collections
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from mechcheck_plugins._effort import Clock
from mechcheck_plugins.committee._model import Election

_FIRST_STEPS, _LATER_STEPS = 300, 12
_ROUNDING = 1e-9
"""A bound is raised by this part of itself, which is far more than floats can lose in it."""


class Relaxation:
    """Lagrangian bounds on the score.

    Let each voter pay a rate for every winner that she approves. No committee scores more than the options that earn
    most, plus what the voters keep if each buys as many winners as she likes. That holds for any rates, so poor
    ones cost time, and never the answer.
    """

    def __init__(self, election: Election, seats: int, clock: Clock) -> None:
        ballots = collections.Counter(election.types)
        starts = [0, *itertools.accumulate(map(len, ballots))]
        entries = (np.ones(starts[-1]), np.fromiter(itertools.chain(*ballots), int), starts)
        self._by_ballot = csr_array(entries, shape=(len(ballots), len(election.options)))
        self._by_option = self._by_ballot.T.tocsr()
        self._counts = np.array(list(ballots.values()), float)
        self._harmonic = np.cumsum([0, *(1 / count for count in range(1, seats + 1))])
        self._seats, self._clock = seats, clock

    def _approved(self, options: Any) -> Any:
        """How many of these options each ballot has."""
        chosen = np.zeros(self._by_ballot.shape[1])
        chosen[options] = 1
        return self._by_ballot @ chosen

    def narrow(
        self, winners: Sequence[int], running: list[int], score: float, rates: Any
    ) -> tuple[float, list[int], Any]:
        """A bound for committees with these winners, the options that can be in one with `score`, and better rates."""
        won, options, free = np.array(winners, int), np.array(running), self._seats - len(winners)
        least = self._approved(won)
        most = least + np.minimum(free, self._approved(options))
        steps = _FIRST_STEPS if rates is None else _LATER_STEPS
        if rates is None:
            rates = 1 / (0.5 + self._approved(options) * free / len(options))
        lowest, best_rates, pace, hopeful = math.inf, rates, 1.0, np.ones(len(options), bool)
        for _ in range(steps):
            bought = np.minimum(np.maximum(np.floor(1 / rates), least), most)
            earnings = self._by_option @ (rates * self._counts)
            top = options[np.argpartition(earnings[options], -free)[-free:]]
            kept = self._counts @ (self._harmonic[bought.astype(int)] - rates * bought)
            bound = (kept + earnings[won].sum() + earnings[top].sum()) * (1 + _ROUNDING) + _ROUNDING
            hopeful &= bound - earnings[top].min() + earnings[options] >= score
            if bound < lowest:
                lowest, best_rates = bound, rates
            else:
                pace *= 0.9
            # A voter who buys more winners than the top options give her is charged more.
            excess = bought - least - self._approved(top)
            if bound < score or not excess.any() or self._clock.is_up():
                break
            push = excess * rates**2
            rates = np.clip(
                rates + push * (pace * (bound - score) / (self._counts @ (push * excess))), 0.5 / self._seats, 2
            )
        return float(lowest), options[hopeful].tolist(), best_rates
