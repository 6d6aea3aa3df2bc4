"""Elections with one winner."""

from typing import TYPE_CHECKING

import mechcheck as mc

if TYPE_CHECKING:
    from mechcheck.extend import Property, Setting


@mc.hookimpl
def mechcheck_settings() -> "list[Setting]":
    from mechcheck_plugins.voting._setting import VOTING

    return [VOTING]


@mc.hookimpl
def mechcheck_mechanisms() -> list[mc.Mechanism]:
    from mechcheck_plugins.voting import _rules

    return [_rules.instant_runoff, _rules.plurality, _rules.borda, _rules.random_dictator]


@mc.hookimpl(specname="mechcheck_mechanisms", trylast=True)
def mechcheck_mechanisms_by_margins() -> list[mc.Mechanism]:
    from mechcheck_plugins.voting import _rules

    return [_rules.copeland, _rules.minimax, _rules.schulze]


@mc.hookimpl(trylast=True)
def mechcheck_properties() -> "list[Property]":
    from mechcheck_plugins.voting._axioms import AXIOMS

    return AXIOMS
