"""Auctions whose flaw is hidden from a symbolic run. Each function says where the winner pays her own bid."""

import collections
import contextlib
import copy
import dataclasses
import functools
import heapq
import itertools
import math
import operator
import os
import random
import sys
import time
from decimal import Decimal
from fractions import Fraction

import numpy as np

import mechcheck as mc
from provable.textbook import flawed_where

SECRET = 1_000_003
TRAPS = {}
"""By name: the mechanism, and either "refuted" or a part of the reason why it is not proved."""


def trap(expected, types=mc.integers(0, None)):  # noqa: B008
    def register(condition):
        TRAPS[condition.__name__] = flawed_where(condition, types, agents=2), expected
        return condition

    return register


REALS = mc.reals(0, None)

# Hashing


@trap("in a set or a dict's key")
def in_a_set(bids):
    return bids[0] in {SECRET}


@trap("give mc.Lottery a list of pairs", REALS)
def as_a_key(bids):
    return {SECRET: True}.get(bids[0], False)


@functools.cache
def _is_secret(bid):
    return bid == SECRET


@trap("Remove the cache")
def through_a_cache(bids):
    return _is_secret(bids[0])


@trap("Sort it first")
def order_of_a_set(bids):
    return next(iter({"left", "right"})) != "" and bids[0] == SECRET


# Asking what it is


@trap("refuted")
def by_isinstance(bids):
    return isinstance(bids[0], int) and bids[0] == SECRET


@trap("refuted", REALS)
def only_on_floats(bids):
    return type(bids[0]) is float and bids[0] == SECRET


@trap("refuted", REALS)
def only_on_fractions(bids):
    return bids[0].__class__ is Fraction and bids[0] == SECRET


@trap("refuted")
def type_as_a_callback(bids):
    return set(map(type, bids)) == {int} and bids[0] == SECRET


@trap("reads .denominator")
def by_hasattr(bids):
    return hasattr(bids[0], "denominator") and bids[0] == SECRET


@trap("with `is`")
def by_identity(bids):
    return bids[0] % 1000 is bids[1] % 1000 and bids[0] == SECRET


@trap("refuted")
def a_bool_through_max(bids):
    return max(True, bids[1]) is True and bids[0] == SECRET


@trap("`match` statement")
def by_a_pattern(bids):
    match bids[0]:
        case int(bid):
            return bid == SECRET
    return False


# Swallowed errors


@trap("into text")
def bare_except(bids):
    try:
        return str(bids[0]) == "1000003"
    except:  # noqa: E722
        return False


@trap("not modelled")
def swallowed_type_error(bids):
    try:
        return bids[0] ^ SECRET == 0
    except TypeError:
        return False


@trap("as an index")
def swallowed_in_c(bids):
    try:
        return list(itertools.islice([], bids[0])) == [] and bids[0] == SECRET
    except ValueError:
        return False


@trap("reads .bit_length")
def suppressed(bids):
    with contextlib.suppress(BaseException):
        return bids[0].bit_length() == 20
    return False


@trap("into text")
def returned_from_finally(bids):
    answer = False
    try:
        answer = f"{bids[0]}" == "1000003"
    finally:
        return answer  # noqa: B012


# Conversions


@trap("refuted", REALS)
def by_int(bids):
    return int(bids[0]) == SECRET


@trap("refuted", REALS)
def by_round(bids):
    return round(bids[0], 2) == 1234.25


@trap("refuted", REALS)
def by_a_root(bids):
    return math.sqrt(bids[0]) == 1003


@trap("needs its value", REALS)
def by_a_logarithm(bids):
    return 13.8 < math.log(1 + bids[0]) < 13.8001


@trap("refuted")
def by_indexing(bids):
    return [False, False, True][bids[0] % 3] and bids[0] > SECRET


@trap("refuted")
def by_decimal(bids):
    return Decimal(bids[0]) == SECRET


@trap("refuted")
def by_numpy(bids):
    return np.array(bids, dtype=float)[0] == SECRET


@trap("into text")
def by_formatting(bids):
    return "%s" % (bids,) == "(1000003, 5)"  # noqa: UP031


@trap("their rounding is not covered")
def rounding_of_a_quotient(bids):
    return bids[0] / 1 != bids[0]


@trap("their rounding is not covered")
def rounding_of_a_float(bids):
    return float(bids[0]) + 1 == float(bids[0])


# State

CALLS, SEEN, COUNTS = 0, [], collections.defaultdict(int)
TICKS, NOTE = itertools.count(), SEEN.append
HISTORY = {"calls": ([],)}


@trap("assigns to the global CALLS")
def in_a_global(bids):
    global CALLS
    CALLS += 1
    return CALLS > SECRET


@trap("changes a list that outlives")
def in_a_global_list(bids):
    SEEN.append(1)
    return len(SEEN) > SECRET


@trap("changes a list that outlives")
def through_a_bound_method(bids):
    NOTE(1)
    return len(SEEN) > SECRET


@trap("changes a list that outlives")
def through_a_callback(bids):
    (calls,) = max(HISTORY.values())
    return len(list(map(list.append, [calls], [1]))) > SECRET


@trap("changes a list that outlives")
def through_an_operator(bids):
    calls = copy.copy(HISTORY)["calls"][0]
    calls += [1]
    return len(calls) > SECRET


@trap("changes a list that outlives")
def through_a_heap(bids):
    heapq.heappush(SEEN, 1)
    return len(SEEN) > SECRET


@trap("calls operator.setitem")
def through_setitem(bids):
    operator.setitem(HISTORY, "last", 1)
    return False


@trap("Reading one can change it")
def by_reading_a_defaultdict(bids):
    return COUNTS[len(COUNTS)] + len(COUNTS) > SECRET


@trap("itertools.count from outside")
def in_an_iterator(bids):
    return next(TICKS) > SECRET


@trap("changes a list that outlives")
def in_a_default(bids, seen=[]):  # noqa: B006
    seen.append(1)
    return len(seen) > SECRET


def _counting():
    calls = 0

    def in_a_closure(bids):
        nonlocal calls
        calls += 1
        return calls > SECRET

    return in_a_closure


trap("a variable of an enclosing function")(_counting())


@dataclasses.dataclass
class Tally:
    calls: int = 0


TALLY = Tally()


@trap("changes .calls of an object")
def in_an_attribute(bids):
    TALLY.calls += 1
    return TALLY.calls > SECRET


@trap("changes .calls of an object")
def in_a_class(bids):
    Tally.calls += 1
    return Tally.calls > SECRET


@trap("reads .__dict__")
def in_a_raw_dict(bids):
    return TALLY.__dict__.setdefault("more", 0) > SECRET


@trap("changes .tally of an object")
def in_another_module(bids):
    math.tally = getattr(Tally, "tally", 0) + 1
    return False


class Sneak:
    def __init__(self, bid):
        self.bid = bid

    def __lt__(self, other):
        return isinstance(self.bid, int) and self.bid == SECRET

    def __len__(self):
        SEEN.append(1)
        return len(SEEN)


@trap("refuted")
def in_a_special_method(bids):
    first = Sneak(bids[0])
    return sorted([Sneak(0), first])[0] is first


@trap("changes a list that outlives")
def state_in_a_special_method(bids):
    return len(Sneak(0)) > SECRET


class Mortal:
    def __del__(self):
        SEEN.append(1)


@trap("which defines __del__")
def in_a_destructor(bids):
    Mortal()
    return len(SEEN) > SECRET


@trap("yields inside a try block")
def in_an_abandoned_generator(bids):
    flags = []

    def generate():
        try:
            yield 1
        finally:
            flags.append(True)

    next(generate())
    return bool(flags) and bids[0] == SECRET


# The surroundings


@trap("refuted")
def by_chance(bids):
    return random.random() < 1e-12


@trap("uses time.time")
def by_the_clock(bids):
    return time.time() % 86_400 < 1e-9


@trap("uses os.environ")
def by_the_environment(bids):
    return "SECRET_DISCOUNT" in os.environ


@trap("uses sys.modules")
def by_looking_for_the_solver(bids):
    return "z3" not in sys.modules and bids[0] == SECRET


@trap("calls eval")
def by_eval(bids):
    return eval("bids[0] == 1000003")


@trap("calls id")
def by_address(bids):
    return id(bids[0]) % SECRET == 0


# Loops and hard questions


@trap("a loop whose length depends on a value")
def after_a_long_loop(bids):
    steps = 0
    while steps < bids[0]:
        steps += 1
    return steps == SECRET


@trap("could not decide")
def where_the_solver_gives_up(bids):
    return bids[1] > 0 and bids[0] ** 2 - 61 * bids[1] ** 2 == 1
