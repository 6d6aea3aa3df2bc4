"""Committees and participatory budgets, chosen by approval ballots."""

from typing import Any

import mechcheck as mc


@mc.hookimpl(trylast=True)
def mechcheck_settings() -> list[Any]:
    from mechcheck_plugins.committee._setting import COMMITTEE

    return [COMMITTEE]


@mc.hookimpl(trylast=True)
def mechcheck_properties() -> list[Any]:
    from mechcheck_plugins.committee._axioms import EJR, JR, PJR

    return [JR, PJR, EJR]


@mc.hookimpl(trylast=True)
def mechcheck_mechanisms() -> list[Any]:
    from mechcheck_plugins.committee import _rules

    return [_rules.equal_shares, _rules.most_approved, _rules.pav, _rules.phragmen]
