"""Properties whose own code is followed on unknown payments or real outcomes, and the constraints that come of it."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._judge.axiom import Axiom
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.property import Property
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.terms import (
    ABOVE,
    BELOW,
    EQUAL,
    Atoms,
    Condition,
    Junction,
    Sign,
    Term,
    Variable,
)
from mechcheck._model.instance import Instance
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.follower import Follower, OpenOutcome, Verdicts
from mechcheck._synthesis.linear.pieces import Pieces, Stipulation
from mechcheck._synthesis.linear.program import ZERO, Assignment, Inequality, Sum
from mechcheck._synthesis.linear.unknowns import Unknowns
from mechcheck._synthesis.linear.why import Ground, Why
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.saved import Entry

Constraint = Inequality | Stipulation


def _signs_of(condition: Condition, atoms: Atoms) -> list[Sign] | None:
    """The comparisons of which a condition asks all, as a limit on a `max` does; None if it offers a choice."""
    if isinstance(condition, Sign) and condition.allowed in (ABOVE | EQUAL, BELOW | EQUAL):
        term = Term(condition.polynomial)
        condition = atoms.is_not_negative(term if condition.allowed & ABOVE else terms.negative(term))
    if isinstance(condition, Junction):
        parts = [_signs_of(part, atoms) for part in condition.parts]
        return [sign for part in parts for sign in part or ()] if condition.needs_all and None not in parts else None
    return [] if condition is True else [condition] if condition else None


class FollowedUnknowns(Unknowns):
    """The same unknowns, as variables on which code can be followed."""

    pieces: Pieces

    def __init__(self, problem: Problem, follower: Follower) -> None:
        super().__init__(problem)
        self.follower, self.pieces = follower, Pieces(follower.atoms)

    def open_outcome(self, profile: int, outcome: int, instance: Instance | None = None) -> OpenOutcome:
        """One of a profile's outcomes. An axiom may know the profile as an instance with other names."""
        payments = [self.pieces.term(self.payment(profile, agent)) for agent in self.payers_at(profile)]
        instance = instance or self.problem.instances[profile]
        return OpenOutcome(instance, self.problem.outcome(profile, outcome), None, payments)

    def verdicts(self, wanted: OutcomeProperty, profile: int, outcome: int) -> Verdicts:
        """Where an outcome has a property."""
        follower, instance = self.follower, self.problem.instances[profile]
        if wanted.excused(follower.preferences, instance):
            return Verdicts(True, False)

        def flaw(made: Any) -> Any:
            return follower.call(wanted.examine, [follower.preferences, instance, made])

        return follower.verdicts(wanted.name, flaw, [self.open_outcome(profile, outcome)], wanted)

    def constraints(self) -> Iterator[Constraint]:
        for wanted in self.problem.question.encoded_as(Encoding.FOLLOWED):
            if isinstance(wanted, OutcomeProperty):
                for profile in range(len(self.problem.instances)):
                    yield from self._of_a_checker(wanted, profile)
        for axiom, instances, profiles in self.problem.followed_groups:
            yield from self._of_an_axiom(axiom, instances, profiles)

    def entries(self, point: Assignment) -> list[Entry]:
        as_given = self.problem.sieve.numbers.as_given
        return [entry._replace(payments=tuple(map(as_given, entry.payments))) for entry in super().entries(point)]

    def _as_sums(self, condition: Condition) -> list[Sum] | None:
        """Sums of payments that are at least 0 just if the condition holds, if there are such."""
        if (signs := _signs_of(condition, self.pieces.atoms)) is None:
            return None
        sums = []
        for polynomial, allowed in signs:
            atoms = {monomial: self.pieces.atoms.listed[monomial[0]] for monomial, _ in polynomial if monomial}
            unknowns = {key: self.pieces.unknown_of(atom) for key, atom in atoms.items() if isinstance(atom, Variable)}
            if (
                not allowed & EQUAL
                or len(unknowns) < len(atoms)
                or not all(u in self.payments for u in unknowns.values())
            ):
                return None
            for sign in (sign for sign, closed in ((1, BELOW), (-1, ABOVE)) if not allowed & closed):
                factors = {unknowns[monomial]: sign * factor for monomial, factor in polynomial if monomial}
                sums.append(Sum(factors, sign * dict(polynomial).get((), 0)))
        return sums

    def _of_a_checker(self, wanted: Any, profile: int) -> Iterator[Constraint]:
        """Inequalities where they will do, since HiGHS takes far more of those than z3 takes of the rest."""
        why = Why(f"{wanted.name} holds in ", profile, ground=Ground(wanted, profile))
        verdicts = {each: self.verdicts(wanted, profile, each) for each in self.problem.allowed[profile]}
        if closed := [self.chance(profile, each) for each, own in verdicts.items() if own.holds is False]:
            yield self._ruling_out(closed, why)
        conditions = {own.holds for own in verdicts.values()} - {False}
        if len(conditions) == 1 and (sums := self._as_sums(*conditions)) is not None:
            yield from (Inequality(Sum(each.terms), Sum({}, -each.constant), why) for each in sums)
            return
        for outcome, (holds, breach) in verdicts.items():
            if not isinstance(holds, bool):
                yield self._stipulation(wanted, {profile: outcome}, Verdicts(holds, breach), why)

    def _ruling_out(self, chances: Sequence[int], why: Why) -> Constraint:
        return Inequality(ZERO, Sum(dict.fromkeys(chances, 1)), why, is_exact=True)

    def _stipulation(self, wanted: Property, choices: dict[int, int], verdicts: Verdicts, why: Why) -> Stipulation:
        if self.problem.question.lotteries:
            # The program has one payment for all the draws, which loses nothing only if the mean of good ones is good.
            raise InputError(
                f"with --lotteries, {wanted.name} must ask the same inequalities (≤, ≥ or ==) of the payments, "
                "whichever allocation is drawn"
            )
        allowed = self.problem.allowed
        given = tuple(self.chance(profile, own) for profile, own in choices.items() if len(allowed[profile]) > 1)
        is_about_rivals = verdicts.breach != terms.negation(verdicts.holds)
        return Stipulation(given, verdicts.holds, why, verdicts.breach if is_about_rivals else None)

    def _of_an_axiom(
        self, axiom: Axiom, instances: Sequence[Instance], profiles: Sequence[int]
    ) -> Iterator[Constraint]:
        def flaw(*made: Any) -> Any:
            return self.follower.call(axiom.violation, [self.problem.setting, *zip(instances, made, strict=True)])

        distinct = list(dict.fromkeys(profiles))
        others = [part for profile in distinct[1:] for part in (" and ", profile)]
        why = Why(f"{axiom.name} holds of ", distinct[0], *others, ground=Ground(axiom, profiles[0]))
        for numbers in itertools.product(*(self.problem.allowed[profile] for profile in distinct)):
            chosen = dict(zip(distinct, numbers, strict=True))
            outcomes = [self.open_outcome(p, chosen[p], each) for p, each in zip(profiles, instances, strict=True)]
            if (verdicts := self.follower.verdicts(axiom.name, flaw, outcomes, axiom)).holds is not True:
                yield self._stipulation(axiom, chosen, verdicts, why)
