"""What counts as a gain."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import mechcheck as mc
from zoo.entry import sale, vickrey


def test_the_rounding_of_a_sum_that_holds_a_large_lie_is_no_gain():
    def utility(agent, values, outcome):
        return sum(values[: outcome[0][agent]]) - outcome[1][agent]

    def everyone_wins(bids):
        values = np.concatenate(bids)
        return list(map(len, bids)), [np.sum(bids[1 - i]) - (values.sum() - np.sum(bids[i])) for i in (0, 1)]

    setting = mc.setting(agents=2, types=[[0.0], [700000.0, 131072.3], [50.1, 32.7]], utility=utility)
    assert mc.audit(mc.mechanism(setting)(everyone_wins)).verdict == "verified"


@pytest.mark.parametrize("wanted", ["truthful", "group-truthful", "non-bossy"])
@pytest.mark.parametrize(("rebate", "verdict"), [("0", "verified"), ("1e-18", "refuted")])
def test_the_last_digits_of_a_decimal_are_noise_and_no_others(wanted, rebate, verdict):
    def price_per_click(bids):
        clicks = 3 + 4 * int(bids[0] * 100)
        return clicks, Decimal("0.01") / clicks, Decimal(rebate) * bids[0]

    def utility(agent, value, outcome):
        clicks, price, back = outcome
        return Decimal("0.01") - clicks * price + (back if (agent == 1) == (wanted == "non-bossy") else 0)

    setting = mc.setting(agents=2, types=[Decimal(n) / 100 for n in range(1, 5)], utility=utility)
    assert mc.audit(mc.mechanism(setting)(price_per_click), wanted).verdict == verdict


def test_only_a_utility_that_is_nan_is_nonsense():
    def rule(bids):
        winner, price = vickrey(bids)
        return winner, [price if agent == winner else float("nan") for agent in range(2)]

    careful = mc.setting(agents=2, types=range(80), utility=lambda i, v, o: v - o[1][i] if o[0] == i else 0)
    careless = mc.setting(agents=2, types=range(4), utility=lambda i, v, o: v * (o[0] == i) - o[1][i])
    assert mc.audit(mc.mechanism(careful)(rule)).verdict == "verified"
    assert "a utility is NaN" in mc.audit(mc.mechanism(careless)(rule)).error


def surcharged(bids):
    winner, price = vickrey(bids)
    return winner, price + Fraction(min(3, bids[winner]), 10)


@pytest.mark.parametrize("types", [range(6), range(10**6)], ids=str)
@pytest.mark.parametrize("wanted", ["truthful", "individually-rational"])
def test_gains_up_to_epsilon_do_not_count_and_larger_ones_are_told_in_full(types, wanted, tmp_path):
    mechanism = mc.mechanism(sale(types))(surcharged)
    assert mc.audit(mechanism, mc.claim(wanted, epsilon=0.3), cases=1000).verdict in ("verified", "unrefuted")
    result = mc.audit(mechanism, wanted, epsilon=Fraction(2, 7))
    assert (result.witness.gain, "up to 2/7" in str(result)) == (Fraction(3, 10), True)
    result.save(tmp_path / "saved.json")
    assert mc.replay(tmp_path / "saved.json", mechanism)[0].epsilon == Fraction(2, 7)


def test_on_a_file_a_regret_within_epsilon_is_told_and_refutes_nothing():
    result = mc.audit(mc.mechanism(sale(range(6)))(surcharged), instance=(3, 3, 0), epsilon=0.5)
    assert (result.verdict, result.agents["0"].regret) == ("verified", Fraction(3, 10))


@pytest.mark.parametrize(
    ("mechanism", "wanted", "message"), [("borda", "truthful", "rankings"), ("vcg", "optimal", "not take an epsilon")]
)
def test_epsilon_is_refused_where_it_has_no_meaning(mechanism, wanted, message):
    with pytest.raises(mc.InputError, match=message):
        mc.audit(mechanism, wanted, epsilon=0.1)
