"""Dividing indivisible goods fairly, without money."""

from typing import Any

import mechcheck as mc


@mc.hookimpl(trylast=True)
def mechcheck_settings() -> list[Any]:
    from mechcheck_plugins.goods._setting import GOODS

    return [GOODS]


@mc.hookimpl(trylast=True)
def mechcheck_properties() -> list[Any]:
    from mechcheck_plugins.goods._axioms import EF1, EFX, MAXIMIN_SHARE, PROPORTIONAL

    return [EF1, EFX, PROPORTIONAL, MAXIMIN_SHARE]


@mc.hookimpl(trylast=True)
def mechcheck_mechanisms() -> list[Any]:
    from mechcheck_plugins.goods import _rules

    return [_rules.max_nash_welfare, _rules.round_robin, _rules.envy_cycle]
