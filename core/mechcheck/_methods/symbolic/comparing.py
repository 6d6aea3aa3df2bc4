"""What the truth and a lie are worth, as terms that one question to the solver can compare."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import exact
from mechcheck._judge.open_reports import OpenReports
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import GUESS, Leaf
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.rounding import Shortener
from mechcheck._methods.symbolic.algebra.symbols import FRACTION, Symbol, is_number, lift
from mechcheck._methods.symbolic.algebra.terms import ABOVE, EQUAL, Atoms, Condition, Renaming, Term, Variable
from mechcheck._methods.symbolic.proof import TOLERANCE, FrameProof
from mechcheck._methods.symbolic.real_calls import SKIPPED, CaseAt, Suspicion
from mechcheck._methods.symbolic.shapes import each_unknown, leaves_of, public_leaves
from mechcheck._methods.symbolic.unprovable import BY_DOMINANCE, Unprovable
from mechcheck._model.outcomes import Lottery
from mechcheck._model.restrictions import keeps_to

ZERO = terms.constant(0)


class Utility(NamedTuple):
    """`infinity` is 1 or -1 where the utility is infinite, and otherwise 0."""

    finite: Term
    infinity: Term = ZERO

    def renamed(self, renaming: Renaming) -> "Utility":
        return Utility(renaming.term(self.finite), renaming.term(self.infinity))


class Valuer(NamedTuple):
    """Somebody to whom outcomes are worth something."""

    name: str
    worth: Callable[[Any], Any]
    """Within a run: the worth of an outcome, by her true type."""
    case: CaseAt
    """One in which she values an outcome, so that real calls can show why that fails."""


class Worths(NamedTuple):
    """What the outcome of some reports is worth to each of some valuers, path by path."""

    leaves: list[Leaf[bool]]
    """Each says whether the mechanism answers there."""
    columns: list[tuple[Utility, ...]]
    """For each valuer: her utility at each leaf."""
    utilities: list[Utility]
    """For each valuer: those as one term."""
    answers: Term
    """1 where the mechanism answers, and otherwise 0."""

    def is_answered(self, renaming: Renaming) -> Condition:
        return renaming.condition(terms.has_sign(self.answers, ABOVE))


def _nested(atoms: Atoms, leaves: Sequence[Leaf[Any]], values: Sequence[Term], depth: int = 0) -> Term:
    """One if-then-else term that has each leaf's value on its path. A fork that makes no difference is dropped."""
    if len(set(values)) <= 1:
        return values[0] if values else ZERO
    condition, holds = leaves[0].forks[depth]
    split = sum(leaf.forks[depth][1] == holds for leaf in leaves)
    first = _nested(atoms, leaves[:split], values[:split], depth + 1)
    if split == len(leaves):
        # The other branch has turned out to be one that no optimal answer of a solver leads to.
        return first
    second = _nested(atoms, leaves[split:], values[split:], depth + 1)
    return atoms.choice(condition, *((first, second) if holds else (second, first)))


def nested_utility(atoms: Atoms, leaves: Sequence[Leaf[Any]], utilities: Sequence[Utility]) -> Utility:
    """One utility that is each leaf's on its path."""
    finite, infinity = [each.finite for each in utilities], [each.infinity for each in utilities]
    return Utility(_nested(atoms, leaves, finite), _nested(atoms, leaves, infinity))


class TwoRuns:
    """The mechanism is followed once, on unknown reports. Renaming those gives its run on the truth, and on a lie.

    `truths` are further unknowns, for the true types. In the truth's run, every report is renamed to its true type. In
    a lie's, only those of the honest are.
    """

    def __init__(self, proof: FrameProof) -> None:
        self.proof, self.atoms = proof, proof.paths.atoms
        self.agents = range(len(proof.reports))
        self.truths = proof.declare_profile("type")
        self.honest = self._renaming(self.agents, f"{GUESS}under the truth ")

    def worths(self, count: int, valuers: Sequence[Valuer]) -> Worths:
        """Follow the mechanism on the first so many reports."""
        leaves, rows = [], []
        for leaf in self.proof.outcomes(count):
            is_answered = leaf.value is not SKIPPED
            leaves.append(Leaf(leaf.forks, is_answered))
            rows.append([self._utility(leaf, valuer) if is_answered else Utility(ZERO) for valuer in valuers])
        columns = list(zip(*rows, strict=True))
        utilities = [nested_utility(self.atoms, leaves, column) for column in columns]
        answers = _nested(self.atoms, leaves, [terms.constant(int(leaf.value)) for leaf in leaves])
        return Worths(leaves, columns, utilities, answers)

    def _utility(self, leaf: Leaf[Any], valuer: Valuer) -> Utility:
        proof = self.proof

        def value() -> Utility:
            worth = valuer.worth(leaf.value)
            if is_number(worth):
                return Utility(lift(proof.paths, worth).term)
            if not math.isinf(worth):
                raise Unprovable("A utility is not a number")
            return Utility(ZERO, terms.constant(1 if worth > 0 else -1))

        ends = []
        explored = proof.explore(value, proof.trial.preferences, leaf.value, name=valuer.name)
        with contextlib.closing(explored):
            for end in explored:
                if isinstance(end.value, Unprovable):
                    condition = terms.all_of([leaf.condition, end.condition])
                    proof.real_calls.try_out(Suspicion(condition, proof.paths.point, valuer.case, end.value))
                    raise end.value
                ends.append(end)
        return nested_utility(self.atoms, ends, [end.value for end in ends])  # type: ignore[misc]

    def require_cardinal(self, prospect: Any) -> None:
        if self.proof.trial.preferences.ranks.ordinal and type(prospect) is Lottery:
            raise Unprovable(BY_DOMINANCE)

    def _pairs(self, agent: int) -> list[tuple[Variable, Variable]]:
        """Each number of her report, with that of her true type."""
        pairs = zip(each_unknown(self.proof.reports[agent]), each_unknown(self.truths[agent]), strict=True)
        return [(report.variable, truth.variable) for report, truth in pairs]

    def _renaming(self, honest: Sequence[int], guesses: str = "") -> Renaming:
        """These agents report their true types. Each call of the mechanism makes its own guesses."""
        truths = dict(pair for agent in honest for pair in self._pairs(agent))

        def rename(variable: Variable) -> Variable:
            if variable.name.startswith(GUESS):
                return Variable(guesses + variable.name, variable.is_integer)
            return truths.get(variable, variable)

        return Renaming(self.atoms, rename)

    def lying(self, liars: Sequence[int]) -> Renaming:
        return self._renaming([agent for agent in self.agents if agent not in liars])

    def reported(self, liars: Sequence[int]) -> tuple[Any, ...]:
        """The shapes of what is reported, where these places hold lies."""
        return tuple(self.proof.reports[agent] if agent in liars else self.truths[agent] for agent in self.agents)

    def is_honest(self, agent: int) -> Condition:
        term = self.atoms.term
        return terms.all_of(terms.compared(term(report), term(truth), EQUAL) for report, truth in self._pairs(agent))

    def where(self, test: Callable[[], bool], name: str) -> Condition:
        """That some of our code, which may call the user's, says yes."""
        conditions = []
        with contextlib.closing(self.proof.explore(test, name=name)) as ends:
            for end in ends:
                if isinstance(end.value, Unprovable):
                    raise end.value
                if end.value:
                    conditions.append(end.condition)
        return terms.any_of(conditions)

    def _are_equal(self, first: Sequence[Any], second: Sequence[Any]) -> bool:
        """Within a run: whether the leaves of two shapes agree."""
        if len(first) != len(second):
            raise Unprovable("An agent's further names have types of another form than her own")
        for one, other in (map(self.proof.value_of, pair) for pair in zip(first, second, strict=True)):
            has_symbol = Symbol in (type(one), type(other))
            if not (one == other if has_symbol else fingerprint(one) == fingerprint(other)):
                return False
        return True

    def is_open(self, reports: OpenReports, agent: int, place: int) -> Condition:
        """As `OpenReports.allows`, for an agent's true type and the report at some place, by following its rules."""
        if not reports.is_restricted:
            return True
        proof, truth, report = self.proof, self.truths[agent], self.proof.reports[place]

        def passes(rule: Any) -> bool:
            pair = proof.value_of(truth), proof.value_of(report)
            if isinstance(rule, str):
                return keeps_to(rule, reports.types, *pair)
            function = proof.machine.boundary.admit(reports.function_of(rule, proof.followed_instance(self.truths, ())))
            return bool(proof.machine.call(function, [agent, *pair]))

        def allows() -> bool:
            if not self._are_equal(public_leaves(truth), public_leaves(report)):
                return False
            return (
                not reports.rules
                or self._are_equal(leaves_of(truth), leaves_of(report))
                or all(map(passes, reports.rules))
            )

        return self.where(allows, f"may report {place}")

    def prefers(self, better: Utility, worse: Utility, epsilon: Any) -> Condition:
        """That one utility is above another by more than epsilon and the margin."""
        proof = self.proof
        high = Symbol(proof.paths, better.finite, FRACTION)
        low = Symbol(proof.paths, terms.plus(worse.finite, lift(proof.paths, epsilon).term), FRACTION)
        ranks = better.infinity, worse.infinity
        both_finite = [terms.has_sign(rank, EQUAL) for rank in ranks]
        is_higher = proof.margin.exceeds(proof.machine, self._true_numbers, high, low)
        return terms.any_of([terms.compared(*ranks, ABOVE), terms.all_of([*both_finite, is_higher])])

    @functools.cached_property
    def _true_numbers(self) -> tuple[Any, ...]:
        return self.proof.numbers_of(self.truths)

    def shortened(self, worths: Worths, valuer: int) -> Term | None:
        """A utility with each of its values moved by at most half the tolerance, to shorter numbers."""
        proof, column = self.proof, worths.columns[valuer]
        if any(utility.infinity != ZERO for utility in column):
            return None
        variables = {unknown.variable for unknown in each_unknown((proof.reports, self.truths))}
        shortener = Shortener(self.atoms, variables, Fraction(exact(proof.trial.preferences.tolerance.unit)))
        return _nested(self.atoms, worths.leaves, [shortener.shortened(each.finite, TOLERANCE / 2) for each in column])

    def find(self, *conditions: Condition) -> Iterator[tuple[Condition, Point]]:
        """A point at which all of these hold, if there is one."""
        if (point := self.proof.paths.solver.point_of(*conditions)) is not None:
            yield terms.all_of(conditions), point
