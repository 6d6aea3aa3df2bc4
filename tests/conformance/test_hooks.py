"""The command `check`."""

import pytest

from conftest import AUCTION


@pytest.mark.parametrize(
    ("body", "claim", "verdict"),
    [
        ("market.preferences.clear(); return {}", "contract", "refuted"),
        ("market.capacities[market.options[0]] = 9; return {}", "contract", "refuted"),
        ("return {market.agents[0]: [None, market.options[0]][time.perf_counter_ns() % 7 % 2]}", "contract", "error"),
        ("return dict.fromkeys(market.agents, market.options[0])", "feasible", "refuted"),
        ("return {'Nobody': None}", "feasible", "error"),
    ],
)
def test_the_contract_covers_a_mechanism_without_claims(cli, write, body, claim, verdict):
    source = f"import time, mechcheck as mc\n@mc.mechanism('matching')\ndef rule(market):\n    {body}\n"
    ran = cli(f"check {write('rule.py', source)} --cases 300 --json")
    assert ran.status == 1
    assert {result["property"]: result["verdict"] for result in ran.json["results"]}[claim] == verdict


def test_a_known_false_claim_that_cannot_be_refuted_fails_the_check(cli, write):
    source = AUCTION.replace('["truthful", "individually-rational"]', '[mc.claim("truthful", refuted="shading pays")]')
    assert cli(f"check {write('known.py', source)}:pay_your_bid").status == 0
    assert cli("check known.py:second_price").status == 1
    assert cli("audit known.py:pay_your_bid").status == 1
