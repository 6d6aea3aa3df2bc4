"""Whether an answer depends on Python's hash seed, as it does if it is the first of a set of strings.

It is asked of *twins*: processes that differ from this one in their seed. They last as long as it does, to start once.
"""

import contextlib
import itertools
import os
import time
from collections.abc import Callable
from typing import Any

from mechcheck._base.errors import InputError, MechanismError
from mechcheck._workers import hash_seed
from mechcheck._workers.heartbeat import BEATS, HEARTBEAT
from mechcheck._workers.supervisor import LOADING_SECONDS, Worker, WorkerLost
from mechcheck._workers.worker import Task, pack, unpack

_NOTHING = object()


class NoAnswer(Exception):
    """The twin could not be given the work, or failed at it."""


def _stay_alive() -> bool:
    """Waiting for a twin is no hang, as the twin is watched in its turn."""
    HEARTBEAT.counts[BEATS] += 1
    return False


class Twin:
    """One such process. It holds one context at a time."""

    def __init__(self, hash_seed: int) -> None:
        self._hash_seed = hash_seed
        self._worker = Worker(package=pack(None), hash_seed=hash_seed)
        self._context: Any = _NOTHING
        self._usable = False

    def _load(self, context: Any) -> None:
        started = time.monotonic()
        self._context, self._usable = context, False
        if not self._worker.alive:
            self._worker = Worker(package=pack(None), hash_seed=self._hash_seed)
        with contextlib.suppress(InputError, MechanismError):
            task = Task(unpack, (pack(context),), LOADING_SECONDS, LOADING_SECONDS)
            self._usable = self._worker.perform(task, _stay_alive) is None
        # As with any worker, starting it is not taken from the time of the search.
        HEARTBEAT.deadline += time.monotonic() - started

    def call(self, function: Callable[..., Any], context: Any, *arguments: Any) -> Any:
        """What `function(context, *arguments)` gives there."""
        if context is not self._context:
            self._load(context)
        if not (self._usable and self._worker.alive):
            raise NoAnswer
        HEARTBEAT.beat()
        seconds = HEARTBEAT.until_deadline()
        try:
            reply = self._worker.perform(Task(function, arguments, seconds, HEARTBEAT.patience, grace=1), _stay_alive)
        except Exception as error:
            raise NoAnswer from error
        if isinstance(reply, WorkerLost):
            raise NoAnswer
        return reply


_TWINS: dict[tuple[int, int], Twin] = {}


def twin(hash_seed: int) -> Twin:
    """This process's twin with that seed. The first use starts it, without waiting for it."""
    key = (os.getpid(), hash_seed)
    if key not in _TWINS:
        _TWINS[key] = Twin(hash_seed)
    return _TWINS[key]


_SEEDS = (1, 2, 3)


def hash_dependence(
    function: Callable[[Any, Any], Any],
    context: Any,
    argument: Any,
    answer_here: Any,
    is_same: Callable[[Any, Any], bool],
    show: Callable[[Any], str],
) -> str | None:
    """Two seeds under which `function(context, argument)` differs, with its answers, in words.

    None if the answers agree, or if the call cannot be made in another process.
    """
    own = hash_seed.current()
    first, second = [seed for seed in _SEEDS if seed != own][:2]
    # Both start up side by side.
    twin(first)
    twin(second)

    def under(seed: int) -> Any:
        return twin(seed).call(function, context, argument)

    with contextlib.suppress(NoAnswer):
        answers = {first: under(first), second: under(second)}
        if is_same(answers[first], answers[second]):
            if is_same(answers[first], answer_here):
                return None
            # This process differs from a fresh one in more than its seed, so only fresh ones are compared.
            third = _SEEDS[-1] if own is None else own
            answers[third] = under(third)
        for (seed, answer), (other_seed, other) in itertools.combinations(sorted(answers.items()), 2):
            # Floats summed in another order differ by less than is shown.
            differ = not is_same(answer, other) and show(answer) != show(other)
            if differ and is_same(under(seed), answer) and is_same(under(other_seed), other):
                return (
                    f"{show(answer):.200} under PYTHONHASHSEED={seed}, and {show(other):.200} "
                    f"under PYTHONHASHSEED={other_seed}"
                )
    return None
