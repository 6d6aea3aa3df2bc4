"""Handing one audit's tasks to the workers, in order and within the cap."""

import contextlib
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import attrs

from mechcheck._base.errors import MechanismError
from mechcheck._engine.evidence import Evidence
from mechcheck._engine.task import Work, run_task
from mechcheck._judge.spec import AuditSpec
from mechcheck._workers.pool import Pool
from mechcheck._workers.supervisor import WorkerLost
from mechcheck._workers.worker import Task

USUAL_SECONDS = 300.0
MOST_GROWTH = 1_400_000_000
"""In bytes. With Python and its libraries, a worker stays under 2 GB."""

_USUAL_PATIENCE = 30.0

Job: TypeAlias = tuple[Work, *tuple[Any, ...]]
"""A function for a worker, and its arguments after the trial and the tally."""


@attrs.frozen(kw_only=True)
class Budget:
    """How much an audit may do."""

    cases: int
    strict: bool = False
    """Someone chose `cases`, so even a finite space is not listed beyond it."""
    seconds: float | None = None
    statistics: bool = False
    """Go on after a manipulation, to count the manipulable profiles."""

    @property
    def cap(self) -> float:
        """The seconds that it may take."""
        return self.seconds or USUAL_SECONDS


class Dispatcher:
    """A method's link to the workers. `earlier` is all the evidence of this audit so far."""

    def __init__(
        self, spec: AuditSpec, budget: Budget, pool: Pool, place: int, earlier: Sequence[Evidence], width: int = 1
    ) -> None:
        self.spec, self.budget, self.earlier = spec, budget, earlier
        self.width = width
        """How many workers this audit may use at once."""
        self.deadline = time.monotonic() + budget.cap
        self._pool, self._place = pool, place

    @property
    def seconds_left(self) -> float:
        return 0.0 if self._pool.interrupted else max(0.0, self.deadline - time.monotonic())

    def _task(self, job: Job, seconds: float) -> Task:
        known_crashes = {signature for evidence in self.earlier for signature in evidence.crashes}
        return Task(
            run_task,
            (self._place, self.spec.ignores_tiny_gains, known_crashes, *job),
            seconds,
            patience=_USUAL_PATIENCE if self.budget.seconds is None else math.inf,
            cap=self.budget.cap,
            memory=MOST_GROWTH if self.spec.instance is None else None,
        )

    def _locate_crash(self, task: Task, lost: WorkerLost) -> Evidence:
        """Run the task again as far as the fatal call, to learn its instance."""
        if lost.overdue:
            return Evidence(cut_short=True)
        if lost.out_of_memory:
            return Evidence(undecided=1, why_undecided="it would not fit in memory")
        again = self._pool.perform(attrs.evolve(task, trap=lost.calls)) if lost.calls else None
        if not isinstance(again, Evidence) or again.witness is None or again.witness.reason:
            return Evidence(error=lost.cause)
        return Evidence(error=lost.cause, witness=attrs.evolve(again.witness, reason=lost.cause))

    def _replies(self, tasks: Iterable[Task]) -> Iterator[Evidence]:
        ahead = 2 * self.width - 1 if self.width > 1 else 0
        try:
            with contextlib.closing(self._pool.map(tasks, ahead)) as replies:
                for task, reply in replies:
                    yield self._locate_crash(task, reply) if isinstance(reply, WorkerLost) else reply
        except MechanismError as error:
            yield Evidence(error=str(error))

    def each(self, jobs: Iterable[Job]) -> Iterator[Evidence]:
        """The evidence of each job, in order, until one settles the audit or the time is up."""
        time_was_up = False

        def tasks() -> Iterator[Task]:
            nonlocal time_was_up
            for job in jobs:
                time_was_up = not self.seconds_left
                if time_was_up:
                    return
                yield self._task(job, self.seconds_left)

        for evidence in self._replies(tasks()):
            yield evidence
            if evidence.settles:
                return
        if time_was_up:
            yield Evidence(cut_short=True)

    def one(self, work: Work, *arguments: Any, seconds: float | None = None) -> Evidence:
        """The evidence of one job. With `seconds`, it has that long, whether the cap leaves more or less."""
        if seconds is None and not self.seconds_left:
            return Evidence(cut_short=True)
        return next(self._replies([self._task((work, *arguments), seconds or self.seconds_left)]))
