"""The conformance suite: the contract that every mechanism meets, and a test for each of its claims."""

from typing import Any

__all__ = ["claim_tests"]


def claim_tests(*targets: Any, **options: Any) -> Any:
    """A pytest test for the contract and for each claim: `test_claims = claim_tests(my_rule)`.

    A target is a mechanism, a setting, a name or a .py file. The options are those of `mechcheck.audit`.
    """
    # pytest imports this package at start-up in every project, so nothing is loaded until it is used.
    from mechcheck_conformance._claim_tests import make_test

    return make_test(targets, options)
