"""Groups whose members care about their size: one event, or several activities.

Lee, "Algorithmic and Game-theoretic Approaches to Group Scheduling"; and Darmann, Elkind, Kurz, Lang, Schauer
and Woeginger, "Group Activity Selection Problem".
"""

from typing import TYPE_CHECKING

import mechcheck as mc
from mechcheck_plugins.groups._hedonic import HedonicGame

if TYPE_CHECKING:
    from mechcheck.extend import Setting

__all__ = ["HedonicGame"]


@mc.hookimpl
def mechcheck_settings() -> "list[Setting]":
    from mechcheck_plugins.groups._activities import ACTIVITIES
    from mechcheck_plugins.groups._schedule import SCHEDULE

    return [SCHEDULE, ACTIVITIES]


@mc.hookimpl
def mechcheck_mechanisms() -> list[mc.Mechanism]:
    from mechcheck_plugins.groups import _exact, _mechanisms

    return [
        _mechanisms.stable_schedule,
        _mechanisms.increasing_schedule,
        _exact.gasp_max,
        _exact.gasp_max_nash,
        _mechanisms.gasp_single,
        _mechanisms.gasp_flow,
        _mechanisms.gasp_copies,
        _mechanisms.gasp_greedy,
        _mechanisms.gasp_nash,
        _mechanisms.gasp_single_nash,
        _mechanisms.gasp_weak_core,
    ]
