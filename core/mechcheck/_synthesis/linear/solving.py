"""Answering a question by its linear program."""

import heapq

from mechcheck._base.errors import InputError, import_extra
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.linear.building import ProgramOfProblem
from mechcheck._synthesis.linear.program import Assignment
from mechcheck._synthesis.linear.reading import WrittenProof
from mechcheck._synthesis.linear.replaying import confirm_inequalities
from mechcheck._synthesis.linear.search import OptimumSearch, Unbounded
from mechcheck._synthesis.linear.unknowns import Unknowns
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.referee import Referee
from mechcheck._synthesis.saved import Solution
from mechcheck._workers.heartbeat import OutOfTime

_PLAIN_POINTS_TRIED = 3


def _refutation(built: ProgramOfProblem, search: OptimumSearch) -> Solution:
    places = sorted(search.clashing or () if search.weights is None else search.weights)
    if built.program.pieces is None:
        reading = WrittenProof(built, places)
        confirm_inequalities(built, places)
    else:
        from mechcheck._synthesis.linear.piecewise_proof import PiecewiseProof

        reading = PiecewiseProof(built, places)
        reading.confirm()
    steps = reading.steps(search.weights)
    rechecked = bool(steps) and search.weights is not None
    return Solution(
        built.problem,
        "impossible",
        profiles=reading.profiles,
        ranges=reading.ranges(),
        steps=steps,
        rechecked=rechecked,
    )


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
    if not (problem.question.has_real_outcomes or problem.question.asks(Encoding.FOLLOWED)):
        return _solution(ProgramOfProblem(Unknowns(problem)))
    import_extra("z3", "prove")
    from mechcheck._synthesis.follower import Follower
    from mechcheck._synthesis.linear.followed import FollowedUnknowns
    from mechcheck._synthesis.linear.real import RealUnknowns

    follower = Follower(problem.preferences, problem.sieve.numbers)
    with follower.under_way():
        kind = RealUnknowns if problem.question.has_real_outcomes else FollowedUnknowns
        return _solution(ProgramOfProblem(kind(problem, follower)))


def _solution(built: ProgramOfProblem) -> Solution:
    problem, search = built.problem, _searched(built)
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
