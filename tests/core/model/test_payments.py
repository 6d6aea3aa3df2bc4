from fractions import Fraction

import mechcheck as mc
from mechcheck.extend import Declared, NumberField, Outcomes, Quasilinear


class OneItem(Declared, Quasilinear, Outcomes):
    name = "one-item"
    type_field = NumberField("values", "value", most=3)

    def holding(self, instance, agent, allocation):
        return allocation == agent

    def value(self, instance, agent, type_, holding):
        return type_[0] * holding

    def outcomes(self, instance):
        return [(winner, (0,) * len(instance.agents)) for winner in (None, *range(len(instance.agents)))]


def sale(price):
    def rule(instance):
        bids = [own[0] for own in instance.types]
        winner = bids.index(max(bids))
        return winner, tuple(price(bids) * (agent == winner) for agent in range(len(bids)))

    return mc.mechanism(OneItem())(rule)


def test_a_value_is_all_that_a_setting_with_money_must_write():
    instance = mc.instance(OneItem(), [[3], [Fraction(1, 2)]])
    assert mc.audit(sale(min), instance=instance).witness is None
    regrets = mc.audit(sale(max), instance=instance).agents
    assert [each.regret for each in regrets.values()] == [Fraction(5, 2), 0]
    assert mc.audit(sale(max), "no-deficit", instance=instance).verdict == "verified"
    assert mc.audit(sale(lambda bids: 4), "individually-rational", instance=instance).witness.gain == 1
