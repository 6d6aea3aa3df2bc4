"""What each report holds for an agent in expectation, read from a table of outcomes."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from mechcheck._base.errors import NotApplicable
from mechcheck._judge.preferences import OUT, Undecided
from mechcheck._judge.property import Case, Property
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.table import OutcomeTable
from mechcheck._model.outcomes import Lottery
from mechcheck._model.prior import FinitePrior, Priors
from mechcheck._model.rows import Array
from mechcheck._properties.whole_space import finite_prior
from mechcheck._workers.heartbeat import HEARTBEAT


def require_finite_prior(trial: Trial) -> None:
    """Refuse a setting whose own prior or types are not finite, since no `--size` would mend that."""
    space = trial.space
    if isinstance(space.setting, Priors):
        size = space.sizes(space.largest())[0][0]
        for frame in itertools.islice(space.frames(size), 1):
            for agent in range(len(frame.agents)):
                finite_prior(trial, frame, agent, size)
                if space.reports(frame, agent).count is None:
                    raise NotApplicable(f"{trial.question.property.name} lists every type, so give types= as a list")


def _weights(table: OutcomeTable, agent: int, prior: FinitePrior) -> list[int]:
    """Whole numbers in proportion to the probabilities of an agent's listed types."""
    chances, left_out = prior.over(table.index.places[agent], table.counts[agent])
    if left_out:
        shown = table.trial.setting.show_type(table.frame, agent, left_out[0])
        raise NotApplicable(
            f"{table.trial.question.property.name} speaks of the whole prior, "
            f"but this --size leaves out the type {shown}"
        )
    scale = math.lcm(*(chance.denominator for chance in chances))
    return [int(chance * scale) for chance in chances]


class _Expectations:
    """For one agent: how likely each class of outcome is, after each of her reports."""

    def __init__(self, table: OutcomeTable, agent: int, weights: list[list[int]], is_rough: bool) -> None:
        self._kind_of_chance = float if is_rough else Fraction
        self.table, self.agent, self.view = table, agent, table.view(agent)
        self.preferences = table.trial.preferences
        others = [other for other in range(len(weights)) if other != agent]
        self.whole = math.prod(sum(weights[other]) for other in others)
        kind = np.int64 if self.whole < 1 << 62 else object
        joint: Array = np.ones(1, kind)
        for other in others:
            joint = np.outer(joint, np.array(weights[other], kind)).reshape(-1)
        self.bases, joint = table.offsets(others)[joint > 0], joint[joint > 0]
        """The profiles of the others that can occur, with the agent's first type."""
        self.masses: dict[int, Array] = {}
        """By report. One that meets a profile without an outcome has no expectation, and is left out."""
        for report in range(table.counts[agent]):
            HEARTBEAT.beat()
            ids = table.ids[self.profiles(report)]
            if table.present(ids).all():
                self.masses[report] = np.zeros(len(self.view.prospects), kind)
                np.add.at(self.masses[report], self.view.classes[ids], joint)
        self.truths = [place for place in self.masses if weights[agent][place]]

    def profiles(self, report: int) -> Array:
        return self.bases + report * self.table.strides[self.agent]

    def prospect(self, report: int) -> Lottery:
        masses = zip(self.view.prospects, self.masses[report].tolist(), strict=True)
        return Lottery(
            (prospect, self._kind_of_chance(Fraction(mass, self.whole))) for prospect, mass in masses if mass
        )

    def promising(self, truth: int) -> list[int]:
        """The reports that may pay, the best first."""
        if self.preferences.ranks.ordinal:
            return [report for report in self.masses if report != truth]
        frame, type_ = self.table.frame, self.table.types[self.agent][truth]
        worths = [self.preferences.value(frame, self.agent, type_, each) for each in self.view.prospects]
        sums: dict[int, Any] = {}
        for report, masses in self.masses.items():
            HEARTBEAT.beat()
            reached = np.flatnonzero(masses).tolist()
            terms = zip(reached, masses[reached].tolist(), strict=True)
            # Exact sums stay whole for as long as they can. A float times a huge mass would overflow.
            if self.view.noise is None and not self.view.are_ranks:
                sums[report] = sum(mass * worths[kind] for kind, mass in terms)
            else:
                sums[report] = sum(Fraction(mass, self.whole) * worths[kind] for kind, mass in terms)
        return sorted((report for report in sums if sums[report] > sums[truth]), key=lambda report: -sums[report])

    def gains(self, truth: int, now: Any, then: Any, lies: Any = ()) -> bool:
        instance = self.table.instance(self.profiles(truth)[0])
        return self.preferences.weigh(instance, self.agent, instance.types[self.agent], now, then, lies).up > 0


def _each_agent(table: OutcomeTable) -> Iterator[_Expectations]:
    priors = [finite_prior(table.trial, table.frame, agent, table.size) for agent in range(len(table.types))]
    weights = [_weights(table, agent, prior) for agent, prior in enumerate(priors)]
    is_complete = True
    for agent in range(len(weights)):
        is_rough = any(prior.is_rough for other, prior in enumerate(priors) if other != agent)
        interim = _Expectations(table, agent, weights, is_rough)
        is_complete = is_complete and len(interim.masses) == table.counts[agent]
        yield interim
    if not is_complete:
        raise Undecided("an expectation needs an outcome for every profile of the prior, and some have none")


def expected_gains(_: Property, table: OutcomeTable) -> Iterator[Case]:
    """The misreports that pay in expectation, each with a profile in which it pays."""
    for interim in _each_agent(table):
        agent = interim.agent
        for truth in interim.truths:
            for report in interim.promising(truth):
                lies = [table.types[agent][report]]
                if interim.gains(truth, interim.prospect(truth), interim.prospect(report), lies):
                    pairs = list(zip(interim.profiles(truth).tolist(), interim.profiles(report).tolist(), strict=True))
                    honest, lying = next((pair for pair in pairs if table.weigh([agent], *pair)[0].up), pairs[0])
                    yield Case(table.instance(honest), table.instance(lying), (agent,), table.size)


def expected_losses(_: Property, table: OutcomeTable) -> Iterator[Case]:
    """The types that would rather stay out, each with a profile in which she loses."""
    for interim in _each_agent(table):
        agent = interim.agent
        for truth in interim.truths:
            if interim.preferences.ranks.outside(table.frame, agent, table.types[agent][truth]) is None:
                continue
            if interim.gains(truth, interim.prospect(truth), OUT):
                profiles = interim.profiles(truth).tolist()
                losing = (each for each in profiles if interim.gains(truth, table.prospect(agent, each), OUT))
                yield Case(table.instance(next(losing, profiles[0])), None, (agent,), table.size)
