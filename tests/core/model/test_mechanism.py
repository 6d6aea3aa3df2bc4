"""Mechanisms and their claims."""

import pytest

import mechcheck as mc


def test_a_claim_may_require_a_proof():
    assert mc.claim("truthful", require="verified").require == "verified"
    assert mc.claim("truthful").require is None


@pytest.mark.parametrize("given", ["unrefuted", "Verified", "", True, ["verified"]])
def test_no_other_verdict_can_be_required(given):
    with pytest.raises(mc.InputError, match="the only verdict that can be required is 'verified'"):
        mc.claim("truthful", require=given)
