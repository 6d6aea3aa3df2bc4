"""Putting an inequality of a proof to the definition that it stands for.

An inequality is sound if each mechanism that breaks it lacks the property. So mechanisms are made that break it: the
one that breaks it most, and those that differ from that in one profile. Where it speaks of a payment, that is set so
that it is only just broken, which also checks its numbers. The property's judge must object to each.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs

from mechcheck._base.numbers import Exact
from mechcheck._judge.property import Case, kind_of
from mechcheck._model.payments import priced
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.linear.building import ProgramOfProblem
from mechcheck._synthesis.linear.program import Inequality
from mechcheck._synthesis.linear.recovery import merged
from mechcheck._synthesis.linear.why import Ground
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.referee import Disputed, Referee

MOST_MECHANISMS = 20
_JUST = Fraction(1, 10**12)
"""By how much an inequality of exact numbers is broken."""
CLEAR_OF_THE_SLACK = 4


def case_of(problem: Problem, ground: Ground) -> Case:
    """The case that a constraint stands for."""
    case = ground.case or Case(problem.instances[ground.profile], agents=ground.agents)
    if ground.lie is not None:
        case = problem.misreport(ground.profile, ground.agents[0], *ground.lie)
    return attrs.evolve(case, size=problem.frame_of[ground.profile].size) if kind_of(ground.wanted) == "space" else case


def _near_the_worst(
    built: ProgramOfProblem, profiles: set[int], terms: Mapping[int, Exact]
) -> Iterator[dict[int, int]]:
    """For each of some mechanisms: the chance that is 1 at each profile."""
    chances = built.unknowns.chances
    worst = {profile: min(chances[profile], key=lambda chance: terms.get(chance, 0)) for profile in sorted(profiles)}
    yield worst
    for profile in worst:
        yield from (worst | {profile: chance} for chance in chances[profile] if chance != worst[profile])


def shortfall_of(built: ProgramOfProblem, row: Inequality) -> Exact:
    """By how much an inequality must be broken, for an audit to see that."""
    return _JUST if row.is_exact else CLEAR_OF_THE_SLACK * built.program.slack or _JUST


def _breaking(built: ProgramOfProblem, row: Inequality, profiles: set[int]) -> Iterator[dict[int, Any]]:
    """Mechanisms that break an inequality, as the outcomes of these profiles."""
    problem, unknowns = built.problem, built.unknowns
    terms = {unknown: factor for unknown, factor in merged(row.terms()).items() if factor}
    payment = next((unknown for unknown in terms if unknown in unknowns.payments), None)
    shortfall = shortfall_of(built, row)
    for chosen in itertools.islice(_near_the_worst(built, profiles, terms), MOST_MECHANISMS):
        excess = row.constant + sum(terms.get(chance, 0) for chance in chosen.values())
        if payment is None and excess > -shortfall:
            continue
        paid = {} if payment is None else {payment: Fraction(-shortfall - excess) / terms[payment]}
        outcomes = {}
        for profile, chance in chosen.items():
            payments = [paid.get(unknowns.payment(profile, agent), 0) for agent in unknowns.payers_at(profile)]
            outcome = problem.outcome(*unknowns.owner(chance))
            outcomes[profile] = priced(problem.setting, problem.instances[profile], outcome, payments)
        yield outcomes


def profiles_of(problem: Problem, row: Inequality) -> set[int]:
    """An expectation and a dictatorship are over a whole frame, of which their sentences name no profile."""
    if row.why.profiles or row.why.ground is None:
        return set(row.why.profiles)
    return set(problem.frame_of[row.why.ground.profile].profiles)


def _confirm(referee: Referee, built: ProgramOfProblem, row: Inequality) -> None:
    """An inequality that comes from the goal has no definition to answer to."""
    problem, ground = built.problem, row.why.ground
    if ground is None:
        return
    frame, encoding = problem.frame_of[ground.profile], built.question.encodings[ground.wanted]
    if encoding is Encoding.NON_DICTATORIAL:
        dictators = problem.would_be_dictators()
        referee.confirm_dictator(next(each for each in dictators if each[:2] == (frame, *ground.agents)))
        return
    if encoding is Encoding.RELATED:
        breach = problem.breaches[tuple(sorted(map(built.unknowns.owner, row.right.terms)))]
        holds = referee.forbids(breach.wanted, breach.case, breach.choices) is not None
    else:
        case, profiles = case_of(problem, ground), profiles_of(problem, row)
        holds = all(referee.finding(ground.wanted, case, each) for each in _breaking(built, row, profiles))
    if not holds:
        raise Disputed(ground.wanted)


def confirm_inequalities(built: ProgramOfProblem, places: Sequence[int]) -> None:
    """Raise `Disputed` unless the definitions bear out these inequalities, and the choice of outcomes in them."""
    referee, rows = Referee(built.problem), [built.program.rows[place] for place in places]
    profiles: set[int] = set()
    for row in rows:
        _confirm(referee, built, row)
        profiles |= profiles_of(built.problem, row) | built.unknowns.profiles_in(dict(row.terms()))
    referee.confirm_exclusions(sorted(profiles))
