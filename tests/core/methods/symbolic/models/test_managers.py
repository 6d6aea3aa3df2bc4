"""`with` in a proof, against Python itself."""

import contextlib
import threading

import pytest

from provable.following import assert_as_in_python, refusal_of

LOCK, REENTRANT = threading.Lock(), threading.RLock()
LENIENT = contextlib.suppress(KeyError)


class Guard:
    def __init__(self, trace, swallows):
        self.trace, self.swallows = trace, swallows

    def __enter__(self):
        self.trace.append("enter")
        return self.swallows

    def __exit__(self, kind, error, traceback):
        self.trace.append([kind, isinstance(error, ArithmeticError), traceback is None])
        return self.swallows


@contextlib.contextmanager
def staged(trace, cure=None):
    trace.append("begin")
    try:
        with Guard(trace, False):
            yield len(trace)
    except ZeroDivisionError:
        if cure == "raise":
            raise KeyError(cure) from None
        if cure is None:
            raise
    finally:
        trace.append("end")


@contextlib.contextmanager
def forgiving():
    with contextlib.suppress(ZeroDivisionError):
        yield


@forgiving()
def share(x):
    return 12 // x


def classes(x, y):
    trace = []
    for place in range(3):
        try:
            with Guard(trace, y > 0) as swallows, Guard(trace, False):
                if place == 1:
                    continue
                trace.append([swallows, 12 // x])
                if x > 5:
                    return trace
        except ZeroDivisionError:
            trace.append("escaped")
    return trace


def generators(x, y):
    trace = []
    for cure in (None, "swallow", "raise"):
        try:
            with staged(trace, cure) as count:
                trace.append(count // x)
        except (ZeroDivisionError, KeyError) as error:
            trace.append(type(error))
    return [*trace, share(y)]


def ready_made(x, y):
    trace = []
    with LOCK, REENTRANT, REENTRANT, threading.Lock() as is_held, contextlib.nullcontext(x) as given, LENIENT:
        trace += [is_held, given]
        trace.append({True: 1}[x > y])
    LOCK.acquire()
    try:
        with contextlib.suppress(IndexError, ArithmeticError):
            trace.append(1 // y)
    finally:
        LOCK.release()
    return trace


@pytest.mark.parametrize("program", [classes, generators, ready_made])
def test_with_behaves_as_in_python(program):
    assert_as_in_python(program)


def _deadlock(x, y):
    with LOCK, LOCK:
        pass


def _swallowing_a_refusal(x, y):
    with contextlib.suppress(BaseException), forgiving(), Guard([], True):
        return x ^ y


def _abandoned(x, y):
    def generate():
        with Guard([], False):
            yield x

    return next(generate())


def _entered_twice(x, y):
    manager = forgiving()
    with manager, manager:
        pass


def _on_a_file(x, y):
    with open("prices") as file:
        return file


@pytest.mark.parametrize(
    ("program", "reason"),
    [
        (_deadlock, "already held"),
        (lambda x, y: LOCK.acquire(), "without releasing a lock"),
        (lambda x, y: LOCK.acquire(blocking=False), "another thread may hold"),
        (_swallowing_a_refusal, "not modelled"),
        (_abandoned, "yields inside"),
        (_entered_twice, "twice"),
        (lambda x, y: forgiving().__enter__(), "reads .__enter__"),
        (_on_a_file, "open"),
    ],
)
def test_what_is_not_modelled_is_refused(program, reason):
    assert reason in refusal_of(program)
    assert not LOCK.locked()
