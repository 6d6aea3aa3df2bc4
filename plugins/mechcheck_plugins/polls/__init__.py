"""Polls: Hooyeon Lee, "Group Scheduling and Assignment: Complexity and Algorithms", chapters 2 and 3."""

from typing import TYPE_CHECKING

import mechcheck as mc

if TYPE_CHECKING:
    from mechcheck.extend import Setting


@mc.hookimpl
def mechcheck_settings() -> "list[Setting]":
    from mechcheck_plugins.polls._batched import BATCHED
    from mechcheck_plugins.polls._inspection import INSPECTION

    return [BATCHED, INSPECTION]


@mc.hookimpl
def mechcheck_mechanisms() -> list[mc.Mechanism]:
    from mechcheck_plugins.polls import _mechanisms as rules

    return [
        rules.b_doodle,
        rules.all_at_once,
        rules.one_at_a_time,
        rules.inspection_optimal,
        rules.inspection_likeliest_first,
        rules.inspection_cheapest_first,
        rules.inspection_as_listed,
    ]
