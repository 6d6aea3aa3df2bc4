"""Supervising the prover: plan, solve and audit, each in a worker and all within the cap."""

from collections.abc import Callable
from typing import TypeVar, TypeVarTuple

import attrs

from mechcheck._audits.asking import ask_claims
from mechcheck._audits.conducting import conduct
from mechcheck._audits.options import Options
from mechcheck._base.errors import InputError, MechanismError, import_extra
from mechcheck._engine.dispatch import Budget
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.skipping import searching
from mechcheck._synthesis.answering import answer
from mechcheck._synthesis.asking import blank_answer
from mechcheck._synthesis.multiset_audit import first_flaw
from mechcheck._synthesis.planning import plan
from mechcheck._synthesis.question import SOLVER, Question
from mechcheck._synthesis.result import ProofResult
from mechcheck._synthesis.saved import TableMechanism
from mechcheck._workers.driver import Driver, OutOfMemory, Unanswered, Workers

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_EVERY_CASE = 10**9


class _Stopped(Exception):
    """There is no answer, for this reason."""


def _as_a_search(question: Question, work: Callable[[Question, *Arguments], T], *arguments: *Arguments) -> T:
    try:
        with searching():
            return work(question, *arguments)
    except Undecided as why:
        raise InputError(f"too large: {why}") from why


def _failed_audit(name: str, cause: object) -> MechanismError:
    return MechanismError(f"the solver's table failed its audit for {name}: {cause}")


def _audit(question: Question, result: ProofResult, driver: Driver, workers: Workers) -> None:
    """Raises unless the engine verifies each of the table's claims."""
    mechanism = TableMechanism(question.setting, question.properties, result.document())
    audits = ask_claims(((mechanism, claim) for claim in mechanism.claims), Options())
    budget = Budget(cases=_EVERY_CASE, seconds=driver.cap)
    results, _ = conduct([attrs.evolve(audit, budget=budget) for audit in audits], driver, workers)
    if driver.interrupted:
        raise _Stopped
    for _, found in results:
        if found.scope.cut_short:
            raise _Stopped
        if found.verdict == "unrefuted":
            raise _Stopped(f"the audit of {found.property} covered {found.scope.text}")
        if found.verdict == "error" and found.witness is None and found.scope.skipped_cases:
            raise InputError(f"the mechanism assumes too much away for {found.property}: {found.error}")
        if found.verdict == "refuted" and found.witness is not None and isinstance(found.witness.gain, float):
            raise _Stopped(f"the table that was found misses {found.property} by what may be rounding")
        if found.verdict != "verified":
            raise _failed_audit(found.property, found.witness.reason if found.witness else found.error)


def _perform(driver: Driver, work: Callable[[Question, *Arguments], T], *arguments: *Arguments) -> T:
    try:
        return driver.call(_as_a_search, work, *arguments)
    except OutOfMemory as error:
        raise InputError(f"too large: {error}. Try a smaller --size") from None
    except Unanswered as silence:
        found = silence.whereabouts
        is_users = found is not None and found.place and found.culprit != SOLVER
        raise _Stopped(str(silence) if is_users else "") from None


def prove(question: Question, workers: Workers, driver: Driver) -> ProofResult:
    """The answer. "possible" is given only once the table has passed an exhaustive audit."""
    if not question.is_linear:
        import_extra("pysat.solvers", "prove")
    result = blank_answer(question)
    driver.status = lambda: f"{result.profiles:,} profiles: {driver.elapsed:.0f} s of at most {driver.cap:g}"
    try:
        with driver.holding(question, attrs.evolve(workers, jobs=1)):
            # A question that cannot be asked is refused under any cap.
            driver.wind_up()
            planned = _perform(driver, plan)
            result = attrs.evolve(result, sizes=[planned.size], **planned._asdict())
            result = _perform(driver, answer, result)
            if result.answer == "possible" and result.multisets and (flaw := _perform(driver, first_flaw, result)):
                raise _failed_audit(*flaw)
        if result.answer == "possible" and driver.interrupted:
            raise _Stopped
        if result.answer == "possible" and not result.multisets:
            _audit(question, result, driver, workers)
    except _Stopped as stopped:
        result = attrs.evolve(result, answer="unknown", reason=str(stopped) or result.reason)
        if question.goal is None:
            result = attrs.evolve(result, table=None, menu=None)
    if result.answer != "unknown":
        return attrs.evolve(result, certified=True, reason="")
    return attrs.evolve(result, reason="it was interrupted") if driver.interrupted else result
