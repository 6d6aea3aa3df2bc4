"""Answering a question by its linear program."""

import contextlib
import math

from mechcheck._base.errors import InputError
from mechcheck._synthesis.linear.building import Built
from mechcheck._synthesis.linear.exact import Unbounded
from mechcheck._synthesis.linear.reading import Reading
from mechcheck._synthesis.linear.search import Search
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.solution import Solution
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime


def _refutation(built: Built, search: Search) -> Solution:
    reading = Reading(built, list(search.clashing or ()) if search.weights is None else list(search.weights))
    steps = reading.steps(search.weights)
    rechecked = bool(steps) and search.weights is not None
    return Solution(built.problem, "impossible", profiles=reading.profiles, steps=steps, rechecked=rechecked)


def _fall_back(built: Built, search: Search) -> None:
    """With nothing better: the best mechanism that ignores the reports, and the whole surplus as a bound."""
    search.tighten(built.surplus_weights())
    if search.best is not None:
        return
    points = sorted(built.constant_points(), key=built.program.objective.at, reverse=True)
    if point := next(filter(built.program.admits, points), None):
        search.offer(point)


def solve_linear(problem: Problem) -> Solution:
    """The answer, or what is known when the time runs out."""
    if () in problem.allowed:
        step = {"depth": 0, "text": "No outcome is left for profile 1: a contradiction."}
        return Solution(problem, "impossible", profiles=[problem.allowed.index(())], steps=[step], rechecked=True)
    built = Built(problem)
    search = Search(built.program, built.must_be_positive, problem.sieve.saw_rough_floats)
    try:
        with contextlib.suppress(OutOfTime):
            search.run()
    except Unbounded:
        raise InputError("the revenue has no limit, as some agent can be charged anything") from None
    # What is known is worth writing down, in the grace that the supervisor gives.
    deadline, HEARTBEAT.deadline = HEARTBEAT.deadline, math.inf
    try:
        if problem.question.goal is not None and not search.is_settled:
            _fall_back(built, search)
        if search.is_impossible:
            return _refutation(built, search)
    finally:
        HEARTBEAT.deadline = deadline
    is_found = search.best is not None and (search.is_settled or problem.question.goal is None)
    return Solution(
        problem,
        "possible" if is_found else "unknown",
        entries=None if search.best is None else built.unknowns.entries(search.best),
        value=built.in_goal_terms(search.value),
        bound=built.in_goal_terms(search.bound),
        reason=search.obstacle,
    )
