"""The supervisor's side of one question: hand out tasks in order, and turn their reports into a result."""

import contextlib
import math
import time
from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from mechcheck._base.errors import MechanismError
from mechcheck._base.numbers import Number
from mechcheck._judge.trial import AuditSpec
from mechcheck._model.result import Manipulability, Regret, Result, Scope, Verdict, Witness
from mechcheck._model.space import show_size
from mechcheck._search.attempt import Report, Work, attempt
from mechcheck._search.plan import covers
from mechcheck._workers.pool import Pool
from mechcheck._workers.supervisor import WorkerLost
from mechcheck._workers.worker import Task

USUAL_SECONDS = 300.0
_USUAL_PATIENCE = 10.0


@attrs.frozen(kw_only=True)
class Budget:
    cases: int
    strict: bool = False
    """Someone chose `cases`, so even a finite space is not enumerated beyond it."""
    seconds: float | None = None
    statistics: bool = False
    """Go on after a manipulation, to count the manipulable profiles."""


class Inquiry:
    """`blank` is the result before anything is known."""

    def __init__(self, question: AuditSpec, budget: Budget, blank: Result) -> None:
        self.question, self.budget, self.blank = question, budget, blank
        self.started = self.finished = self.complete = self.cut_short = False
        self.exhaustive_cases = self.sampled_cases = self.undecided = 0
        self.why_undecided = ""
        self.sizes: list[dict[str, int]] = []
        self.remarks: list[str] = []
        self.witness: Witness | None = None
        self.error: str | None = None
        self.largest_gain: Number | None = None
        self.worst_ratio: Number | None = None
        self.agents: dict[str, Regret] | None = None
        self.manipulability: Manipulability | None = None
        self.deadline = math.inf

    def start(self, pool: Pool, index: int, alone: bool) -> None:
        self.pool, self._index, self.started = pool, index, True
        self.width = pool.width if alone else 1
        self.deadline = time.monotonic() + (self.budget.seconds or USUAL_SECONDS)

    @property
    def settled(self) -> bool:
        return self.witness is not None or self.error is not None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def _tasks(self, jobs: Iterable[tuple[Any, ...]]) -> Iterator[Task]:
        seconds = self.budget.seconds
        patience = _USUAL_PATIENCE if seconds is None else max(2.0, seconds / 2)
        for job in jobs:
            if not self.seconds_left:
                self.cut_short = True
                return
            yield Task(attempt, (self._index, *job), self.seconds_left, patience)

    def _autopsy(self, task: Task, casualty: WorkerLost) -> Report:
        """Run the task again as far as the fatal call, to learn its instance."""
        if casualty.overdue:
            return Report(timed_out=True)
        again = self.pool.perform(attrs.evolve(task, trap=casualty.calls)) if casualty.calls else None
        trapped = again.witness if isinstance(again, Report) and again.error == "" else None
        return Report(error=casualty.cause, witness=trapped and attrs.evolve(trapped, reason=casualty.cause))

    def reports(self, jobs: Iterable[tuple[Any, ...]]) -> Iterator[Report]:
        """The report of each job, in order. A job is a `Work` and its arguments."""
        ahead = 2 * self.width - 1 if self.width > 1 else 0
        try:
            with contextlib.closing(self.pool.map(self._tasks(jobs), ahead)) as replies:
                for task, reply in replies:
                    yield self._autopsy(task, reply) if isinstance(reply, WorkerLost) else reply
        except MechanismError as error:
            yield Report(error=str(error))

    def record(self, report: Report, exhaustive: bool = False) -> None:
        self.exhaustive_cases += report.cases * exhaustive
        self.sampled_cases += report.cases * (not exhaustive)
        self.undecided += report.undecided
        self.why_undecided = report.why_undecided or self.why_undecided
        self.cut_short |= report.timed_out
        self.witness, self.error = report.witness, report.error
        self.note_extremes(report)

    def note_extremes(self, report: Report) -> None:
        self.largest_gain = max(filter(None, (self.largest_gain, report.largest_gain)), default=None)
        self.worst_ratio = max(filter(None, (self.worst_ratio, report.worst_ratio)), default=None)

    def run(self, jobs: Iterable[tuple[Any, ...]], exhaustive: bool = False) -> None:
        for report in self.reports(jobs):
            self.record(report, exhaustive)
            if self.settled:
                return

    def run_one(self, work: Work, *arguments: Any, exhaustive: bool = False) -> Report:
        report = next(self.reports([(work, *arguments)]), Report(timed_out=True))
        self.record(report, exhaustive)
        return report

    def _largest_sizes(self) -> list[dict[str, int]]:
        return [a for a in self.sizes if not any(b is not a and covers(b, a) for b in self.sizes)]

    def _text(self) -> str:
        parts = []
        if self.blank.scope.kind == "space":
            if sizes := " and ".join(map(show_size, self._largest_sizes()[-3:])):
                every = "the whole space" if self.complete else "every case"
                parts.append(f"{every} up to {sizes} ({self.exhaustive_cases:,} profiles)")
            elif self.exhaustive_cases:
                parts.append(f"{self.exhaustive_cases:,} listed profiles")
            if self.sampled_cases:
                parts.append(f"{self.sampled_cases:,} generated cases")
        if self.undecided:
            parts.append(f"{self.undecided:,} undecided, as {self.why_undecided}")
        if not self.finished:
            parts.append("interrupted")
        elif self.cut_short and not self.settled:
            parts.append(f"cut short by the cap of {self.budget.seconds or USUAL_SECONDS:g} s")
        return "; ".join([*parts, *self.remarks]) or "no case"

    def result(self) -> Result:
        cases, error = self.exhaustive_cases + self.sampled_cases, self.error
        verdict: Verdict = "verified" if self.complete and self.finished and not self.undecided else "unrefuted"
        if error is None and self.witness is None and not cases:
            error = f"no case was judged: {self._text()}"
        if error is not None or self.witness is not None:
            verdict = "refuted" if error is None else "error"
        scope: Scope = attrs.evolve(
            self.blank.scope,
            text=self._text(),
            exhaustive=self._largest_sizes(),
            exhaustive_cases=self.exhaustive_cases,
            sampled_cases=self.sampled_cases,
            undecided_cases=self.undecided,
            cut_short=(self.cut_short and not self.settled) or not self.finished,
        )
        return attrs.evolve(
            self.blank,
            verdict=verdict,
            cases=cases,
            scope=scope,
            witness=self.witness,
            error=error,
            agents=self.agents,
            manipulability=self.manipulability,
            largest_gain=self.largest_gain if verdict == "refuted" else None,
            worst_ratio=self.worst_ratio,
        )
