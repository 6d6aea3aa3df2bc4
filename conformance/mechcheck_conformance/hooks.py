"""The conformance suite as a plugin."""

from typing import Any

import mechcheck as mc
from mechcheck.extend import claims_command
from mechcheck_conformance._contract import CONTRACT, claims_of
from mechcheck_conformance._search import HypothesisSearch
from mechcheck_conformance._setting_contract import faults_of

_HELP = """Check the contract and every claim.

The contract asks that a mechanism give the same answer twice, and leave its input unchanged.

A TARGET is a mechanism, a setting, a .py file, a module or a folder. With none, every installed mechanism is checked.
"""


@mc.hookimpl
def mechcheck_properties() -> list[Any]:
    return [CONTRACT]


@mc.hookimpl
def mechcheck_searches() -> list[Any]:
    return [HypothesisSearch()]


@mc.hookimpl
def mechcheck_commands() -> list[Any]:
    return [claims_command("check", _HELP, claims_of, faults_of)]
