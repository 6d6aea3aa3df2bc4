"""Applicants and places: school choice, residencies, rooms and projects."""

from typing import Any

import mechcheck as mc


@mc.hookimpl
def mechcheck_settings() -> list[Any]:
    from mechcheck_plugins.matching._setting import MATCHING

    return [MATCHING]


@mc.hookimpl
def mechcheck_mechanisms() -> list[Any]:
    from mechcheck_plugins.matching import _lotteries, _rules

    return [
        _rules.deferred_acceptance,
        _rules.top_trading_cycles,
        _rules.serial_dictatorship,
        _rules.boston,
        _lotteries.random_priority,
        _lotteries.probabilistic_serial,
    ]
