"""Claims as pytest tests."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pytest

from mechcheck import Mechanism
from mechcheck.extend import Claim, check_claims, explain, find_mechanisms
from mechcheck_conformance._contract import claims_of


def _parameter(mechanism: Mechanism, claim: Claim) -> Any:
    name = claim.property if isinstance(claim.property, str) else claim.property.name
    return pytest.param(mechanism, claim, id=f"{mechanism.name}-{name}")


def make_test(targets: Sequence[Any], options: Mapping[str, Any]) -> Any:
    mechanisms = find_mechanisms(*targets)
    for mechanism in mechanisms:
        if not mechanism.claims:
            advice = "give it claims=[...] to test its properties"
            warnings.warn(f"{mechanism.name} has no claims, so only its contract is tested; {advice}", stacklevel=3)
    parameters = [_parameter(each, claim) for each in mechanisms for claim in claims_of(each)]

    @pytest.mark.mechcheck
    @pytest.mark.parametrize(("mechanism", "claim"), parameters)
    def test_claims(mechanism: Mechanism, claim: Claim, request: pytest.FixtureRequest) -> None:
        given = {key: request.config.getoption(f"mechcheck_{key}", None) for key in ("cases", "seed")}
        (result,) = check_claims(
            [(mechanism, claim)], **{**options, **{k: v for k, v in given.items() if v is not None}}
        )
        is_unjudged = result.verdict == "unrefuted" and not result.cases
        # Marked only now, so that a crash of the mechanism cannot pass for the expected failure.
        if claim.refuted and result.verdict != "error" and not is_unjudged:
            request.applymarker(pytest.mark.xfail(strict=True, reason=result.note or "known to be false"))
        if result.verdict in ("refuted", "error") or is_unjudged:
            pytest.fail(explain(result), pytrace=False)

    return test_claims
