"""From a question to its answer as plain data. It runs users' code, so a worker does it."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import cast

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, as_float
from mechcheck._model.space import show_size
from mechcheck._synthesis.explanation import Explanation, Satisfiable, TooLong
from mechcheck._synthesis.formula import Formula
from mechcheck._synthesis.menu import menu_document, menu_rows
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.question import Question
from mechcheck._synthesis.referee import Disputed, Referee
from mechcheck._synthesis.result import ProofResult
from mechcheck._synthesis.saved import Solution, certainly, table_document
from mechcheck._synthesis.wording import grounds, proof_entries, shortfall_of
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime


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


def solved(problem: Problem) -> Solution:
    """The answer, by the solver that suits the problem. It is unknown if the definitions dispute a proof."""
    try:
        if not problem.question.is_linear:
            return solve_discrete(problem)
        # scipy takes a while to load, and a formula does not need it.
        from mechcheck._synthesis.linear.solving import solve_linear

        return solve_linear(problem)
    except Disputed as dispute:
        return Solution(problem, "unknown", reason=str(dispute))


def _solutions(question: Question, multisets: bool) -> Iterator[Solution]:
    """One for each group of frames that no property ties to the rest."""
    groups = [[frame] for frame in question.space.frames(question.size)] if question.has_separate_frames else [None]
    problems = (Problem(question, multisets, frames) for frames in groups)
    return (solved(problem) for problem in problems if problem.instances)


def _overall(question: Question, parts: Sequence[Fraction | None]) -> Fraction | None:
    """A value for the whole question, from one for each part: the worst ratio, or else the mean."""
    if None in parts:
        return None
    known = cast(Sequence[Fraction], parts)
    return max(known) if question.goal == "ratio" else sum(known, Fraction(0)) / len(known)


def _with_mechanism(result: ProofResult, solutions: Sequence[Solution]) -> ProofResult:
    first = solutions[0].problem
    found = [(each.problem, each.entries or ()) for each in solutions]
    value = _overall(first.question, [each.value for each in solutions])
    return attrs.evolve(
        result,
        table=[frame for problem, entries in found for frame in table_document(problem, entries)],
        menu=menu_document(first, [menu_rows(problem, entries) for problem, entries in found]),
        value=None if value is None else as_float(value),
        exact_value=value,
    )


def _with_grounds(blank: ProofResult, problems: Sequence[Problem]) -> ProofResult:
    # What was found is worth writing down, if the supervisor's grace allows.
    HEARTBEAT.deadline = math.inf
    first, question = problems[0], problems[0].question
    frames = 1 if first.is_a_part else sum(1 for _ in question.space.frames(question.size))
    shortfall = next(filter(None, map(shortfall_of, problems)), None)
    is_whole = len(problems) == frames or not question.has_separate_frames
    return attrs.evolve(
        blank,
        profiles=sum(len(problem.instances) for problem in problems) if is_whole else blank.profiles,
        sizes=first.sizes if blank.size in first.sizes else [*first.sizes, blank.size],
        rests_on=grounds(first, frames, shortfall),
        below_optimum=shortfall is not None,
    )


def impossibility(blank: ProofResult, solutions: Sequence[Solution]) -> ProofResult:
    """The answer, where the last of some solutions says that there is no mechanism."""
    last, result = solutions[-1], _with_grounds(blank, [each.problem for each in solutions])
    proof = proof_entries(last.problem, last.profiles, last.ranges)
    return attrs.evolve(
        result, answer="impossible", proof=proof, steps=last.steps, rechecked=last.rechecked, certified=True
    )


def answer(question: Question, blank: ProofResult) -> ProofResult:
    """The answer, whose table has yet to be audited."""
    question, solutions = question.at(blank.size).resolved(), []
    for solution in _solutions(question, blank.multisets):
        solutions.append(solution)
        if solution.answer == "impossible":
            break
    if not solutions:
        raise InputError(f"{show_size(question.size)} has no profile in this domain")
    if solutions[-1].answer == "impossible":
        return impossibility(blank, solutions)
    result = _with_grounds(blank, [each.problem for each in solutions])
    if all(each.entries is not None for each in solutions):
        result = _with_mechanism(result, solutions)
    bound = _overall(question, [each.bound for each in solutions])
    result = attrs.evolve(result, bound=None if bound is None else as_float(bound))
    unsettled = next((each for each in solutions if each.answer == "unknown"), None)
    if unsettled is None:
        return attrs.evolve(result, answer="possible")
    return attrs.evolve(result, reason=unsettled.reason or blank.reason)
