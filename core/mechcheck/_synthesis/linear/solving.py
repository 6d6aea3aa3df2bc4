"""Answering a question by its linear program."""

import heapq

from mechcheck._base.errors import InputError
from mechcheck._synthesis.linear.building import ProgramOfProblem
from mechcheck._synthesis.linear.program import Assignment
from mechcheck._synthesis.linear.reading import WrittenProof
from mechcheck._synthesis.linear.replaying import confirm_inequalities
from mechcheck._synthesis.linear.search import OptimumSearch, Unbounded
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.referee import Referee
from mechcheck._synthesis.saved import Solution
from mechcheck._workers.heartbeat import OutOfTime

_PLAIN_POINTS_TRIED = 3


def _refutation(built: ProgramOfProblem, search: OptimumSearch) -> Solution:
    reading = WrittenProof(built, list(search.clashing or ()) if search.weights is None else list(search.weights))
    confirm_inequalities(built, reading.places)
    steps = reading.steps(search.weights)
    rechecked = bool(steps) and search.weights is not None
    return Solution(built.problem, "impossible", profiles=reading.profiles, steps=steps, rechecked=rechecked)


def _plain_point(built: ProgramOfProblem) -> Assignment | None:
    """The best mechanism that ignores the reports, if one of the best few has the properties."""
    points = heapq.nlargest(_PLAIN_POINTS_TRIED, built.constant_points(), key=built.program.objective.at)
    return next(filter(built.program.admits, points), None)


def _searched(built: ProgramOfProblem) -> OptimumSearch:
    search = OptimumSearch(built.program, built.must_be_positive)
    # These are what is known if the time runs out, and by then it would be too late to check them.
    plain = None if built.question.goal is None else _plain_point(built)
    search.tighten(built.surplus_weights())
    try:
        search.run()
    except Unbounded:
        raise InputError("the revenue has no limit, as some agent can be charged anything") from None
    except OutOfTime:
        pass
    if plain is not None:
        search.offer(plain)
    return search


def solve_linear(problem: Problem) -> Solution:
    """The answer, or what is known when the time runs out."""
    if () in problem.allowed:
        Referee(problem).confirm_exclusions([problem.allowed.index(())])
        step = {"depth": 0, "text": "No outcome is left for profile 1: a contradiction."}
        return Solution(problem, "impossible", profiles=[problem.allowed.index(())], steps=[step], rechecked=True)
    built = ProgramOfProblem(problem)
    search = _searched(built)
    if search.is_impossible:
        return _refutation(built, search)
    is_found = search.best is not None and (search.is_settled or problem.question.goal is None)
    return Solution(
        problem,
        "possible" if is_found else "unknown",
        entries=None if search.best is None else built.unknowns.entries(search.best),
        value=built.in_goal_terms(search.value),
        bound=built.in_goal_terms(search.bound),
        reason=search.obstacle,
    )
