"""Claims as pytest tests."""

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
    parameters = [_parameter(each, claim) for each in find_mechanisms(*targets) for claim in claims_of(each)]

    @pytest.mark.mechcheck
    @pytest.mark.parametrize(("mechanism", "claim"), parameters)
    def test_claims(mechanism: Mechanism, claim: Claim, request: pytest.FixtureRequest) -> None:
        given = {key: request.config.getoption(f"mechcheck_{key}", None) for key in ("cases", "seed")}
        (result,) = check_claims(
            [(mechanism, claim)], **{**options, **{k: v for k, v in given.items() if v is not None}}
        )
        # Marked only now, so that a crash of the mechanism cannot pass for the expected failure.
        if claim.refuted and result.verdict != "error":
            request.applymarker(pytest.mark.xfail(strict=True, reason=result.note or "known to be false"))
        if result.verdict in ("refuted", "error"):
            pytest.fail(explain(result), pytrace=False)

    return test_claims
