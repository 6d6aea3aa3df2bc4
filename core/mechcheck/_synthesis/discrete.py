"""Answering a question in which each profile gives one listed outcome."""

import math
from fractions import Fraction

import attrs

from mechcheck._base.numbers import Number
from mechcheck._synthesis.explanation import Explanation, Satisfiable, TooLong
from mechcheck._synthesis.formula import Formula
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.referee import Disputed, Referee
from mechcheck._synthesis.saved import certainly
from mechcheck._synthesis.solution import Solution
from mechcheck._workers.heartbeat import OutOfTime


def _refutation(formula: Formula, core: list[int]) -> Solution:
    problem = formula.problem
    profiles = formula.smallest(core, problem.question.seed)
    referee = Referee(problem)
    referee.confirm_exclusions(profiles)
    try:
        steps = Explanation(referee, profiles).steps()
    except TooLong:
        steps = []
        formula.replay(referee, profiles)
    except Satisfiable:
        raise Disputed(*problem.question.properties) from None
    return Solution(problem, "impossible", profiles=profiles, steps=steps, rechecked=bool(steps))


def _decide(problem: Problem) -> Solution:
    formula = Formula(problem)
    core = formula.contradiction()
    if core is None:
        return Solution(problem, "possible", entries=certainly(formula.choices()))
    return _refutation(formula, core)


def _ratios(problem: Problem) -> list[dict[int, Number]]:
    """At each profile, the ratio of each allowed outcome."""
    ratios = []
    for profile, instance in enumerate(problem.instances):
        best, allowed = problem.sieve.best(instance), problem.allowed[profile]
        ratios.append({each: problem.sieve.ratio(instance, problem.outcome(profile, each), best) for each in allowed})
    return ratios


def _least_ratio(problem: Problem) -> Solution:
    """Bisect among the ratios that occur. That the next smaller is impossible is the bound."""
    ratios = _ratios(problem)
    steps = sorted({ratio for own in ratios for ratio in own.values() if ratio < math.inf})

    def within(limit: Number) -> Problem:
        return problem.narrowed([tuple(each for each in own if own[each] <= limit) for own in ratios])

    def worst(choices: list[int]) -> int:
        return steps.index(max(own[choice] for own, choice in zip(ratios, choices, strict=True)))

    best = _decide(within(steps[-1] if steps else 0))
    if best.entries is None:
        return best
    low, high = 0, worst([entry.chances[0][0] for entry in best.entries])
    try:
        while low < high:
            middle = (low + high) // 2
            formula = Formula(within(steps[middle]))
            if formula.contradiction() is None:
                choices = formula.choices()
                best, high = attrs.evolve(best, entries=certainly(choices)), worst(choices)
            else:
                low = middle + 1
    except OutOfTime:
        best = attrs.evolve(best, answer="unknown")
    return attrs.evolve(best, value=Fraction(steps[high]), bound=Fraction(steps[low]))


def solve_discrete(problem: Problem) -> Solution:
    """The answer of a SAT solver, which is exact."""
    return _least_ratio(problem) if problem.question.goal == "ratio" else _decide(problem)
