"""A quick way to see that an agent gains nowhere in a table, where she tells few outcomes apart.

Each class of outcome is a bit. Over one menu, gather the classes that are on offer, and those that some type would
rather have than what she gets. If the two sets never meet, no misreport pays. That is one look-up for each profile.
"""

import itertools

import numpy as np

from mechcheck._methods.enumeration.table import Array, OutcomeTable
from mechcheck._workers.heartbeat import HEARTBEAT

_BITS = 32
"""A word holds this many classes on offer in its lower half, and as many that are wanted in its upper half."""
_MOST_WORDS = 8
_FEWEST_PROFILES = 2000
_MENUS_AT_ONCE = 1 << 13


def _codes(table: OutcomeTable, agent: int, classes: range) -> Array:
    """By type and entry of `ids`: the word for these classes. A gap offers nothing and wants nothing."""
    view = table.view(agent)
    truths = np.arange(table.counts[agent])[:, None, None]
    rises = view.rises(truths, view.worths[:, :, None], view.worths[:, None, classes.start : classes.stop])
    bits = np.uint64(1) << np.arange(len(classes), dtype=np.uint64)
    words = np.bitwise_or.reduce(rises * (bits << np.uint64(_BITS)), axis=2)
    words[:, classes.start : classes.stop] |= bits
    codes: Array = np.ascontiguousarray(words[:, view.classes])
    codes[:, -1] = 0
    return codes


def _ever_meet(codes: Array, menus: Array) -> bool:
    """`menus` holds entries of `ids`, by earlier agents' reports, her own, and later agents' reports."""
    tall = max(1, _MENUS_AT_ONCE // menus.shape[2])
    for top, left in itertools.product(range(0, len(menus), tall), range(0, menus.shape[2], _MENUS_AT_ONCE)):
        HEARTBEAT.beat()
        block = menus[top : top + tall, :, left : left + _MENUS_AT_ONCE]
        words = codes[0].take(block[:, 0])
        for report in range(1, len(codes)):
            words |= codes[report].take(block[:, report])
        if (words & (words >> np.uint64(_BITS))).any():
            return True
    return False


def surely_cannot_gain(table: OutcomeTable, agent: int) -> bool:
    """True only if no misreport of hers raises her utility at any level. False says nothing."""
    view, profiles = table.view(agent), len(table.ids)
    types, classes, levels = view.worths.shape
    preparation = types * max(classes * classes * levels, len(view.classes))
    if profiles < _FEWEST_PROFILES or classes > _MOST_WORDS * _BITS or preparation > profiles:
        return False
    menus = table.ids.reshape(-1, types, table.strides[agent])
    groups = (range(first, min(classes, first + _BITS)) for first in range(0, classes, _BITS))
    return not any(_ever_meet(_codes(table, agent, group), menus) for group in groups)
