"""Auctions of one item, of identical units, and of positions."""

from typing import TYPE_CHECKING

import mechcheck as mc

if TYPE_CHECKING:
    from mechcheck.extend import Setting


@mc.hookimpl
def mechcheck_settings() -> "list[Setting]":
    from mechcheck_plugins.auction._setting import AUCTION

    return [AUCTION]


@mc.hookimpl
def mechcheck_mechanisms() -> list[mc.Mechanism]:
    from mechcheck_plugins.auction import _rules

    return [_rules.second_price, _rules.vcg, _rules.first_price, _rules.generalized_second_price]
