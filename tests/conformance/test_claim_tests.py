"""Claims as pytest tests."""

from conftest import AUCTION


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
