"""The conformance suite makes pytest tests of a mechanism's claims, and of the contract of a setting."""

import os
from typing import Any, Literal

__all__ = ["claim_tests", "setting_tests"]


def claim_tests(
    *targets: Any,
    require: Literal["verified"] | None = None,
    witnesses: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Any:
    """Make a pytest test for each claim of some mechanisms, and one for each mechanism's contract.

    Assign the result to a name that starts with `test_`, at the top level of a test module.

    A test fails if its claim is refuted, if the mechanism fails, or if no case was judged. A claim that is known to be
    false is an expected failure, and fails if no witness is found. A mechanism that has no claims gets a warning.

    Args:
        *targets: What to test, as in `mechcheck.check`. A target is a mechanism, a setting, an installed name, a `.py`
            file, a module or a folder. With no target, every installed mechanism is tested.
        require: With `"verified"`, a claim that should hold fails if it is only `unrefuted`. By default, such a claim
            passes.
        witnesses: A folder in which each witness is saved. A test replays the saved witnesses of its claim before it
            searches, so a flaw that comes back is caught at once. By default, no witness is kept.
        **options: The keywords of `mechcheck.audit`, other than `instance` and `agent`. The pytest options
            `--mechcheck-cases` and `--mechcheck-seed` override `cases` and `seed`.

    Returns:
        A parametrised test function, which has the pytest marker `mechcheck`.

    Example:
        >>> from mechcheck_conformance import claim_tests
        >>> test_claims = claim_tests("second-price", cases=1000)
    """
    # pytest imports this package at start-up in every project, so nothing is loaded until it is used.
    from mechcheck_conformance._claim_tests import make_test

    return make_test(targets, {**options, "require": require}, witnesses)


def setting_tests(*settings: Any) -> Any:
    """Make a pytest test for each rule that a setting must keep. Every verdict rests on these rules.

    Assign the result to a name that starts with `test_`, at the top level of a test module.

    The tests try small, seeded instances: in no domain, in the default domain, and in each domain by itself. If the
    setting lists no outcomes, its mechanisms supply some.

    - `types-are-allowed` fails if a type is listed, generated, drawn, probed or shrunk to that `reports` does not
      allow.
    - `counts-equal-listings` fails if a `Types` lists more or fewer types than its `count`.
    - `domains-are-kept` fails if `generate` leaves the region's domains, or `reports` allows a profile outside them.
    - `bounds-are-kept` fails if `generate` exceeds the region's bounds, or `frames` gives another size. A size is read
      from the instance's attribute of the same name.
    - `parameters-are-kept` fails if `build` lacks or ignores a parameter. With `keeps_parameters`, it fails if
      `generate` ignores one.
    - `fields-and-build-agree` fails if `build` makes another instance from what `fields` returns.
    - `worth-ignores-the-reports` fails if `worth`, `share` or `outside` changes with `instance.types`.
    - `outcomes-are-feasible` fails if a listed outcome is infeasible.
    - `optimum-agrees-with-listing` fails if `optimum` differs from the best of the listed outcomes.
    - `improvements-agree-with-listing` fails if `improvements` misses a Pareto improvement, or gives an infeasible one.
    - `best-worth-is-a-bound` fails if an outcome is worth more than `best_worth`.

    Args:
        *settings: The settings to test. A mechanism, an installed name or a `.py` file stands for its settings. With no
            argument, every installed setting is tested.

    Returns:
        A parametrised test function, which has the pytest marker `mechcheck`.

    Example:
        >>> from mechcheck_conformance import setting_tests
        >>> test_setting = setting_tests("voting")
    """
    from mechcheck_conformance._setting_tests import make_test

    return make_test(settings)
