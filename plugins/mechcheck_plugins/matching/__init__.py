"""Applicants and places: school choice, residencies, rooms and projects."""

from typing import TYPE_CHECKING

import mechcheck as mc

if TYPE_CHECKING:
    from mechcheck.extend import Property, Setting


@mc.hookimpl
def mechcheck_settings() -> "list[Setting]":
    from mechcheck_plugins.matching._setting import MATCHING

    return [MATCHING]


@mc.hookimpl
def mechcheck_mechanisms() -> list[mc.Mechanism]:
    from mechcheck_plugins.matching import _lotteries, _rules

    return [
        _rules.deferred_acceptance,
        _rules.top_trading_cycles,
        _rules.serial_dictatorship,
        _rules.boston,
        _lotteries.random_priority,
        _lotteries.probabilistic_serial,
    ]


@mc.hookimpl(trylast=True)
def mechcheck_properties() -> "list[Property]":
    from mechcheck_plugins.matching._efficiency import ORDINALLY_EFFICIENT

    return [ORDINALLY_EFFICIENT]
