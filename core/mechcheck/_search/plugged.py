"""Searches that plugins add."""

from abc import ABC, abstractmethod
from typing import Any

from mechcheck._base.registry import Kind
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case
from mechcheck._judge.trial import Trial
from mechcheck._search.attempt import Report
from mechcheck._search.landmarks import landmarks
from mechcheck._types.dice import Dice


class Hunt:
    """A search's view of one audit. The core judges, shrinks and confirms whatever the search proposes."""

    def __init__(self, trial: Trial, report: Report, label: object, cases: int) -> None:
        self.setting, self.region, self.seed = trial.space.setting, trial.region, trial.question.seed
        self.dice = Dice.seeded((self.seed, label), landmarks(trial.question.mechanism.function))
        self._trial, self._report, self._left = trial, report, cases
        self._rounds = 0
        self._case: Case | None = None

    def generate(self, dice: Dice) -> Any:
        """An instance of the region, made with these dice."""
        return self._trial.space.generate(dice)

    def propose(self, instance: Any) -> bool:
        """Look for a violation at and near an instance. False means stop: one is found, or the budget is spent."""
        if self._case is None and self._left > 0:
            given = self._trial.space.holds(instance)
            self._case = self._examine(instance) if given else None
            self._left -= not given
        return self._case is None and self._left > 0

    def _examine(self, instance: Any) -> Case | None:
        trial, report = self._trial, self._report
        self._rounds += 1
        before = trial.calls
        try:
            if self._rounds % 5 == 1:
                trial.rerun(instance, trial.run(instance))
                before = trial.calls
            case = trial.question.property.hunt(trial, instance, self.dice)
        except Undecided as why:
            report.undecide(1, why)
            return None
        finally:
            self._left -= max(1, trial.calls - before)
        report.cases += trial.calls - before
        return case


class Search(ABC):
    name: str

    @abstractmethod
    def find(self, hunt: Hunt) -> None:
        """Call `hunt.propose` with instances, until it returns False or there are no more."""


SEARCHES: Kind[Search] = Kind("search", "mechcheck_searches", Search)


def run_search(trial: Trial, report: Report, place: int, cases: int) -> Case | None:
    search: Search = trial.question.searches[place]
    hunt = Hunt(trial, report, search.name, cases)
    search.find(hunt)
    return hunt._case


def run_chunk(trial: Trial, report: Report, chunk: int, cases: int) -> Case | None:
    """A seeded chunk of generated instances. It goes on after a manipulation, to see how large gains get."""
    hunt = Hunt(trial, report, chunk, cases)
    first = None
    while hunt._left > 0 and (first is None or trial.largest_gain is not None):
        case = hunt._examine(trial.question.instance or hunt.generate(hunt.dice))
        first = first or case
    return first
