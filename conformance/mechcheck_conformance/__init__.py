"""The conformance suite: the contracts of mechanisms and of settings, and a test for each of its claims."""

import os
from typing import Any, Literal

__all__ = ["claim_tests", "setting_tests"]


def claim_tests(
    *targets: Any,
    require: Literal["verified"] | None = None,
    witnesses: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Any:
    """A pytest test for the contract and for each claim: `test_claims = claim_tests(my_rule)`.

    A target is a mechanism, a setting, a name, a .py file, a module or a folder. The options are those of `audit`.

    With `require="verified"`, a claim that should hold fails if it is only `unrefuted`. With `witnesses`, each witness
    is saved in that folder, and those that are there are replayed before any search, so a mended flaw stays mended.
    """
    # pytest imports this package at start-up in every project, so nothing is loaded until it is used.
    from mechcheck_conformance._claim_tests import make_test

    return make_test(targets, {**options, "require": require}, witnesses)


def setting_tests(*settings: Any) -> Any:
    """A pytest test for each clause of a setting's own contract: `test_setting = setting_tests(MY_SETTING)`.

    A name, a mechanism or a .py file stands for its settings. With none, every installed setting is tested.
    """
    from mechcheck_conformance._setting_tests import make_test

    return make_test(settings)
