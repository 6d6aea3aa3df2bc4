import pytest
from hypothesis import strategies as st

import mechcheck as mc
from zoo.entry import sale, vickrey

SALE = sale(range(4), agents=range(2, 5))


def one_stays_home(types):
    return (types[:agent] + types[agent + 1 :] for agent in range(len(types)))


@mc.axiom(related=one_stays_home)
def more_bidders_more_revenue(types, outcome, fewer, outcome_of_fewer):
    """Revenue never rises when a bidder leaves."""
    return None if outcome[1] >= outcome_of_fewer[1] else "Revenue rose."


def lowest_price(bids):
    return vickrey(bids)[0], min(bids)


def test_an_axiom_is_verified_and_counts_what_lies_outside_the_setting():
    result = mc.audit(mc.mechanism(SALE)(vickrey), more_bidders_more_revenue)
    assert (result.verdict, result.cases) == ("verified", 16 + 64 + 256)
    assert "32 related instances were left out" in result.scope.text


def test_a_witness_is_shrunk_shows_both_instances_and_replays():
    result = mc.audit(mc.mechanism(sale(range(10**6), range(2, 30)))(lowest_price), more_bidders_more_revenue)
    case = result.case
    assert (sorted(case.input), case.other_input, case.outcome[1], case.other_outcome[1]) == ([0, 1, 1], (1, 1), 0, 1)
    assert ("The related instance, with 2 agents" in str(result), "lie" in str(result)) == (True, False)
    assert [each.verdict for each in mc.replay(result)] == ["refuted"]
    assert [each.verdict for each in mc.replay(result, mc.mechanism(result._spec.mechanism.setting)(vickrey))] == [
        "unrefuted"
    ]


def test_an_axiom_that_judged_no_pair_is_an_error():
    result = mc.audit(mc.mechanism(sale(range(4), agents=2))(vickrey), more_bidders_more_revenue)
    assert (result.verdict, result.error.partition(".")[0]) == ("error", "no pair of related instances was judged")


def test_an_axiom_gets_a_lottery_whole():
    @mc.axiom(related=lambda types: [types[::-1]])
    def symmetric(types, lottery, other, other_lottery):
        return None if lottery == other_lottery else "It differs."

    coin = mc.mechanism(SALE)(lambda bids: mc.Lottery({(0, 0): 0.5, (1, 0): 0.5}))
    assert mc.audit(coin, symmetric).verdict == "verified"


@pytest.mark.parametrize(
    ("related", "cause"),
    [(lambda election: [election.ballots], "mechcheck.instance"), (lambda election: 1 / 0, "related function raised")],
)
def test_a_broken_relation_is_named(related, cause):
    result = mc.audit("borda", mc.axiom(related=related)(lambda *_: None))
    assert (result.verdict, cause in result.error) == ("error", True)


def test_an_axiom_is_judged_on_a_file():
    rule = mc.mechanism(SALE)(lowest_price)
    verdicts = [mc.audit(rule, more_bidders_more_revenue, instance=bids).verdict for bids in [(2, 2, 2), (3, 0, 2)]]
    assert verdicts == ["verified", "refuted"]


@pytest.mark.parametrize(
    "types", [[0.1, 0.2, 0.3, 0.4], st.sampled_from([1, 2, 3, 4]).map(lambda tenths: tenths / 10), mc.reals(0.2, 0.3)]
)
def test_a_related_type_that_misses_by_rounding_is_the_setting_s_own(types):
    setting = mc.setting(agents=1, types=types, utility=lambda agent, value, wins: value * wins)

    @mc.axiom(related=lambda bids: [(bids[0] + 0.1,)])
    def monotone(bids, wins, higher, wins_then):
        return "A higher bid loses." if wins and not wins_then else None

    assert mc.audit(mc.mechanism(setting)(lambda bids: bids[0] != 0.3), monotone).verdict == "refuted"


def test_a_size_at_which_nothing_is_related_is_not_said_to_be_covered():
    setting = mc.setting(agents=range(2, 4), types=range(2), utility=lambda agent, own, outcome: 0)
    unmoved = mc.axiom(related=lambda types: [(*types, 0)])(lambda types, outcome, more, then: None)
    text = mc.audit(mc.mechanism(setting)(lambda types: 0), unmoved).scope.text
    assert ("Nothing was judged at 3 agents" in text, "2 agents" in text, "whole space" in text) == (True, False, False)
