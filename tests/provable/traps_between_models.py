"""More traps, for where the models of libraries meet. `TRAPS` holds them together with those of `traps`."""

import decimal
import functools
import logging
import math
import random
import threading
import warnings
from decimal import Decimal

import numpy as np
from scipy.optimize import Bounds, linprog, milp

import mechcheck as mc
from provable.textbook import flawed_where
from provable.traps import TRAPS, trap

LOG = logging.getLogger("provable.traps")
SMALL = mc.integers(0, 100)
SOME_REALS = mc.reals(0, 100)
UNSEEN = 77
"""No real call is made at this bid, unless the proof suspects it."""


def _is_on():
    """The proof follows both answers, and real calls get no."""
    return LOG.isEnabledFor(logging.NOTSET)


# Draws


@trap("True + True == True", SMALL)
def with_a_mask_as_weights(bids):
    return random.choices([False, True], weights=np.array([True, True]))[0] and bids[0] == UNSEEN


@trap("too large for an int64", SMALL)
def with_weights_that_wrap(bids):
    return _is_on() and random.choices([False, False], weights=np.array([2**62] * 2))[0]


@trap("cum_weights that are not a list", SMALL)
def with_totals_that_have_no_index(bids):
    return _is_on() and random.choices([False, False], cum_weights=(total for total in (1, 2)))[0]


@trap("that is not an integer", SMALL)
def with_a_truth_value_as_a_size(bids):
    return _is_on() and np.random.random(True)[0] > 1


# Text that a logger may never make


class Shown:
    def __init__(self, effect):
        self.effect = effect

    def __str__(self):
        self.effect()
        return ""


def _draw():
    random.random()


def _round_to_two_digits():
    decimal.getcontext().prec = 2


def _ignore_warnings():
    warnings.simplefilter("ignore")


def _assume_the_impossible():
    mc.assume(False)


LOCK = threading.RLock()
FIRST_DRAW = random.Random(1).random()


def _take_the_lock():
    LOCK.acquire()


@trap("changes something", SMALL)
def by_text_that_draws_from_a_seed(bids):
    random.seed(1)
    LOG.debug("%s", Shown(_draw))
    return random.random() == FIRST_DRAW


@trap("changes something", SMALL)
def by_text_that_sets_the_precision(bids):
    with decimal.localcontext():
        LOG.debug("%s", Shown(_round_to_two_digits))
        return Decimal(123) + 0 == 123


@trap("changes something", SMALL)
def by_text_that_adds_a_filter(bids):
    with warnings.catch_warnings(action="error"):
        LOG.debug("%s", Shown(_ignore_warnings))
        try:
            warnings.warn("low", stacklevel=1)
        except UserWarning:
            return True
    return False


@trap("changes something", SMALL)
def by_text_that_takes_a_lock(bids):
    if _is_on():
        LOG.debug("%s", Shown(_take_the_lock))
        LOCK.release()
    return False


@trap("calls mechcheck.assume", SMALL)
def by_text_that_assumes(bids):
    if bids[0] == UNSEEN:
        LOG.debug("%s", Shown(_assume_the_impossible))
    return bids[0] == UNSEEN


@trap("gives inf or nan", SMALL)
def by_an_infinity_as_an_integer(bids):
    return _is_on() and ("%d" % (np.float64(bids[0] + 1) * np.inf), False)[1]  # noqa: UP031


# Cached properties


class Lazy:
    @functools.cached_property
    def coin(self):
        return random.random() < 0.5

    @functools.cached_property
    def price(self):
        return Decimal(123) + 0


LAZY = Lazy()


@trap("caches .coin beyond the call", SMALL)
def by_a_draw_that_is_made_once(bids):
    return _is_on() and LAZY.coin


@trap("caches .price beyond the call", SMALL)
def by_the_precision_of_the_first_call(bids):
    with decimal.localcontext(prec=2 if bids[0] < UNSEEN else 3):
        return LAZY.price != Decimal(123) + 0


# Counters


class Desk:
    def __init__(self):
        self.last, self.count, self.lowest, self.revenue, self.stats = None, 0, math.inf, 0.0, {}


DESK = Desk()


def _after_a_smaller_size(name, write, read):
    """The real calls for 2 agents write, and so hide from 3 agents what a first call finds."""
    mechanism = flawed_where(lambda bids: write() if len(bids) == 2 else read(), SMALL, range(2, 4))
    TRAPS[name] = mechanism, "depends on that"


_after_a_smaller_size("while_it_is_none", lambda: setattr(DESK, "last", 1), lambda: DESK.last is None)
_after_a_smaller_size("while_it_is_an_int", lambda: setattr(DESK, "count", 1.0), lambda: type(DESK.count) is int)
_after_a_smaller_size("while_it_is_absent", lambda: DESK.stats.update(sales=1), lambda: "sales" not in DESK.stats)


@trap("may be infinite or NaN", SMALL)
def by_rounding_a_counter_that_starts_infinite(bids):
    if bids[0] == UNSEEN:
        LOG.info("%s", int(DESK.lowest))
    DESK.lowest = min(DESK.lowest, bids[0])
    return False


@trap("combines that with inf", SMALL)
def by_making_a_counter_infinite(bids):
    DESK.revenue += math.inf if bids[0] == UNSEEN else 1.0
    return False


@trap("convert numpy's with float() or int()", SMALL)
def with_numpy_in_a_counter(bids):
    DESK.revenue += np.array(bids, float).sum()
    return False


@trap("a key other than a plain number", SMALL)
def with_numpy_as_a_counters_key(bids):
    DESK.stats[np.argmax(bids)] = 1
    return False


# Solvers


@trap("refuted", SOME_REALS)
def by_the_option_that_milp_takes_away(bids):
    options = {"disp": False}
    milp([-float(bids[0])], bounds=Bounds(0, 1), options=options)
    return "disp" not in options


@trap("may reach 1e+15", SOME_REALS)
def where_the_solver_rejects_a_number(bids):
    return not linprog([1], A_ub=[[(bids[0] + 1) * 1e14]], b_ub=[1]).success


def _is_passed_over(cost):
    return cost < 0 and linprog([cost], bounds=(0, 1)).x[0] < 0.5


@trap("may be too small for it", mc.reals(0, None))
def where_the_solver_overlooks_a_cost_that_is_scaled_down(bids):
    return bids[0] == UNSEEN and _is_passed_over(-bids[0] / 1e12)


@trap("may be too small for it", SOME_REALS)
def where_the_solver_overlooks_a_cost_that_is_always_tiny(bids):
    return bids[0] == UNSEEN and _is_passed_over(-max(bids[0] / 1e12, bids[1] / 1e12))


@trap("of which scipy warns", SOME_REALS)
def by_an_option_of_which_scipy_warns(bids):
    with warnings.catch_warnings(action="error"):
        try:
            linprog([-float(bids[0])], bounds=(0, 1), options={"presolve": 1})
        except Warning:
            return True
    return False
