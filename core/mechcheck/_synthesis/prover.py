"""Supervising the prover: plan, solve and audit, each in a worker and all within the cap."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import attrs

from mechcheck._audits.asking import ask_claims
from mechcheck._audits.options import Options
from mechcheck._base.culprits import raised
from mechcheck._base.errors import InputError, MechanismError, import_extra
from mechcheck._engine.dispatch import MOST_GROWTH, USUAL_SECONDS
from mechcheck._engine.driver import results_of
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.skipping import searching
from mechcheck._synthesis.answering import answer
from mechcheck._synthesis.asking import blank_answer
from mechcheck._synthesis.multiset_audit import first_flaw
from mechcheck._synthesis.planning import plan
from mechcheck._synthesis.question import SOLVER, Question
from mechcheck._synthesis.result import ProofResult
from mechcheck._synthesis.saved import TableMechanism
from mechcheck._workers.heartbeat import OutOfTime
from mechcheck._workers.pool import Pool, open_pool
from mechcheck._workers.progress import progress
from mechcheck._workers.supervisor import WorkerLost
from mechcheck._workers.worker import Task

_GRACE = 2.0
_LEAST_TO_PLAN = 1.0
_EVERY_CASE = 10**9


class _Stopped(Exception):
    """There is no answer, for this reason."""


def _in_worker(question: Question, work: Callable[..., Any], *arguments: Any) -> Any:
    """What the work returns; None if the time ran out."""
    try:
        with searching():
            return work(question, *arguments)
    except OutOfTime:
        return None
    except Undecided as why:
        raise InputError(f"too large: {why}") from why
    except MemoryError:
        raise InputError("too large: it would not fit in memory. Try a smaller --size") from None
    except (InputError, MechanismError):
        raise
    except (Exception, SystemExit) as error:
        raise MechanismError(raised(error)) from error


def task_of(work: Callable[..., Any], arguments: Sequence[Any], seconds: float) -> Task:
    """A supervised call of `work(question, *arguments)`. A solver may be silent for all of its time."""
    return Task(_in_worker, (work, *arguments), seconds, math.inf, grace=_GRACE, memory=MOST_GROWTH, cap=seconds)


def _failed_audit(name: str, cause: object) -> MechanismError:
    return MechanismError(f"the solver's table failed its audit for {name}: {cause}")


class _Supervisor:
    def __init__(self, question: Question, options: Options) -> None:
        self.question, self.options = question, options
        self.cap = options.seconds or USUAL_SECONDS
        self.started = time.monotonic()
        self.result = blank_answer(question)
        """What is known so far."""

    def seconds_left(self) -> float:
        return max(0.01, self.started + self.cap - time.monotonic())

    def status(self) -> str:
        return f"{self.result.profiles:,} profiles: {time.monotonic() - self.started:.0f} s of at most {self.cap:g}"

    def _perform(self, pool: Pool, seconds: float, work: Callable[..., Any], *arguments: Any) -> Any:
        reply = pool.perform(task_of(work, arguments, seconds))
        if reply is None:
            raise _Stopped
        if not isinstance(reply, WorkerLost):
            return reply
        if reply.out_of_memory:
            raise InputError(f"too large: {reply.cause}. Try a smaller --size")
        if not reply.hung:
            raise MechanismError(f"the prover failed: {reply.cause}")
        is_users = reply.whereabouts is not None and reply.whereabouts.place and reply.whereabouts.culprit != SOLVER
        raise _Stopped(reply.cause if is_users else "")

    def _audit(self) -> None:
        """Raises unless the engine verifies each of the table's claims."""
        mechanism = TableMechanism(self.question.setting, self.question.properties, self.result.document())
        audits = ask_claims(((mechanism, claim) for claim in mechanism.claims), Options())
        for audit in audits:
            budget = attrs.evolve(audit.budget, seconds=self.seconds_left(), cases=_EVERY_CASE, strict=False)
            (found,) = results_of([attrs.evolve(audit, budget=budget)], self.options.workers)
            if found.verdict == "unrefuted":
                raise _Stopped(
                    "" if found.scope.cut_short else f"the audit of {found.property} covered {found.scope.text}"
                )
            if found.verdict == "error" and found.witness is None and found.scope.skipped_cases:
                raise InputError(f"the mechanism assumes too much away for {found.property}: {found.error}")
            if found.verdict == "refuted" and found.witness is not None and isinstance(found.witness.gain, float):
                raise _Stopped(f"the table that was found misses {found.property} by what may be rounding")
            if found.verdict != "verified":
                raise _failed_audit(found.property, found.witness.reason if found.witness else found.error)

    def run(self) -> None:
        options = self.options
        with open_pool(self.question, 1, options.cluster, options.executor) as pool:
            planned = self._perform(pool, max(self.cap, _LEAST_TO_PLAN), plan)
            self.result = attrs.evolve(self.result, sizes=[planned.size], **planned._asdict())
            self.result = self._perform(pool, self.seconds_left(), answer, self.result)
            if self.result.answer == "possible" and self.result.multisets:
                flaw = self._perform(pool, self.seconds_left(), first_flaw, self.result)
                if flaw:
                    raise _failed_audit(*flaw)
        if self.result.answer == "possible" and not self.result.multisets:
            self._audit()


def prove(question: Question, options: Options, show_progress: bool = False) -> ProofResult:
    """The answer. "possible" is given only once the table has passed an exhaustive audit."""
    if not question.is_linear:
        import_extra("pysat.solvers", "prove")
    supervisor = _Supervisor(question, options)
    try:
        with progress(supervisor.status, show_progress):
            supervisor.run()
    except _Stopped as stopped:
        result = attrs.evolve(supervisor.result, answer="unknown", reason=str(stopped) or supervisor.result.reason)
        return result if question.goal is not None else attrs.evolve(result, table=None, menu=None)
    result = supervisor.result
    return result if result.answer == "unknown" else attrs.evolve(result, certified=True, reason="")
