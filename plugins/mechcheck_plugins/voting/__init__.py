"""Elections with one winner."""

from typing import Any

import mechcheck as mc


@mc.hookimpl
def mechcheck_settings() -> list[Any]:
    from mechcheck_plugins.voting._setting import VOTING

    return [VOTING]


@mc.hookimpl
def mechcheck_mechanisms() -> list[Any]:
    from mechcheck_plugins.voting import _rules

    return [_rules.instant_runoff, _rules.plurality, _rules.borda, _rules.random_dictator]
