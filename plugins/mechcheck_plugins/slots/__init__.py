"""Time slots: Lall, Shakya and Nath, "Prior-free Strategic Multiagent Scheduling with focus on Social Distancing"."""

from typing import Any

import mechcheck as mc


@mc.hookimpl
def mechcheck_settings() -> list[Any]:
    from mechcheck_plugins.slots._setting import CONTIGUOUS, SLOTS

    return [SLOTS, CONTIGUOUS]


@mc.hookimpl
def mechcheck_mechanisms() -> list[Any]:
    from mechcheck_plugins.slots import _contiguous, _divisible, _maa

    return [
        _divisible.imppress,
        _divisible.first_come,
        _divisible.importance_order,
        _contiguous.contiguous_vcg,
        _maa.maa,
        _maa.maa_menu,
    ]
