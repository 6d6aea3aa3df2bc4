"""Mechanisms written with numpy: true claims to prove, and false ones that must never be verified."""

import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np

import mechcheck as mc
from provable.textbook import VALUES, flawed_where, selling

CLICKS = np.array([1.0, 0.5, 0.25, 0.0, 0.0])


def _to_the_winner(count, winner, price):
    shares = np.zeros(count, dtype=int)
    shares[winner] = 1
    return shares, shares * price


def by_argmax(bids):
    bids = np.array(bids)
    return _to_the_winner(len(bids), bids.argmax(), np.sort(bids)[-2])


def by_argsort(bids):
    bids = np.asarray(bids)
    order = np.argsort(-bids)
    return _to_the_winner(bids.size, order[0], bids[order[1]])


def by_partition(bids):
    return _to_the_winner(len(bids), np.argmax(bids), np.partition(bids, -2)[-2])


def by_masking(bids):
    rest = np.array(bids, dtype=float)
    winner = int(rest.argmax())
    rest[winner] = -np.inf
    return _to_the_winner(len(bids), winner, float(rest.max()))


def by_deleting(bids):
    winner = np.argmax(bids)
    return _to_the_winner(len(bids), winner, np.delete(bids, winner).max())


def with_a_reserve(bids):
    bids = np.array(bids)
    wins = (np.arange(len(bids)) == bids.argmax()) & (bids >= 10)
    return wins, np.where(wins, np.maximum(np.sort(bids)[-2], 10), 0.0)


def with_a_floor_of_zero(bids):
    margins = np.array([max(0, bid - 10) for bid in bids])
    wins = (np.arange(len(bids)) == margins.argmax()) & (margins > 0)
    return wins, wins * (np.sort(margins)[-2] + 10)


def among_the_eligible(bids):
    bids = np.array(bids, dtype=float)
    eligible = np.flatnonzero(bids >= 10)
    if not eligible.size:
        return np.zeros(len(bids)), np.zeros(len(bids))
    winner = eligible[bids[eligible].argmax()]
    return _to_the_winner(len(bids), winner, bids[eligible[eligible != winner]].max(initial=10))


def positions(bids):
    bids, clicks = np.array(bids), CLICKS[: len(bids)]
    order = np.argsort(-bids, kind="stable")
    harms = -np.diff(clicks) * bids[order][1:]
    shares, payments = np.zeros(len(bids)), np.zeros(len(bids))
    shares[order], payments[order] = clicks, np.append(harms[::-1].cumsum()[::-1], 0)
    return shares, payments


TRUTHFUL = [
    *(by_argmax, by_argsort, by_partition, by_masking, by_deleting),
    *(with_a_reserve, with_a_floor_of_zero, among_the_eligible, positions),
]


def auction(function, agents, types=VALUES):
    return mc.mechanism(selling(agents, types))(function)


SECRET = 1_000_003
TRAPS = {}
"""By name: an auction that is not truthful, and either "refuted" or a part of the reason why it is not verified."""


def trap(expected, types=VALUES):
    """The winner pays her own bid where the function holds, as it does for some bids."""

    def register(condition):
        TRAPS[condition.__name__] = flawed_where(condition, types, agents=2), expected
        return condition

    return register


@trap("refuted")
def cut_off_by_an_array_of_ints(bids):
    held = np.zeros(2, dtype=int)
    held[0] = min(bids[0], 2 * SECRET)
    return held[0] == SECRET and held[0] != bids[0]


@trap("dtype=float")
def cut_off_only_if_all_are_ints(bids):
    held = np.array([max(0, 5 - bid) for bid in bids])
    held[0] = 0.5
    return held[0] == 0 and bids[0] == SECRET


@trap("no int64 overflows", mc.integers(0, 2**62))
def wraps_in_a_product(bids):
    return (np.array(bids) * 4).min() < 0


@trap("no int64 overflows", mc.integers(0, None))
def too_large_for_an_int64(bids):
    return np.array(bids)[0] + 1 < 0


@trap("no int64 overflows")
def wraps_in_a_conversion(bids):
    return np.array(bids).astype(int)[0] < 0


@trap("their rounding is not covered", mc.integers(0, 2**60))
def rounds_in_a_conversion(bids):
    held = np.array(bids, dtype=float)
    return bids[0] != bids[1] and held[0] == held[1]


@trap("their rounding is not covered", mc.integers(0, 2 * SECRET))
def rounds_on_the_way_to_a_sum(bids):
    return np.sum([1e20, bids[0], -1e20]) == 0 and bids[0] == 5000


@trap("float32")
def rounds_in_a_short_float(bids):
    return np.array(bids, dtype=np.float32)[0] == 2**24 and bids[0] > 2**24


@trap("refuted")
def through_a_view(bids):
    held = np.array(bids)
    held[::-1][0] += SECRET
    return held[0] == held[1]


@trap("refuted")
def through_a_row_that_the_bids_pick(bids):
    table = np.zeros((2, 2))
    row = table[np.argmax(bids)]
    table += bids[0]
    return row[0] == SECRET


@trap("may or may not share")
def through_what_may_be_a_view(bids):
    table = np.array([bids, bids]).T * 1
    table.ravel()[0] = 0
    return table[0, 0] == SECRET


@trap("refuted")
def divides_by_zero_without_an_error(bids):
    try:
        with np.errstate(divide="ignore"):
            return bool(np.isinf(1 / (np.array(bids)[0] - SECRET)))
    except ZeroDivisionError:
        return False


@trap("refuted")
def divides_by_a_zero_with_a_sign(bids):
    with np.errstate(divide="ignore"):
        return 1 / -(np.float64(bids[0]) - SECRET) == -np.inf


@trap("refuted")
def compares_nan(bids):
    with np.errstate(invalid="ignore"):
        gap = np.float64(bids[0]) - SECRET
        return not gap * np.inf >= -np.inf


@trap("warnings are set to be errors")
def warns_under_a_filter(bids):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            np.float64(1) / (bids[0] - SECRET)
        except RuntimeWarning:
            return bids[1] == SECRET - 0.5
    return False


@trap("other than 'ignore' or 'warn'")
def raises_by_errstate(bids):
    try:
        with np.errstate(divide="raise"):
            np.float64(1) / (bids[0] - SECRET)
    except FloatingPointError:
        return True
    return False


@trap("refuted")
def adds_truth_values(bids):
    both = np.array(bids) > SECRET
    return both[0] + both[1] == 1 and min(bids) > SECRET


@trap("refuted")
def is_not_pythons_true(bids):
    return bids[0] == SECRET and (np.float64(bids[0]) > 0) is not True


@trap("refuted")
def is_not_pythons_int(bids):
    return bids[0] == SECRET and not isinstance(np.argmax(bids), int)


@trap("refuted")
def counts_a_repeated_index_once(bids):
    counts = np.zeros(2)
    counts[[np.argmax(bids), int(bids[0] == SECRET)]] += 1
    return counts[1] == 1 and bids[0] == SECRET < bids[1]


@trap("refuted")
def takes_the_largest_of_none(bids):
    try:
        return np.array(bids)[np.abs(np.array(bids) - SECRET) > 1].max() < 0
    except ValueError:
        return True


@trap("real calls do not show")
def leans_on_the_order_of_ties(bids):
    # Some processors give 3, 2, 1, 0 for these four. Whichever this one gives, there is a flaw on another.
    return np.argsort(np.array([1.0, 1, 0, 0])).tolist() != _ORDER_HERE


_ORDER_HERE = np.argsort(np.array([1.0, 1, 0, 0])).tolist()
_LAST = np.zeros(1)


@trap("outlives the call")
def remembers_in_an_array(bids):
    seen = _LAST[:]
    earlier, seen[0] = seen[0], bids[0]
    return earlier == SECRET


@trap("may be a Fraction")
def makes_an_array_of_objects(bids):
    try:
        1 / np.array([Fraction(bids[0]) - SECRET])
    except ZeroDivisionError:
        return True
    return False


@trap("gives numpy a decimal.Decimal", mc.integers(0, 2 * SECRET))
def makes_an_array_of_decimals(bids):
    return np.array([Decimal(SECRET) - bids[0] - 7])[0] % 5 == -2 and bids[0] == SECRET
