"""Claims as pytest tests."""

import pytest

import mechcheck as mc
from conftest import AUCTION
from mechcheck.extend import find_mechanisms
from mechcheck_conformance import claim_tests


def test_one_line_turns_claims_into_tests(pytester):
    pytester.makepyfile(
        AUCTION
        + """
from mechcheck_conformance import claim_tests
false = [mc.claim("truthful", refuted=True)]
known = mc.mechanism(auction, name="known", claims=false)(pay_your_bid)
cured = mc.mechanism(auction, name="cured", claims=false)(second_price)
crashes = mc.mechanism(auction, name="crashes", claims=false)(lambda bids: 1 / 0)
test_claims = claim_tests(pay_your_bid, known, cured, crashes)
"""
    )
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=4, failed=4, xfailed=1)
    result.stdout.fnmatch_lines(["*whose true type is 2, reports 1*", "*XPASS(strict)*"])


UNPROVABLE = """
    import os
    import mechcheck as mc

    sale = mc.setting(agents=2, types=mc.reals(0, 1), value=lambda i, v, winner: v * (i == winner))

    @mc.mechanism(sale, claims=["truthful"])
    def first_price(bids):
        os.getenv("REGION")
        return 0, [bids[0], 0]

    @mc.mechanism(sale, claims=["truthful"])
    def gift(bids):
        return 0, [0, 0]
    """


def test_a_claim_of_which_no_case_was_judged_fails(cli, write, request):
    pytest.importorskip("z3")
    name = write("sale.py", UNPROVABLE)
    ran = cli(f"check {name}:first_price --method symbolic")
    assert (ran.status, "os.getenv" in ran.out, "1 of 2 claims are not as declared" in ran.out) == (1, True, True)
    assert cli(f"check {name}:gift --method symbolic").status == 0

    (mechanism,) = find_mechanisms(f"{name}:first_price")
    with pytest.raises(pytest.fail.Exception, match=r"os\.getenv"):
        claim_tests(mechanism, method="symbolic")(mechanism, mechanism.claims[0], request)


def test_a_mechanism_without_claims_draws_a_warning():
    with pytest.warns(UserWarning, match="silent has no claims") as caught:
        claim_tests(mc.mechanism("voting", name="silent")(lambda election: election.candidates[0]))
    assert caught[0].filename == __file__
