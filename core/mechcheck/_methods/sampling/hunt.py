"""Hunting for a violation among generated instances, and the searches that plugins add."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import Any

from mechcheck._base.errors import calls_into
from mechcheck._base.registry import Kind
from mechcheck._engine.evidence import Evidence
from mechcheck._engine.task import Job
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case, hunt
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._methods.sampling.edges import either_side_of_an_edge
from mechcheck._methods.sampling.landmarks import derived, landmarks_of
from mechcheck._methods.sampling.shapes import reshaped
from mechcheck._model.outcomes import Sample
from mechcheck._types.dice import Dice
from mechcheck._workers.heartbeat import OutOfTime

CHUNK = 500

_ROUNDS_BETWEEN_RERUNS = 5
_DENSE_SHARE = 0.25
_SHAPED_SHARE_IF_DENSE = 0.4
_SHAPED_SHARE = 0.1
_DERIVED_SHARE = 0.25
_EDGE_SHARE = 0.2
"""Of the calls. The other shares are of the instances."""
_WALK = 20
"""About how many calls it takes to reach an edge."""
_MOST_BRANCHES = 200
"""A hunt makes many calls, so it estimates a larger lottery. Its witness is still confirmed exactly if it can be."""
_SEEDS = 10**6


class Hunt:
    """What a `Search` is given: the means to make instances for one audit, and to have them judged.

    mechcheck judges, shrinks and confirms whatever a search proposes, so a search cannot cause a false verdict.
    You never make a `Hunt` yourself.

    Attributes:
        setting: The setting of the mechanism under audit.
        region: The sizes, domains and parameters to which the audit keeps.
        seed: The audit's seed. Seed any randomness of your own from it, so that results repeat.
        dice: Random choices that are already seeded, for `generate`.
        cases: How many calls of the mechanism this search may use.
    """

    def __init__(self, trial: Trial, evidence: Evidence, label: object, cases: int) -> None:
        self.setting, self.region, self.seed = trial.space.setting, trial.region, trial.question.seed
        self._landmarks = landmarks_of(trial.question)
        self._derived = derived(self._landmarks)
        self.dice = Dice.seeded((self.seed, label), self._landmarks)
        self.cases = cases
        self._trial, self._evidence, self._left = trial, evidence, cases
        self._rounds = self._edge_calls = 0
        self._case: Case | None = None
        self._first_seed = zlib.crc32(repr((self.seed, label)).encode()) % _SEEDS
        trial.drawing.most_branches = _MOST_BRANCHES

    def generate(self, dice: Dice) -> Any:
        """Make an instance within the region. Every random choice comes from `dice`, such as `hunt.dice`."""
        return self._trial.space.generate(dice)

    def propose(self, instance: Any) -> bool:
        """Look for a violation at an instance and near it.

        An instance outside the region is not judged, and costs one call of the budget.

        Returns:
            True if the search should go on. False once a violation is found, or the budget is spent.
        """
        if self._case is None and self._left > 0:
            if self._trial.space.holds(instance):
                # A search may draw for itself, as Hypothesis does. That is not the mechanism's doing.
                self._trial.drawing.chance.start_afresh()
                self._case = self._examine(instance)
                self._trial.drawing.require_care(thoroughly=self._case is not None)
            else:
                self._left -= 1
        return self._case is None and self._left > 0

    def remark(self, text: str) -> None:
        """Add a sentence to the result's scope. It is given a capital and a full stop if it lacks them."""
        self._trial.remarks[text] = None

    def _fresh(self) -> Any:
        """The next generated instance. Small sizes were listed in full, so many lie just above those."""
        dice = self.dice
        is_derived = dice.chance(_DERIVED_SHARE)
        dice.landmarks = dice.sample(self._derived, 4) if is_derived else self._landmarks
        dice.dense = dice.chance(_DENSE_SHARE)
        instance = self.generate(dice)
        is_shaped = dice.chance(_SHAPED_SHARE_IF_DENSE if dice.dense else _SHAPED_SHARE)
        dice.dense = False
        return reshaped(self._trial.space, instance, dice) if is_shaped and not self.region.exact else instance

    def _hunt(self, instance: Any) -> Case | None:
        """Hunt at one instance. Only answers within one hunt are compared: the walk to an edge judges nothing."""
        trial, answered = self._trial, self._trial.answered
        case = hunt(trial, instance, self.dice)
        self._evidence.compared |= trial.answered - answered > 1
        return case

    def _at_an_edge(self, instance: Any) -> Case | None:
        """Hunt on both sides of an edge, if edges have not had their share of the calls yet."""
        trial, calls = self._trial, self._trial.calls
        if trial.fixed or self._edge_calls + _WALK > _EDGE_SHARE * (self.cases - self._left):
            return None
        try:
            sides = either_side_of_an_edge(trial, instance, self.dice)
            return next(filter(None, map(self._hunt, sides)), None)
        finally:
            self._edge_calls += trial.calls - calls

    def _examine(self, instance: Any) -> Case | None:
        trial, evidence = self._trial, self._evidence
        self._rounds += 1
        # A rare draw would never be seen if every instance had the same seeds.
        trial.drawing.sample.start_at(self._first_seed + self._rounds * Sample.FIRST)
        calls, answered, draws, case = trial.calls, trial.answered, trial.drawing.cost, None
        try:
            if self._rounds % _ROUNDS_BETWEEN_RERUNS == 1:
                trial.rerun(instance, trial.run(instance))
                calls, answered = trial.calls, trial.answered
            case = self._hunt(instance) or self._at_an_edge(instance)
        except Undecided as why:
            evidence.undecide(1, why)
            answered = trial.answered
        except Skipped:
            pass
        finally:
            self._left -= max(1, trial.calls - calls) + trial.drawing.cost - draws
        evidence.sampled += trial.answered - answered
        return case


class Search(ABC):
    """A plugin's own way to choose instances. It is used whenever an audit samples a space.

    Subclass it, set `name`, and write `find`. Return an instance of it from the hook `mechcheck_searches`.

    Attributes:
        name: A short name for the search. It also seeds the dice that the search is given.

    Example:
        This search proposes generated instances until it is told to stop::

            class Plain(Search):
                name = "plain"

                def find(self, hunt):
                    while hunt.propose(hunt.generate(hunt.dice)):
                        pass
    """

    name: str

    @abstractmethod
    def find(self, hunt: Hunt) -> None:
        """Call `hunt.propose` with instances, until it returns False or there are no more."""


SEARCHES: Kind[Search] = Kind("search", "mechcheck_searches", Search)


@calls_into("a plugin's search")
def run_search(trial: Trial, evidence: Evidence, place: int, cases: int) -> Case | None:
    """One of the searches that plugins offer."""
    search: Search = trial.question.searches[place]
    view = Hunt(trial, evidence, search.name, cases)
    search.find(view)
    trial.drawing.chance.start_afresh()
    return view._case


def run_chunk(trial: Trial, evidence: Evidence, chunk: int, cases: int) -> Case | None:
    """A seeded chunk of generated instances. It goes on after a manipulation, to see how large gains get."""
    view = Hunt(trial, evidence, chunk, cases)
    first, sample, first_seed = None, trial.drawing.sample, 0
    try:
        while view._left > 0 and (first is None or trial.largest_gain is not None):
            case = view._examine(trial.question.instance or view._fresh())
            if first is None:
                first, first_seed = case, sample.seeds.start
    except OutOfTime:
        if first is None:
            raise
    sample.start_at(first_seed)
    return first


def chunks(cases: int) -> Iterator[Job[None]]:
    """Jobs that sample this many cases between them. Each has its own seed, so any worker may take it."""
    cases = max(1, cases)
    for number, start in enumerate(range(0, cases, CHUNK)):
        yield partial(run_chunk, chunk=number, cases=min(CHUNK, cases - start))
