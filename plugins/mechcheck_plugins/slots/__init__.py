"""Time slots: Lall, Shakya and Nath, "Prior-free Strategic Multiagent Scheduling with focus on Social Distancing"."""

from typing import TYPE_CHECKING

import mechcheck as mc

if TYPE_CHECKING:
    from mechcheck.extend import Setting


@mc.hookimpl
def mechcheck_settings() -> "list[Setting]":
    from mechcheck_plugins.slots._setting import CONTIGUOUS, SLOTS

    return [SLOTS, CONTIGUOUS]


@mc.hookimpl
def mechcheck_mechanisms() -> list[mc.Mechanism]:
    from mechcheck_plugins.slots import _contiguous, _divisible, _maa

    return [
        _divisible.imppress,
        _divisible.first_come,
        _divisible.importance_order,
        _contiguous.contiguous_vcg,
        _maa.maa,
        _maa.maa_menu,
    ]
