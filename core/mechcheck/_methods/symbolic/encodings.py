"""How each property is put to the solver. An encoding returns only if the property holds on the whole frame."""

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from mechcheck._base.numbers import exact
from mechcheck._judge.deviation import Deviation, deviation_of
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.property import Case, Property, is_defined_by, keeps
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import GUESS, Leaf
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.rounding import Shortener
from mechcheck._methods.symbolic.algebra.symbols import FRACTION, Symbol, is_number, lift
from mechcheck._methods.symbolic.algebra.terms import ABOVE, EQUAL, Atoms, Condition, Renaming, Term, Variable
from mechcheck._methods.symbolic.open_frame import Fill
from mechcheck._methods.symbolic.proof import TOLERANCE, FrameProof
from mechcheck._methods.symbolic.real_calls import SKIPPED, Suspicion
from mechcheck._methods.symbolic.unknowns import each_unknown, filled
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._model.outcomes import Lottery
from mechcheck._properties.objective import Approximate, Optimal
from mechcheck._properties.outcomes import EnvyFree, IndividuallyRational

_MOST_DOUBTS = 8
"""After so many paths that are neither proved nor refuted, the rest are left unseen."""
_ZERO = terms.constant(0)


def _survives_mixing(wanted: Property) -> bool:
    """Whether a mixture of lotteries has the property if each of them has. So it is of every draw, or of a mean."""
    if keeps(wanted, OutcomeProperty, "assess", "examine"):
        return True
    return any(is_defined_by(wanted, kind) for kind in (IndividuallyRational, EnvyFree, Optimal, Approximate))


def _prove_of_each_outcome(proof: FrameProof) -> None:
    """Explore the property's own definition at each of the mechanism's leaves."""
    trial, instance = proof.trial, proof.instance(proof.reports, proof.symbol)
    wanted = trial.question.property

    def suspicions(leaf: Leaf[Any]) -> Iterator[Suspicion]:
        def assess() -> Any:
            return proof.machine.call(wanted.assess, [trial, instance, leaf.value])

        with contextlib.closing(proof.explore(assess, wanted, trial, instance, leaf.value)) as ends:
            for end in ends:
                if end.value is not None:
                    refusal = end.value if isinstance(end.value, Unprovable) else None
                    condition = terms.all_of([leaf.condition, end.condition])
                    yield Suspicion(condition, proof.paths.point, proof.honest_case, refusal)

    doubts = []
    for leaf in proof.outcomes():
        if proof.draws.has_unknowns and not all(map(_survives_mixing, [wanted, *trial.question.among])):
            raise Unprovable(f"The draws cannot be listed, and {wanted.name} may depend on the whole lottery")
        if leaf.value is not SKIPPED and (doubt := proof.settle(functools.partial(suspicions, leaf))) is not None:
            doubts.append(doubt)
            if len(doubts) == _MOST_DOUBTS:
                break
    if doubts:
        raise doubts[0]


class _Utility(NamedTuple):
    """`infinity` is 1 or -1 where the utility is infinite, and otherwise 0."""

    finite: Term
    infinity: Term = _ZERO


def _nested(atoms: Atoms, leaves: Sequence[Leaf[Any]], values: Sequence[Term], depth: int = 0) -> Term:
    """One if-then-else term that has each leaf's value on its path. A fork that makes no difference is dropped."""
    if len(set(values)) <= 1:
        return values[0] if values else _ZERO
    condition, holds = leaves[0].forks[depth]
    split = sum(leaf.forks[depth][1] == holds for leaf in leaves)
    first = _nested(atoms, leaves[:split], values[:split], depth + 1)
    if split == len(leaves):
        # The other branch has turned out to be one that no optimal answer of a solver leads to.
        return first
    second = _nested(atoms, leaves[split:], values[split:], depth + 1)
    return atoms.choice(condition, *((first, second) if holds else (second, first)))


def _nested_utility(atoms: Atoms, leaves: Sequence[Leaf[Any]], utilities: Sequence[_Utility]) -> _Utility:
    finite, infinity = [each.finite for each in utilities], [each.infinity for each in utilities]
    return _Utility(_nested(atoms, leaves, finite), _nested(atoms, leaves, infinity))


class _UtilityTerms:
    """Each agent's utility as one term, over everyone's true types and reports. Its copies compare two profiles."""

    def __init__(self, proof: FrameProof) -> None:
        self.proof, self.atoms = proof, proof.paths.atoms
        self.agents = range(len(proof.reports))
        self.truths = proof.declare_profile("type")
        self._true_instance = proof.instance(self.truths, proof.symbol)
        leaves, rows = [], []
        for leaf in proof.outcomes():
            leaves.append(Leaf(leaf.forks, leaf.value is not SKIPPED))
            rows.append([self._utility(leaf, agent) if leaves[-1].value else _Utility(_ZERO) for agent in self.agents])
        self._leaves, self._columns = leaves, list(zip(*rows, strict=True))
        self._utilities = [_nested_utility(self.atoms, leaves, column) for column in self._columns]
        self._answers = _nested(self.atoms, leaves, [terms.constant(int(leaf.value)) for leaf in leaves])
        self._is_answered = terms.has_sign(self._answers, ABOVE)
        self.honest = self._renaming(self.agents, f"{GUESS}under the truth ")

    def _utility(self, leaf: Leaf[Any], agent: int) -> _Utility:
        proof, instance = self.proof, self._true_instance
        preferences, call = proof.trial.preferences, proof.machine.call

        def value() -> _Utility:
            prospect = call(preferences.prospect, [instance, agent, leaf.value])
            if preferences.ranks.ordinal and type(prospect) is Lottery:
                raise Unprovable("Lotteries over rankings compare by stochastic dominance, which is not modelled")
            worth = call(preferences.value, [instance, agent, instance.types[agent], prospect])
            if is_number(worth):
                return _Utility(lift(proof.paths, worth).term)
            if not math.isinf(worth):
                raise Unprovable("A utility is not a number")
            return _Utility(_ZERO, terms.constant(1 if worth > 0 else -1))

        ends = []
        explored = proof.explore(value, preferences, instance, leaf.value, name=f"utility {agent}")
        with contextlib.closing(explored):
            for end in explored:
                if isinstance(end.value, Unprovable):
                    condition = terms.all_of([leaf.condition, end.condition])
                    case = functools.partial(self.case, [agent])
                    proof.real_calls.try_out(Suspicion(condition, proof.paths.point, case, end.value))
                    raise end.value
                ends.append(end)
        return _nested_utility(self.atoms, ends, [end.value for end in ends])  # type: ignore[misc]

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

    def is_honest(self, agent: int) -> Condition:
        term = self.atoms.term
        return terms.all_of(terms.compared(term(report), term(truth), EQUAL) for report, truth in self._pairs(agent))

    def is_open(self, deviation: Deviation, agent: int) -> Condition:
        """That `may_report` allows her report, by following its code."""
        if not deviation.is_restricted:
            return True
        proof = self.proof
        truth, report = filled((self.truths[agent], proof.reports[agent]), proof.symbol)

        def allows() -> bool:
            return bool(proof.machine.call(deviation.may_report, [agent, truth, report]))

        conditions = []
        with contextlib.closing(proof.explore(allows, deviation, name=f"may report {agent}")) as ends:
            for end in ends:
                if isinstance(end.value, Unprovable):
                    raise end.value
                if end.value:
                    conditions.append(end.condition)
        return terms.any_of(conditions)

    def terms_of(self, group: Sequence[int]) -> list[Term]:
        """All that a question about these agents rests on."""
        return [self._answers, *(term for agent in group for term in self._utilities[agent])]

    def both_answered(self, lie: Renaming) -> Condition:
        return terms.all_of([self.honest.condition(self._is_answered), lie.condition(self._is_answered)])

    def gains(self, agent: int, lie: Renaming) -> Condition:
        return self._prefers(agent, lie, self.honest, self.proof.trial.preferences.epsilon)

    def loses(self, agent: int, lie: Renaming) -> Condition:
        return self._prefers(agent, self.honest, lie, 0)

    def _prefers(self, agent: int, better: Renaming, worse: Renaming, epsilon: Any) -> Condition:
        proof, (finite, infinity) = self.proof, self._utilities[agent]
        high = Symbol(proof.paths, better.term(finite), FRACTION)
        low = Symbol(proof.paths, terms.plus(worse.term(finite), lift(proof.paths, epsilon).term), FRACTION)
        ranks = better.term(infinity), worse.term(infinity)
        both_finite = [terms.has_sign(rank, EQUAL) for rank in ranks]
        is_higher = proof.margin.exceeds(proof.machine, self._true_instance.types, high, low)
        return terms.any_of([terms.compared(*ranks, ABOVE), terms.all_of([*both_finite, is_higher])])

    def gains_only_by_rounding(self, agent: int, lie: Renaming) -> bool:
        """Whether she gains nothing once each utility is moved by at most half the tolerance, to shorter numbers."""
        proof, column = self.proof, self._columns[agent]
        if any(utility.infinity != _ZERO for utility in column):
            return False
        variables = {unknown.variable for unknown in each_unknown((proof.reports, self.truths))}
        shortener = Shortener(self.atoms, variables, Fraction(exact(proof.trial.preferences.tolerance.unit)))
        utility = _nested(
            self.atoms, self._leaves, [shortener.shortened(each.finite, TOLERANCE / 2) for each in column]
        )
        enough = terms.plus(self.honest.term(utility), lift(proof.paths, proof.trial.preferences.epsilon).term)
        return not any(self.find(lie, terms.compared(lie.term(utility), enough, ABOVE)))

    def case(self, liars: Sequence[int], fill: Fill, _: Point) -> Case:
        reports = tuple(self.proof.reports[a] if a in liars else self.truths[a] for a in self.agents)
        return Case(self.proof.instance(self.truths, fill), self.proof.instance(reports, fill), tuple(liars))

    def find(self, lie: Renaming, condition: Condition) -> Iterator[tuple[Condition, Point]]:
        """A point at which both profiles have outcomes and the condition holds, if there is one."""
        solver, whole = self.proof.paths.solver, terms.all_of([self.both_answered(lie), condition])
        if (point := solver.find(solver.writer.condition(whole))) is not None:
            yield whole, point


def _doubt_of_group(deviation: Deviation, utilities: _UtilityTerms, group: tuple[int, ...]) -> Unprovable | None:
    """One question for every coalition within a group: can someone gain, while whoever lies is willing?"""
    proof, lie = utilities.proof, utilities.lying(group)
    is_honest = {agent: utilities.is_honest(agent) for agent in group}
    are_open = terms.all_of(terms.any_of([is_honest[agent], utilities.is_open(deviation, agent)]) for agent in group)

    def suspicions() -> Iterator[Suspicion]:
        gains = {agent: utilities.gains(agent, lie) for agent in group}
        pays = [terms.any_of(gains.values()), are_open]
        # A member may gain for some values of an unknown draw, and her partner for others. So there nobody may gain.
        if len(group) > 1 and not proof.draws.has_unknowns:
            for agent in group:
                is_willing = gains[agent] if deviation.all_must_gain else terms.negation(utilities.loses(agent, lie))
                pays.append(terms.any_of([is_honest[agent], is_willing]))

        def case(fill: Fill, point: Point) -> Case:
            members = [agent for agent in group if point.holds(gains[agent]) or not point.holds(is_honest[agent])]
            return utilities.case(members or group, fill, point)

        for condition, point in utilities.find(lie, terms.all_of(pays)):
            yield Suspicion(condition, point, case)

    with proof.answers.copied([utilities.honest, lie], utilities.terms_of(group)):
        doubt = proof.settle(suspicions, lambda: len(group) == 1 and utilities.gains_only_by_rounding(group[0], lie))
    # Where assumptions or `may_report` leave no misreport at all, nothing has been proved.
    someone_lies = terms.all_of([terms.negation(terms.all_of(is_honest.values())), are_open])
    proof.has_compared = proof.has_compared or any(utilities.find(lie, someone_lies))
    return doubt


def prove_frame(proof: FrameProof) -> None:
    """Return only if the property holds. Otherwise raise `Refuted`, or `Unprovable` where that is left in doubt."""
    deviation = deviation_of(proof.trial.question.property)
    if deviation is None:
        _prove_of_each_outcome(proof)
        return
    utilities = _UtilityTerms(proof)
    groups = itertools.combinations(utilities.agents, deviation.largest_coalition(len(utilities.agents)))
    # A later group may show a real violation, which says more than a doubt.
    doubts = [_doubt_of_group(deviation, utilities, group) for group in groups]
    if doubt := next(filter(None, doubts), None):
        raise doubt
