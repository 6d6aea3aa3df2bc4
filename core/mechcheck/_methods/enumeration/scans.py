"""Fast ways to find a property's violations in a table of outcomes.

Each implements one definition. It serves every property that keeps that definition, and any other is judged case by
case.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from mechcheck._base.errors import NotApplicable
from mechcheck._base.fingerprints import fingerprint
from mechcheck._judge.deviation import deviation_of, has_one_liar
from mechcheck._judge.entering import entering_of
from mechcheck._judge.preferences import OUT, Undecided
from mechcheck._judge.property import Case, Property, has_own_scan, is_defined_by
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.deviations import joint_gains, single_gains
from mechcheck._methods.enumeration.entries import gainful_entries
from mechcheck._methods.enumeration.table import OutcomeTable, distinct_rows
from mechcheck._model.outcomes import Lottery, draws
from mechcheck._model.prior import FinitePrior, Priors
from mechcheck._model.rows import Array
from mechcheck._properties.incentives import NonBossy
from mechcheck._properties.outcomes import IndividuallyRational
from mechcheck._properties.symmetry import Anonymous, mistreated
from mechcheck._properties.whole_space import BayesianTruthful, InterimRational, NotObviouslyManipulable, finite_prior
from mechcheck._workers.heartbeat import HEARTBEAT


def require_finite_prior(trial: Trial) -> None:
    """Refuse a setting whose own prior or types are not finite, since no `--size` would mend that."""
    space = trial.space
    if not isinstance(space.setting, Priors):
        return
    size = space.sizes(space.largest())[0][0]
    if (frame := next(iter(space.frames(size)), None)) is None:
        return
    for agent in range(len(frame.agents)):
        finite_prior(trial, frame, agent, size)
        if space.reports(frame, agent).count is None:
            raise NotApplicable(f"{trial.question.property.name} must list every type, so give types= as a list")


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
            for report in filter(partial(table.is_open, agent, truth), interim.promising(truth)):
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


Violations = Callable[[Any, OutcomeTable], Iterator[Case]]


class Scan(NamedTuple):
    """`violations` takes the property and the table."""

    violations: Violations
    counts_profiles: bool = False
    """It sets the table's `manipulable`."""
    vet: Callable[[Trial], None] | None = None
    """Refuses a question that no table would answer."""
    joint: bool = False
    """It compares profiles that differ in several reports."""
    most_profiles: int | None = None
    """In a space that is listed unasked, where the scan is too slow for the usual number."""


_MOST_PROFILES_WITH_ENTRIES = 500_000


def _own_scan(wanted: Property, table: OutcomeTable) -> Iterator[Case]:
    if table.has_gaps:
        raise Undecided("the property's scan needs an outcome for every profile")
    return wanted.scan(table)


def _regrets(wanted: IndividuallyRational, table: OutcomeTable) -> Iterator[Case]:
    for agent in range(len(table.types)):
        for profile in table.representatives(agent):
            HEARTBEAT.beat()
            instance = table.instance(profile)
            if wanted.regret(table.trial.preferences, instance, agent, table.outcome(profile)):
                yield Case(instance)


def _bossy_moves(wanted: NonBossy, table: OutcomeTable) -> Iterator[Case]:
    for agent in range(len(table.types)):
        moves = _quiet_moves if table.open_reports(agent) is None else _open_quiet_moves
        for truth, lie in moves(table, agent):
            case = table.misreport([agent], truth, lie)
            if wanted.bossed(table.trial, case, table.outcome(truth), table.outcome(lie)) is not None:
                yield case


def _perhaps_alike(table: OutcomeTable, agent: int) -> Array:
    """For each entry of `ids`: a number that differs only where some type of hers surely tells the outcomes apart."""
    view = table.view(agent)
    if view.is_exact:
        return view.classes.copy()
    # For each type, a new group starts wherever the next worth is clearly higher.
    order = np.argsort(view.worths, axis=1)
    steps = np.diff(np.take_along_axis(view.worths, order, axis=1), axis=1) > table.margin(view)
    groups = np.zeros_like(order)
    np.put_along_axis(groups, order[:, 1:], steps.cumsum(axis=1), axis=1)
    return np.asarray(distinct_rows(groups.swapaxes(0, 1))[1][view.classes])


def _quiet_moves(table: OutcomeTable, agent: int) -> Iterator[tuple[int, int]]:
    """For each two outcomes that may be the same to all her listed types: a move of hers from one to the other."""
    own = _perhaps_alike(table, agent)
    own[len(table.outcomes)] = -1
    seen: set[tuple[int, int]] = set()
    for profiles in table.menus([agent]):
        outcomes = table.ids[profiles]
        ordered = np.take_along_axis(outcomes, np.lexsort((outcomes, own[outcomes]), axis=1), axis=1)
        quiet = (own[ordered[:, 1:]] == own[ordered[:, :-1]]) & (ordered[:, 1:] != ordered[:, :-1])
        rows = np.flatnonzero(quiet.any(axis=1))
        if len(rows):
            for row in rows[np.sort(distinct_rows(ordered[rows])[0])]:
                HEARTBEAT.beat()
                reached = dict(zip(outcomes[row, ::-1].tolist(), profiles[row, ::-1].tolist(), strict=True))
                for pair in itertools.combinations(sorted(reached), 2):
                    if own[pair[0]] == own[pair[1]] and pair not in seen:
                        seen.add(pair)
                        yield min(reached[each] for each in pair), max(reached[each] for each in pair)


def _open_quiet_moves(table: OutcomeTable, agent: int) -> Iterator[tuple[int, int]]:
    """As `_quiet_moves`, where some are closed. Of two moves between the same outcomes, only one may be open."""
    own, opened = _perhaps_alike(table, agent), cast(Array, table.open_reports(agent))
    seen: set[tuple[int, int]] = set()
    for profiles in table.menus([agent]):
        for truth in range(table.counts[agent]):
            HEARTBEAT.beat()
            honest, lies = np.broadcast_arrays(profiles[:, truth, None], profiles[:, opened[truth]])
            now, then = table.ids[honest], table.ids[lies]
            quiet = (own[now] == own[then]) & (now != then) & table.present(now) & table.present(then)
            pairs = zip(now[quiet].tolist(), then[quiet].tolist(), strict=True)
            moves = dict(zip(pairs, zip(honest[quiet].tolist(), lies[quiet].tolist(), strict=True), strict=True))
            yield from (move for pair, move in moves.items() if pair not in seen)
            seen.update(moves)


def _mistreatments(wanted: Anonymous, table: OutcomeTable) -> Iterator[Case]:
    preferences = table.trial.preferences
    for first, second in itertools.combinations(range(len(table.types)), 2):
        if preferences.ranks.alike(table.frame, first, second):
            for profile, image in _exchanges(table, first, second):
                instance = table.instance(profile)
                outcomes = table.outcome(profile), table.outcome(image)
                if mistreated(preferences, instance, (first, second), *outcomes) is not None:
                    yield Case(instance, agents=(first, second))


def _places_among(table: OutcomeTable, agent: int, other: int) -> Array:
    """For each type of one agent, its place among another's types, or -1."""
    places = map(table.index.places[other].of, table.types[agent])
    return np.array([-1 if place is None else place for place in places])


def _exchanges(table: OutcomeTable, first: int, second: int) -> Iterator[tuple[int, int]]:
    """A profile and its image, for each way in which exchanging two agents' reports can matter to someone."""
    forth, back = _places_among(table, first, second), _places_among(table, second, first)
    for profiles in table.blocks():
        one, two = table.index.place(profiles, first), table.index.place(profiles, second)
        valid = (forth[one] >= 0) & (back[two] >= 0)
        profiles, one, two = profiles[valid], one[valid], two[valid]
        images = profiles + (back[two] - one) * table.strides[first] + (forth[one] - two) * table.strides[second]
        present = table.present(table.ids[images])
        profiles, images = profiles[present], images[present]
        if len(profiles):
            for agent in range(len(table.types)):
                heir = {first: second, second: first}.get(agent, agent)
                before = table.view(agent).classes[table.ids[profiles]]
                after = table.view(heir).classes[table.ids[images]]
                rows = np.sort(distinct_rows(np.stack([table.index.place(profiles, agent), before, after], axis=1))[0])
                yield from zip(profiles[rows].tolist(), images[rows].tolist(), strict=True)


def _obvious_manipulations(wanted: NotObviouslyManipulable, table: OutcomeTable) -> Iterator[Case]:
    preferences = table.trial.preferences
    for agent, own in enumerate(table.types):
        view = table.view(agent)
        reached = np.zeros((len(own), len(view.prospects)), bool)
        for profiles in table.blocks():
            reached[table.index.place(profiles, agent), view.classes[table.ids[profiles]]] = True
        ranges = [[view.prospects[kind] for kind in np.flatnonzero(row)] for row in reached]
        possible = reached.any(axis=1)
        for truth in np.flatnonzero(possible).tolist():
            instance = table.instance(truth * table.strides[agent])
            promising = possible
            if not preferences.by_dominance(*view.prospects):
                worths = view.worths[truth, :, 0]
                worst = np.where(reached, worths, worths.max()).min(axis=1)
                best = np.where(reached, worths, worths.min()).max(axis=1)
                promising = possible & ((worst > worst[truth]) | (best > best[truth]))
            for report in filter(partial(table.is_open, agent, truth), np.flatnonzero(promising).tolist()):
                if found := wanted.obvious(preferences, instance, agent, ranges[truth], ranges[report]):
                    yield _obvious_case(table, agent, truth, report, found)


def _obvious_case(table: OutcomeTable, agent: int, truth: int, report: int, found: Any) -> Case:
    """The profile that shows the point: the truth's worst case, or the lie's best."""
    extreme, now, then, _ = found
    shown, goal = (truth, now) if extreme == "worst" else (report, then)
    stride = table.strides[agent]
    others = table.offsets([other for other in range(len(table.types)) if other != agent])

    def possible_with(own: int) -> list[int]:
        bases: list[int] = others[table.present(table.ids[others + own * stride])].tolist()
        return bases

    def shows_goal(base: int) -> bool:
        return fingerprint(goal) in map(fingerprint, draws(table.prospect(agent, base + shown * stride)))

    base = next(filter(shows_goal, possible_with(shown)), possible_with(shown)[0])
    # A domain may not allow the same others beside both reports.
    honest, lying = (
        (base if base in possible_with(own) else possible_with(own)[0]) + own * stride for own in (truth, report)
    )
    return Case(table.instance(honest), table.instance(lying), (agent,), table.size)


_SCANS: dict[type[Property], Scan] = {
    IndividuallyRational: Scan(_regrets),
    BayesianTruthful: Scan(expected_gains, vet=require_finite_prior),
    InterimRational: Scan(expected_losses, vet=require_finite_prior),
    NonBossy: Scan(_bossy_moves),
    Anonymous: Scan(_mistreatments, joint=True),
    NotObviouslyManipulable: Scan(_obvious_manipulations),
}


def scan_for(wanted: Property) -> Scan | None:
    """The scan that implements a property's definition, if there is one."""
    if has_own_scan(wanted):
        return Scan(_own_scan)
    if has_one_liar(wanted):
        return Scan(single_gains, counts_profiles=True)
    if deviation_of(wanted) is not None:
        return Scan(joint_gains, joint=True)
    if entering_of(wanted) is not None:
        return Scan(gainful_entries, most_profiles=_MOST_PROFILES_WITH_ENTRIES)
    return next((scan for definition, scan in _SCANS.items() if is_defined_by(wanted, definition)), None)
