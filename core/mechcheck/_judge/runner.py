"""The one place that calls a mechanism."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from types import CoroutineType
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

from mechcheck._base.copies import own_copy
from mechcheck._base.errors import InputError, MechanismError, calls_into, raised, stack_of
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.values import is_immutable, show_value
from mechcheck._judge.chance.sources import Chance, Unfollowed
from mechcheck._judge.drawing import Call, Care, Drawing, DrawnAnswer, NeedsCare
from mechcheck._judge.preferences import OUT, Undecided
from mechcheck._judge.showing import show_answer
from mechcheck._judge.skipping import Skipped
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.outcomes import EstimatedLottery, LargeLottery, Lottery, NoneExists, Unfinished, draws
from mechcheck._model.parameter_set import CustomInstance
from mechcheck._model.setting import Setting
from mechcheck._workers.heartbeat import CALLS, HEARTBEAT, OutOfTime

if TYPE_CHECKING:
    from mechcheck._model.rows import Array

NEIGHBOURS = "A row of a batch must not depend on its neighbours"
_NO_FUNCTION = "It must not depend on the clock, on earlier calls, or on chance from a file or another process"
_SEEDS_COMPARED = 2

LookAlike: TypeAlias = Callable[[Instance, Any, Any], bool]
"""Whether two outcomes of an instance differ only in what nothing reads."""


class Failure(MechanismError):
    """The mechanism failed on this instance."""

    def __init__(self, message: str, instance: Instance | None, cause: BaseException | None = None) -> None:
        super().__init__(message)
        self.instance, self.__cause__ = instance, cause

    @property
    def signature(self) -> str:
        """Equal for failures that are one crash: the same exception, from the same line."""
        cause = self.__cause__ or self
        places = [f"{frame.function}:{frame.line}" for frame in stack_of(cause)[-1:]]
        return " ".join([type(cause).__name__, *places])


class FatalCall(BaseException):
    """The next call hung or killed an earlier worker. It is not made again; only its instance is wanted."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance


_NO_CRASHES = (OutOfTime, Skipped, Failure, NeedsCare, Undecided)


def _crash(error: BaseException, instance: Instance) -> Failure:
    if isinstance(error, Unfollowed):
        return Failure(str(error), instance)
    return Failure(raised(error, "the mechanism"), instance, error)


def accept(setting: Setting, instance: Instance, returned: Any) -> Any:
    """A mechanism's answer in standard form. Raises MechanismError for nonsense."""
    if returned is NoneExists:
        return OUT
    if type(returned) is DrawnAnswer:
        return returned.outcome
    if type(returned) is CoroutineType:
        returned.close()
        raise MechanismError("the mechanism returned a coroutine; make it an `async def`, and await that there")
    if isinstance(returned, NoneExists | LargeLottery):
        return returned
    if isinstance(returned, Unfinished):
        return (
            returned if returned.best is None else attrs.evolve(returned, best=accept(setting, instance, returned.best))
        )
    try:
        if isinstance(returned, Lottery):
            return Lottery((accept(setting, instance, pure), chance) for pure, chance in returned)
        return setting.accept(instance, returned)
    except InputError as error:
        raise MechanismError(f"the mechanism returned nonsense: {error}") from error
    except (TypeError, ValueError, AttributeError, LookupError) as error:
        raise MechanismError(f"the mechanism returned nonsense: {show_value(returned):.200} ({error})") from error


class Runner:
    """Calls one mechanism, for every method and every command.

    A verdict is about a *function*: the same input gives the same outcome, whatever was called before. Users' code
    need not be written so. It pops from its rankings, counts down its seats, stamps its result with the time, or
    tosses a coin. The runner makes such code behave as the function that its author means, or notices that it is none.

    The contract has three parts.

    1. Each call has arguments of its own. Each agent's type is a separate object, also where two are equal, and each
       parameter is a fresh copy. What cannot be changed is not copied, and what code knows by identity is lent: see
       `_base/things.py`. `Setting.apply` does this, so checkers and axioms are called in the same way.
    2. Outcomes are merged only by `fingerprint`, which takes in all of their state. Two calls gave the same answer
       if their outcomes could be merged, or differ only in what nothing reads, such as an id. That is `is_same`.
    3. Code that draws is the lottery that it defines. Its `drawing` sees to that.

    >>> import mechcheck as mc
    >>> market = mc.setting(agents=2, types=[["a", "b"]], utility=lambda agent, ranking, taken: 0)
    >>> runner = Runner(mc.mechanism(market)(lambda rankings: [ranking.pop(0) for ranking in rankings]))
    >>> instance = mc.instance(market, [["a", "b"], ["a", "b"]])
    >>> runner.outcome(instance), runner.outcome(instance)
    (['a', 'a'], ['a', 'a'])

    Why this is sound: by 1, no call can reach another through its arguments, so a table that is filled in any order
    holds what single calls would give. By 2, an entry of a table stands only for outcomes that every utility values
    alike. By 3, no single draw is taken for the outcome, however seldom it matters. What is left is what the mechanism
    reads elsewhere, as in a global, a file or the clock. Only repeated calls can show that, so it is a spot check.

    There are three ways to call, by how many profiles are at hand: `call`, `on_frame` and `call_batch`. All count their
    calls in the heartbeat, from which a supervisor learns which call hung. `outcome` and `play` count nothing, and
    let the mechanism's exceptions pass.
    """

    def __init__(self, mechanism: Mechanism, look_alike: LookAlike | None = None, care: Care = Care.DRAWS) -> None:
        self.mechanism, self.setting = mechanism, mechanism.setting
        self.on_failure: Callable[[Failure], Any] = lambda _: None
        """Hears of a failure in a draw of an estimate, which may come long after the call."""
        self._look_alike, self._care = look_alike, care

    @cached_property
    def drawing(self) -> Drawing:
        """What is made of the mechanism's draws."""
        parameters = self.setting.parameter_set.some_values() if isinstance(self.setting, CustomSetting) else ()
        return Drawing(Chance(self.mechanism._given, parameters), self._care)

    def _call_at(self, instance: Instance, make: Callable[[], Any]) -> Call:
        def guarded(work: Callable[[], Any]) -> Any:
            try:
                return work()
            except (OutOfTime, Skipped):
                raise
            except BaseException as error:
                failure = error if isinstance(error, Failure) else _crash(error, instance)
            self.on_failure(failure)
            raise failure

        return Call(make, partial(self.accept, instance), partial(self.is_same, instance), guarded)

    @calls_into("the mechanism")
    def _answer(self, instance: Instance, function: Callable[..., Any] | None = None) -> Any:
        function = function or self.mechanism.function
        if not self._care:
            return self.setting.apply(function, instance)
        return self.drawing.answer(self._call_at(instance, partial(self.setting.apply, function, instance)))

    def call(self, instance: Instance, function: Callable[..., Any] | None = None) -> Any:
        """The raw answer of the mechanism, or of a function that stands in for it. A crash raises `Failure`."""
        HEARTBEAT.counts[CALLS] += 1
        if HEARTBEAT.counts[CALLS] == HEARTBEAT.trap:
            raise FatalCall(instance)
        try:
            return self._answer(instance, function)
        except _NO_CRASHES:
            raise
        except BaseException as error:
            raise _crash(error, instance) from error

    def on_frame(self, frame: Instance, lists: Sequence[Sequence[Any]]) -> "FrameRunner":
        """For many profiles of one frame, in which each agent has a type from her list."""
        if self._care:
            return FrameRunner(frame, lists, lambda profile: self._answer(frame.with_types(profile)))
        is_fixed = is_immutable(getattr(frame, "parameters", ())) and all(all(map(is_immutable, own)) for own in lists)
        if not is_fixed:
            return FrameRunner(frame, lists, self.setting.with_copies(self.mechanism.function, frame))
        # Nothing here can be changed, so each agent gets her own objects once, and not for every call.
        own_lists = [list(map(own_copy, own)) for own in lists]
        return FrameRunner(frame, own_lists, self.setting.on_reports(self.mechanism.function, frame))

    @calls_into("the mechanism")
    def call_batch(self, frame: CustomInstance, profiles: "Array") -> Any:
        """The raw answer of a batched mechanism. Its exceptions pass, so that the caller can split the batch."""
        HEARTBEAT.beat()
        HEARTBEAT.counts[CALLS] += 1
        if HEARTBEAT.counts[CALLS] == HEARTBEAT.trap:
            # This batch hung or killed an earlier worker, and nothing says which profile did.
            HEARTBEAT.deadline = -1.0
            raise OutOfTime
        assert isinstance(self.setting, CustomSetting)
        function, arguments = self.mechanism._awaited, self.setting.arguments(frame)
        names = self.setting.parameter_set.named_by(function)

        def call() -> Any:
            return arguments.call_as_given(function, names, profiles.copy())

        return self.drawing.answer_of_a_batch(call) if self._care else call()

    def accept(self, instance: Instance, returned: Any) -> Any:
        """A raw answer in the setting's standard form. Nonsense raises `Failure`."""
        try:
            return accept(self.setting, instance, returned)
        except MechanismError as error:
            raise Failure(str(error), instance, error) from error

    def outcome(self, instance: Instance) -> Any:
        """The answer for one instance, in standard form."""
        try:
            return accept(self.setting, instance, self._answer(instance))
        except NeedsCare as need:
            self.drawing.care = need.care
            return self.outcome(instance)

    @calls_into("the mechanism")
    def play(self, instance: Instance) -> Any:
        """The raw answer of one plain call for a user's own instance, which may span several rounds."""
        return self.setting.play(self.mechanism.function, instance)

    def play_with_seed(self, instance: Instance, seed: int) -> tuple[Any, Lottery | None]:
        """As `play`, in standard form and with the draw that a seed picks; and the lottery, if it is soon listed."""
        return self.drawing.one_draw(self._call_at(instance, partial(self.play, instance)), seed)

    def is_same(self, instance: Instance, first: Any, second: Any) -> bool:
        """Whether two outcomes of one instance are the same answer."""
        if type(first) is EstimatedLottery and type(second) is EstimatedLottery:
            seeds = first.sample.seeds[:_SEEDS_COMPARED]
            return all(self.is_same(instance, first.draw(seed), second.draw(seed)) for seed in seeds)
        if type(first) is EstimatedLottery or type(second) is EstimatedLottery:
            # How much a call draws may depend on earlier ones, as where a full cache drops an entry at random.
            estimate, listed = (first, second) if type(first) is EstimatedLottery else (second, first)
            return all(any(self.is_same(instance, each, other) for other in draws(listed)) for each in draws(estimate))
        if fingerprint(first) == fingerprint(second):
            return True
        return self._look_alike is not None and self._look_alike(instance, first, second)

    def require_same(self, instance: Instance, first: Any, second: Any) -> None:
        """Fail unless two outcomes of one instance are the same answer."""
        if not self.is_same(instance, first, second):
            before, after = (show_answer(self.setting, instance, each) for each in (first, second))
            raise self.changed_answer(f", from {before:.200} to {after:.200}", instance)

    def changed_answer(self, how: str, instance: Instance) -> Failure:
        """The failure of a mechanism that has given two answers to one instance."""
        self.drawing.note_a_changed_answer()
        rule = NEIGHBOURS if self.mechanism.batched else _NO_FUNCTION
        return Failure(f"the mechanism changed its answer{how}. {rule}", instance)


class FrameRunner:
    """The hot loop. It takes bare profiles, which must be made of the objects in `lists`.

    The caller numbers the calls, and looks out for the heartbeat's trap.
    """

    def __init__(
        self, frame: Instance, lists: Sequence[Sequence[Any]], function: Callable[[tuple[Any, ...]], Any]
    ) -> None:
        self.lists, self._frame, self._function = lists, frame, function

    @calls_into("the mechanism")
    def call(self, profile: tuple[Any, ...]) -> Any:
        """The raw answer for one profile. A crash raises `Failure`."""
        try:
            return self._function(profile)
        except _NO_CRASHES:
            raise
        except BaseException as error:
            raise _crash(error, self._frame.with_types(profile)) from error

    @calls_into("the mechanism")
    def call_many(
        self, calls: range, profiles: Iterator[tuple[Any, ...]], instance_of: Callable[[int], Instance]
    ) -> list[Any]:
        """The raw answers for the next profiles. `instance_of` gives the instance of a call that crashed."""
        counts, function = HEARTBEAT.counts, self._function
        try:
            # With zip or enumerate, this loop takes a tenth longer.
            return [function(next(profiles)) for counts[CALLS] in calls]
        except _NO_CRASHES:
            raise
        except BaseException as error:
            raise _crash(error, instance_of(counts[CALLS])) from error
