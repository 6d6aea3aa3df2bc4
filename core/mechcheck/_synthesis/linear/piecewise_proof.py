"""An impossibility with real outcomes, or with conditions on payments: its words, and its replay.

As in `replaying`, a constraint is sound if each mechanism that breaks it lacks the property. Here z3 makes those
mechanisms, each in another cell, and the property's judge must object to each.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, cast

from mechcheck._base.numbers import Exact, as_float, simplest
from mechcheck._base.rounding import short_above
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.cells import Cell, as_intervals
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Condition, Term, Variable
from mechcheck._methods.symbolic.shapes import each_unknown
from mechcheck._methods.symbolic.witnesses import inner_point
from mechcheck._model.payments import priced
from mechcheck._synthesis.linear.building import ProgramOfProblem
from mechcheck._synthesis.linear.followed import FollowedUnknowns
from mechcheck._synthesis.linear.formulas import Formulas
from mechcheck._synthesis.linear.pieces import Pieces, Stipulation
from mechcheck._synthesis.linear.program import Inequality, Sum
from mechcheck._synthesis.linear.reading import WrittenProof
from mechcheck._synthesis.linear.real import RealUnknowns
from mechcheck._synthesis.linear.replaying import (
    CLEAR_OF_THE_SLACK,
    MOST_MECHANISMS,
    case_of,
    confirm_inequalities,
    profiles_of,
    shortfall_of,
)
from mechcheck._synthesis.linear.why import Ground
from mechcheck._synthesis.referee import Disputed, Referee


class PiecewiseProof(WrittenProof):
    """Of some inequalities and stipulations of a program that has pieces."""

    def __init__(self, built: ProgramOfProblem, places: Sequence[int]) -> None:
        super().__init__(built, places)
        self.pieces = cast(Pieces, built.program.pieces)
        self.follower = cast(FollowedUnknowns, built.unknowns).follower
        self.real = built.unknowns if isinstance(built.unknowns, RealUnknowns) else None
        self._constraints: list[Inequality | Stipulation] = [*built.program.rows, *self.pieces.stipulations]
        self._formulas = Formulas(self.pieces.atoms, self._name_of)

    def _name_of(self, variable: Variable) -> str:
        unknown = self.pieces.unknown_of(variable)
        if unknown == self.unknowns.extra:
            return f"({self.built.extra_name})"
        profile, which = self.unknowns.owner(unknown)
        if unknown in self.unknowns.payments:
            return self._payment(profile, which)
        self._used.add("x")
        is_tuple = self.real is not None and type(self.real.reals[profile].shape) is tuple
        return f"x{self.labels[profile]}[{which}]" if is_tuple else f"x{self.labels[profile]}"

    def _term(self, side: Sum) -> Term:
        return self.pieces.total(side.terms.items(), side.constant)

    def _formula(self, place: int) -> str:
        constraint = self._constraints[place]
        if isinstance(constraint, Inequality):
            if self.real is None:
                return super()._formula(place)
            return self._formulas.at_least(self._term(constraint.left), self._term(constraint.right))
        choices = map(self.unknowns.owner, constraint.given)
        given = " and ".join(
            f"profile {self.labels[choice[0]]} gives {self.problem.shown(*choice)}" for choice in choices
        )
        if constraint.holds is False:
            return f"it cannot be that {given}" if given else "no outcome will do"
        plainer = self.real and as_intervals(self.follower.solver, self._within_ranges(place, constraint.holds))
        text = self._formulas.condition(plainer or constraint.holds)
        return f"if {given}: {text}" if given else text

    def _within_ranges(self, place: int, condition: Condition) -> Condition:
        return terms.all_of([condition, *(self.pieces.ranges[profile] for profile in self.whys[place].profiles)])

    def _is_met(self, place: int) -> Condition:
        constraint = self._constraints[place]
        if isinstance(constraint, Stipulation):
            return self.pieces.is_met(constraint)
        return terms.compared(self._term(constraint.left), self._term(constraint.right), ABOVE | EQUAL)

    def ranges(self) -> list[str]:
        if self.real is None:
            return []
        shown, atoms = [], self.pieces.atoms
        for profile in self.profiles:
            own = {atoms.place(each.variable) for each in each_unknown(self.real.reals[profile].shape)}
            hers = (self._is_met(place) for place, why in enumerate(self.whys) if why.profiles == [profile])
            alone = [each for each in hers if atoms.variables_in(each) <= own]
            intervals = as_intervals(self.follower.solver, terms.all_of([self.pieces.ranges[profile], *alone]))
            if intervals is None:
                shown.append("not all" if alone else "anything")
            else:
                shown.append(self._formulas.condition(intervals))
        return shown

    def confirm(self) -> None:
        """Raise `Disputed` unless the definitions bear out each constraint."""
        rows = len(self.built.program.rows) if self.real is None else 0
        confirm_inequalities(self.built, [place for place in self.places if place < rows])
        referee = Referee(self.problem)
        referee.confirm_exclusions(self.profiles)
        for place in self.places:
            if place >= rows and (ground := self.whys[place].ground) is not None:
                for outcomes, rivals in itertools.islice(self._breaking(place, ground), MOST_MECHANISMS):
                    if referee.finding(ground.wanted, case_of(self.problem, ground), outcomes, rivals) is None:
                        raise Disputed(ground.wanted)

    def _breaking(self, place: int, ground: Ground) -> Iterator[tuple[dict[int, Any], list[Any]]]:
        """Mechanisms that break a constraint, as the outcomes of some profiles, each with the rivals that show it."""
        constraint, solver = self._constraints[place], self.follower.solver
        if isinstance(constraint, Inequality):
            excess = terms.minus(self._term(constraint.left), self._term(constraint.right))
            broken = terms.compared(excess, terms.constant(-self._shortfall(constraint, ground)), BELOW | EQUAL)
            chosen = dict.fromkeys(profiles_of(self.problem, constraint), 0)
        else:
            broken = terms.negation(constraint.holds)
            chosen = {profile: self.problem.allowed[profile][0] for profile in constraint.why.profiles}
            chosen |= dict(map(self.unknowns.owner, constraint.given))
        conditions = [broken, *(self.pieces.ranges.get(profile, True) for profile in chosen)]
        while (point := solver.point_of(*conditions)) is not None:
            conditions.append(terms.negation(terms.all_of(Cell(solver.atoms, point, [broken]).signs)))
            if self.built.program.slack:
                # On a boundary, the floats of a real call might fall on the other side.
                point, is_clear = inner_point(self.follower.paths, point, conditions[:-1])
                if not is_clear and isinstance(constraint, Stipulation):
                    continue
            outcomes = {profile: self._outcome(profile, outcome, point) for profile, outcome in chosen.items()}
            yield outcomes, self._rivals(constraint, ground.profile, point)

    def _shortfall(self, row: Inequality, ground: Ground) -> Exact:
        """The judge tries floats as rivals, so it allows for rounding even where the setting has none."""
        preferences, instance = self.problem.preferences, self.problem.instances[ground.profile]
        size = max(preferences.at_stake(instance), abs(as_float(row.constant)), preferences.tolerance.unit)
        slack = preferences.tolerance.slack(size, len(instance.agents))
        return max(shortfall_of(self.built, row), short_above(CLEAR_OF_THE_SLACK * slack))

    def _outcome(self, profile: int, outcome: int, point: Point) -> Any:
        unknowns = self.unknowns
        unpriced = self.real.outcome_at(profile, point.read) if self.real else self.problem.outcome(profile, outcome)
        payments = (self.pieces.term(unknowns.payment(profile, agent)) for agent in unknowns.payers_at(profile))
        paid = [simplest(point.value(each)) for each in payments]
        return priced(self.problem.setting, self.problem.instances[profile], unpriced, paid)

    def _rivals(self, constraint: Inequality | Stipulation, profile: int, point: Point) -> list[Any]:
        """A judge tries only some outcomes of a range, so it is told of those that the proof rests on."""
        if self.real is None:
            return []
        rivals, rival = self.real.best_outcomes(profile), self.follower.rival_of(self.problem.instances[profile])
        if isinstance(constraint, Stipulation) and constraint.breach is not None and rival is not None:
            own = (self.pieces.atoms.term(each.variable) for each in each_unknown(self.real.reals[profile].shape))
            pinned = [terms.compared(term, terms.constant(point.value(term)), EQUAL) for term in own]
            if (shown := self.follower.solver.point_of(constraint.breach, *pinned)) is not None:
                rivals.append(self.real.value_at(rival, shown.read))
        return rivals
