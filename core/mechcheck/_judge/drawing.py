"""What one task makes of a mechanism's draws: an exact lottery where it can, and otherwise an estimate."""

import contextlib
import enum
import functools
import math
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import attrs

from mechcheck._base.errors import calls_into
from mechcheck._judge.chance.sources import BranchListing, Chance
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.skipping import Skipped
from mechcheck._model.outcomes import EstimatedLottery, Lottery, Sample, Unfinished, draws
from mechcheck._model.result import Randomness
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime

UNFINISHED = "the mechanism did not finish"

MOST_BRANCHES = 5040
"""Of one call's draws, so many are listed. That is every order of seven agents."""
_CALLS_IN_A_CASE = 2
"""A further branch or seed takes less work than a new instance does."""
_LISTING_SECONDS = 2.0
"""What `run` spends on the chances, beyond the one draw that it was asked for."""


class Care(enum.IntEnum):
    """How closely each call is looked at. A task begins with the least care, and is done again if it needs more."""

    NONE = 0
    """Calls are made as they are. Only afterwards is it asked whether any of them drew."""
    DRAWS = 1
    """The draws of each call are listed, or else seeded."""
    IDENTIFIERS = 2
    """Identifiers from `uuid` count as draws too, since they have been seen to decide an outcome."""


class NeedsCare(BaseException):
    """The task must be done again, with this much care. With `one_by_one`, it must make no batches."""

    def __init__(self, care: Care, one_by_one: bool = False) -> None:
        self.care, self.one_by_one = care, one_by_one


@attrs.frozen
class DrawnAnswer:
    """The answer of a call that drew. It is in standard form, since each draw had to be kept from the next call."""

    outcome: Any


def is_estimate(answer: Any) -> bool:
    """Whether a raw answer stands for draws that could not be listed."""
    return type(answer) is DrawnAnswer and type(answer.outcome) is EstimatedLottery


class Call(NamedTuple):
    """The mechanism at one instance."""

    make: Callable[[], Any]
    """Gives its raw answer."""
    accept: Callable[[Any], Any]
    """Puts that in standard form."""
    is_same: Callable[[Any, Any], bool]
    guarded: Callable[[Callable[[], Any]], Any]
    """Does something long after the call, and tells of a crash in it as of one in the call."""


def _answer_of(listing: BranchListing) -> Any:
    """The lottery of a finished listing; but the outcome itself, where there is only one."""
    outcomes = [outcome for outcome, _ in listing.chances]
    unfinished = [outcome for outcome in outcomes if isinstance(outcome, Unfinished)]
    if unfinished or not listing.has_drawn:
        return (unfinished or outcomes)[0]
    return DrawnAnswer(outcomes[0] if len(outcomes) == 1 else Lottery(listing.chances))


class Drawing:
    """Makes code that draws behave as the lottery that it defines.

    Most mechanisms draw nothing, and must not pay for those that do. So a task begins without `Care`, and makes its
    calls as they are. `require_care` then says whether a source of chance has been used. If one has, the work is
    thrown away and done again with care, and each call goes through `answer`:

    - Where the branches can be listed, the call is made once for each, and the answer is their `Lottery`. From there
      on, nothing can tell it from a lottery that the mechanism has returned.
    - Otherwise the answer is an `EstimatedLottery`, which makes the call under any seed on demand. All of a task's
      estimates use the seeds of one `sample`, so the truth and a lie meet the same luck. `estimates.py` compares them.

    An identifier from `uuid` is no draw, as long as it decides nothing. To see whether it does, a call that makes some
    is made again with identifiers of the opposite order.
    """

    def __init__(self, chance: Chance, care: Care) -> None:
        self.chance, self.care = chance, care
        self.most_branches = MOST_BRANCHES
        self.sample = Sample()
        self.randomness: Randomness | None = None
        self.why_estimated = ""
        """It completes the sentence "The mechanism …"."""
        self.has_used_care = False
        """Some call has moved a generator, so the next task may as well begin with care."""
        self._further_calls = 0
        self._has_seen_a_change = self._has_seen_identifiers = False

    @property
    def cost(self) -> int:
        """In cases: that of the calls for further branches and seeds, which the heartbeat does not count."""
        return self._further_calls // _CALLS_IN_A_CASE

    def require_care(self, thoroughly: bool) -> None:
        """While the sources are watched: raise `NeedsCare` if calls without care may have met a draw."""
        if not self.care and (self._has_seen_a_change or self.chance.may_have_drawn(thoroughly)):
            raise NeedsCare(Care.DRAWS)

    def note_a_changed_answer(self) -> None:
        """That may be the only sign of a generator deep in a library, or of identifiers that decide."""
        if self.care is Care.DRAWS and self._has_seen_identifiers:
            raise NeedsCare(Care.IDENTIFIERS)
        self._has_seen_a_change = True

    @contextlib.contextmanager
    def confirming(self) -> Iterator[None]:
        """While this lasts, all that can be listed is listed, and estimates compare on fresh seeds.

        Afterwards, `randomness` is "estimated" only if one of these calls was.
        """
        most_branches, start = self.most_branches, self.sample.seeds.start
        self.most_branches, self.sample.is_confirming = MOST_BRANCHES, True
        self.randomness = self.randomness and "exact"
        try:
            yield
        finally:
            self.most_branches = most_branches
            self.sample.start_at(start)

    def _listing(self, call: Call, identifiers_fall: bool = False) -> BranchListing:
        listing = self.chance.listing(call.make, call.accept, self.most_branches, call.is_same, identifiers_fall)
        self._further_calls += listing.calls - 1
        self._has_seen_identifiers |= listing.uses_identifiers
        self.has_used_care |= listing.has_drawn or listing.has_seeded
        return listing

    def _do_identifiers_decide(self, call: Call, listing: BranchListing) -> bool:
        if not listing.uses_identifiers or listing.why_given_up is not None:
            return listing.reads_identifiers
        if isinstance(answer := _answer_of(listing), Unfinished):
            return False
        outcome, other = call.accept(answer), self._listing(call, identifiers_fall=True)
        return other.why_given_up is not None or not call.is_same(outcome, call.accept(_answer_of(other)))

    def answer(self, call: Call) -> Any:
        """The raw answer of a call that draws nothing, and the lottery of one that does."""
        listing = self._listing(call)
        if listing.uses_identifiers and self.care is Care.IDENTIFIERS:
            return self._estimate(call, listing.why_given_up or "lets identifiers from uuid decide its outcome")
        if self._do_identifiers_decide(call, listing):
            raise NeedsCare(Care.IDENTIFIERS)
        if listing.why_given_up is not None:
            return self._estimate(call, listing.why_given_up)
        if listing.has_drawn:
            self.randomness = self.randomness or "exact"
        return _answer_of(listing)

    def _estimate(self, call: Call, why: str) -> DrawnAnswer:
        @calls_into("the mechanism")
        def draw(seed: int) -> Any:
            HEARTBEAT.beat()
            self._further_calls += 1
            with self.chance.seeded(seed, with_identifiers=self.care is Care.IDENTIFIERS):
                if seed in Sample.RIGGED:
                    # No witness could show a crash on such a draw, so a fair one takes its place.
                    with contextlib.suppress(Exception, Skipped), self.chance.rigged(seed):
                        return call.accept(call.make())
                return call.accept(call.make())

        @functools.cache
        def finished_draw(seed: int) -> Any:
            if isinstance(outcome := call.guarded(lambda: draw(seed)), Unfinished):
                raise Undecided(UNFINISHED)
            return outcome

        self.randomness, self.why_estimated = "estimated", why
        estimate = EstimatedLottery(finished_draw, sample=self.sample)
        # A draw that crashes, or is assumed away, should do so here, where the caller expects that.
        draws(estimate)
        return DrawnAnswer(estimate)

    def answer_of_a_batch(self, make: Callable[[], Any]) -> Any:
        """One draw for a whole batch is no row's lottery, so a mechanism that draws gets its profiles one by one."""
        listing = self.chance.listing(make, lambda answer: answer, most_branches=1)
        if listing.has_drawn:
            raise NeedsCare(self.care, one_by_one=True)
        return listing.chances[0][0]

    def one_draw(self, call: Call, seed: int) -> tuple[Any, Lottery | None]:
        """For `run`: the outcome that a seed picks, and the lottery, if there is one and it is soon listed."""
        started = time.monotonic()
        answer, has_drawn, has_identifiers = self.chance.answer_if_seeded(call.make, seed, with_identifiers=False)
        self.most_branches = min(MOST_BRANCHES, int(_LISTING_SECONDS / max(time.monotonic() - started, 1e-6)))
        # An answer is never lost for want of time to read it.
        deadline, HEARTBEAT.deadline = HEARTBEAT.deadline, math.inf
        outcome = call.accept(answer)
        self.randomness = "estimated" if has_drawn else None
        if (has_drawn or has_identifiers) and self.most_branches and not isinstance(outcome, Unfinished):
            HEARTBEAT.deadline = deadline
            # Whatever goes wrong on another branch, the draw in hand stands.
            with contextlib.suppress(Exception, OutOfTime):
                return self._with_lottery(call, seed, outcome)
        return outcome, None

    def _with_lottery(self, call: Call, seed: int, outcome: Any) -> tuple[Any, Lottery | None]:
        listing = self._listing(call)
        if self._do_identifiers_decide(call, listing):
            self.randomness = "estimated"
            return call.accept(self.chance.answer_if_seeded(call.make, seed, with_identifiers=True)[0]), None
        if listing.why_given_up is not None:
            return outcome, None
        self.randomness = "exact" if listing.has_drawn else None
        return outcome, Lottery(listing.chances) if listing.has_drawn else None
