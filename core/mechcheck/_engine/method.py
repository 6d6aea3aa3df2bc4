"""What a method is: its budget, and its link to the workers."""

import contextlib
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import attrs

from mechcheck._base.errors import MechanismError
from mechcheck._engine.evidence import Evidence, ScopePart
from mechcheck._engine.task import Job, Reply, run_task
from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._workers.driver import NO_MEMORY, USUAL_SECONDS, Driver
from mechcheck._workers.heartbeat import WINDING_UP_SECONDS
from mechcheck._workers.supervisor import WorkerLost
from mechcheck._workers.worker import Task

T = TypeVar("T")

_USUAL_PATIENCE = 30.0
_MOST_OUT_OF_MEMORY = 3
"""After so many tasks of an audit have run out of memory, a series of jobs is given up."""


@attrs.frozen(kw_only=True)
class Budget:
    """How much an audit may do."""

    cases: int
    strict: bool = False
    """Someone chose `cases`, so even a finite space is not listed beyond it."""
    walked: int = 0
    """The cases of a walk that goes first. Unless the budget is strict, they are beside `cases`."""
    seconds: float | None = None
    statistics: bool = False
    """Go on after a manipulation, to count the manipulable profiles."""

    @property
    def cap(self) -> float:
        """The seconds that it may take."""
        return self.seconds or USUAL_SECONDS


class Dispatcher:
    """A method's link to the workers. `earlier` is all the evidence of this audit so far.

    `one` and `each` are for jobs that look for a violation. `ask` and `ask_each` are for jobs that return a value too.
    """

    def __init__(
        self, spec: AuditSpec, budget: Budget, driver: Driver, place: int, earlier: Sequence[Evidence], width: int = 1
    ) -> None:
        self.spec, self.budget, self.earlier = spec, budget, earlier
        self.width = width
        """How many workers this audit may use at once."""
        self.deadline = time.monotonic() + budget.cap
        self._driver, self._place = driver, place

    @property
    def seconds_left(self) -> float:
        """Of this audit, which ends no later than its command."""
        return max(0.0, min(self._driver.seconds_left, self.deadline - time.monotonic()))

    def _task(self, job: Job[T], seconds: float) -> Task[Reply[T]]:
        known_crashes = {signature for evidence in self.earlier for signature in evidence.crashes}
        arguments = self._place, self.spec.ignores_tiny_gains, known_crashes, job
        patience = _USUAL_PATIENCE if self.budget.seconds is None else math.inf
        return self._driver.task(run_task, arguments, seconds, patience=patience, cap=self.budget.cap)

    def _locate_crash(self, task: Task[Reply[T]], lost: WorkerLost) -> Evidence:
        """Run the task again as far as the fatal call, to learn its instance."""
        if lost.overdue:
            return Evidence(cut_short=True)
        if lost.out_of_memory:
            return Evidence(undecided=1, why_undecided=NO_MEMORY)
        again = self._driver.pool.perform(attrs.evolve(task, trap=lost.calls)) if lost.calls else None
        witness = again.evidence.witness if isinstance(again, Reply) else None
        if witness is None or witness.reason:
            return Evidence(error=lost.cause)
        return Evidence(error=lost.cause, witness=attrs.evolve(witness, reason=lost.cause))

    def _replies(self, tasks: Iterable[Task[Reply[T]]]) -> Iterator[Reply[T]]:
        ahead = 2 * self.width - 1 if self.width > 1 else 0
        try:
            with contextlib.closing(self._driver.pool.map(tasks, ahead)) as replies:
                for task, reply in replies:
                    # What earlier tasks have leaked may be to blame, and the next worker is a fresh one.
                    if isinstance(reply, WorkerLost) and reply.out_of_memory and self.seconds_left > 0:
                        reply = self._driver.pool.perform(attrs.evolve(task, seconds=self.seconds_left))
                    yield Reply(self._locate_crash(task, reply)) if isinstance(reply, WorkerLost) else reply
        except MechanismError as error:
            yield Reply(Evidence(error=str(error)))

    def _is_always_full(self) -> bool:
        return sum(each.why_undecided == NO_MEMORY for each in self.earlier) >= _MOST_OUT_OF_MEMORY

    def ask_each(self, jobs: Iterable[Job[T]]) -> Iterator[Reply[T]]:
        """The reply to each job, in order, until one settles the audit or the time is up."""
        time_was_up = False

        def tasks() -> Iterator[Task[Reply[T]]]:
            nonlocal time_was_up
            for job in jobs:
                time_was_up = not self.seconds_left
                if time_was_up:
                    return
                yield self._task(job, self.seconds_left)

        for reply in self._replies(tasks()):
            yield reply
            if reply.evidence.settles or (reply.evidence.why_undecided == NO_MEMORY and self._is_always_full()):
                return
        if time_was_up:
            yield Reply(Evidence(cut_short=True))

    def ask(self, job: Job[T], seconds: float | None = None) -> Reply[T]:
        """The reply to one job. With `seconds`, it has that long, whether the cap leaves more or less."""
        if seconds is None:
            seconds = self.seconds_left
        if seconds <= 0:
            return Reply(Evidence(cut_short=True))
        return next(self._replies([self._task(job, seconds)]))

    def each(self, jobs: Iterable[Job[None]]) -> Iterator[Evidence]:
        """The evidence of `ask_each`."""
        return (reply.evidence for reply in self.ask_each(jobs))

    def each_within(self, jobs: Iterable[Job[None]], cases: float) -> Iterator[Evidence]:
        """As `each`, but no further than until the mechanism's draws have cost this many cases."""
        for evidence in self.each(jobs):
            yield evidence
            cases -= evidence.cost_of_draws
            if cases < 0:
                return

    def one(self, job: Job[None]) -> Evidence:
        """The evidence of `ask`."""
        return self.ask(job).evidence

    def wind_up(self, job: Job[None]) -> Evidence:
        """As `one`, for a job that makes use of what was found. It has a moment even when the time is up."""
        return self.ask(job, max(self.seconds_left, WINDING_UP_SECONDS)).evidence


class Method(ABC):
    """A way of gathering evidence, such as enumeration or sampling.

    `gather` runs in the supervising process, and calls none of the users' code. It hands jobs to the dispatcher, and
    yields the evidence of each as it comes. A job is a function of a `Trial` and the `Evidence` to fill in:

        def judge_one(trial: Trial, evidence: Evidence, instance: Instance) -> Case | None:
            evidence.sampled += 1
            return Case(instance) if judge(trial, Case(instance)) else None

    A method cannot give a verdict. A case that it returns is shrunk and then confirmed by the property's own `judge`,
    so a wrong one is no false alarm. What it can do wrong is to claim `Coverage` of cases that it did not rule out.
    So each method is tested against a naive loop over the definition.
    """

    name: str | None = None
    """What `--method` and `scope.method` call it. A method that works on a file has none."""

    def __init__(self, alone: bool = False) -> None:
        self.alone = alone
        """The user named it, so no other follows."""

    def by_default(self, spec: AuditSpec) -> bool:
        """Whether it is tried when the user has named no method."""
        return True

    def objection(self, spec: AuditSpec) -> str | None:
        """Why it cannot serve this audit, if it cannot."""
        return None

    def vet(self, trial: Trial, budget: Budget) -> None:
        """In a worker, before any audit starts: raise `Unaskable` if the question cannot be asked."""
        return

    def scope(self, trial: Trial) -> list[ScopePart] | None:
        """In a worker: the parts of a file that `verified` would speak of. A space states its own."""
        return None

    @abstractmethod
    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        """Evidence as it comes, so that an interruption loses none."""
