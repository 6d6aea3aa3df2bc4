"""`measure`, against a loop over the definitions that shares no code with it."""

import itertools
import json
import math
import random
import time
from fractions import Fraction

import numpy as np
import pytest
import scipy.stats
from hypothesis import strategies as st

import mechcheck as mc
from drawn_profiles import drawn_profiles
from mechcheck._measures import measuring


def brute_force(outcome, value, types, prior, agents):
    """`outcome` gives ((allocation, payments), chance) pairs, or None for a profile that is assumed away."""

    def utility(agent, type_, reports):
        return sum(p * (value(agent, type_, given) - paid[agent]) for (given, paid), p in outcome(reports))

    sums, largest, count = dict.fromkeys(["mass", "welfare", "revenue", "regret", "manipulable_share"], 0), 0, 0
    for profile in filter(outcome, itertools.product(prior, repeat=agents)):
        gains = []
        for agent, own in enumerate(profile):
            lies = filter(outcome, ((*profile[:agent], lie, *profile[agent + 1 :]) for lie in types))
            gains.append(max(utility(agent, own, lie) for lie in lies) - utility(agent, own, profile))
        here = {
            "mass": 1,
            "welfare": sum(p * value(a, t, given) for (given, _), p in outcome(profile) for a, t in enumerate(profile)),
            "revenue": sum(p * sum(paid) for (_, paid), p in outcome(profile)),
            "regret": Fraction(sum(gains)) / agents,
            "manipulable_share": any(gains),
        }
        for key in sums:
            sums[key] += math.prod(prior[type_] for type_ in profile) * here[key]
        largest, count = max(largest, *gains), count + 1
    return {key: float(total / sums["mass"]) for key, total in sums.items() if key != "mass"}, largest, count


def value(agent, worth, winner):
    return worth * (winner == agent)


def means(measure):
    return {key: getattr(measure, key).mean for key in ("welfare", "revenue", "regret", "manipulable_share")}


@pytest.mark.parametrize("way", ["table", "listed"])
@pytest.mark.parametrize("kind", ["plain", "fractions", "lotteries", "assuming", "batched", "batched assuming"])
def test_exact_figures_equal_those_of_a_naive_loop(kind, way, monkeypatch):
    dice, types, agents = random.Random(kind), range(5), 3
    weights = {type_: dice.randint(1, 5) for type_ in dice.sample(types, 4)}
    prior = {type_: Fraction(weight, sum(weights.values())) for type_, weight in weights.items()}
    unit = Fraction(1, 3) if kind == "fractions" else 1
    chances = [Fraction(1, 4), Fraction(3, 4)] if kind == "lotteries" else [1]
    table = {
        bids: [((dice.randrange(agents), tuple(unit * dice.randint(0, 1) for _ in bids)), p) for p in chances]
        for bids in itertools.product(types, repeat=agents)
        if "assuming" not in kind or dice.random() < 0.9
    }

    def plain(bids):
        mc.assume(bids in table)
        return mc.Lottery(table[bids]) if kind == "lotteries" else table[bids][0][0]

    def batched(bids):
        return tuple(map(np.array, zip(*(plain(tuple(row)) for row in bids.tolist()), strict=True)))

    if way == "listed":
        monkeypatch.setattr(measuring, "plan_within", lambda *_: None)
    setting = mc.setting(agents=agents, types=types, value=value, prior=prior, batched="batched" in kind)
    (found,) = mc.measure(mc.mechanism(setting)(batched if "batched" in kind else plain)).measures
    expected, largest, count = brute_force(table.get, value, types, prior, agents)
    assert means(found) == pytest.approx(expected, rel=1e-12)
    assert (found.exact, found.regret_is_lower_bound, found.profiles) == (True, False, count)
    assert found.regret.low == found.regret.high == found.regret.mean
    assert found.largest_gain == found.witness.gain == largest
    assert set(found.witness.instance["types"]) <= set(prior)


def test_a_vote_has_the_share_that_an_audit_counts_and_no_money(cli):
    (found,) = cli("measure borda --size agents=3 --size options=4 --json").json["measures"]
    assert (found["profiles"], found["exact"], found["manipulable_share"]["mean"]) == (13824, True, 7080 / 13824)
    assert not {"welfare", "revenue"} & found.keys()


def test_the_regret_of_a_vote_is_in_places():
    rankings, gains = list(itertools.permutations("ABC")), []

    def winner(ballots):
        return max("ABC", key=[ballot[0] for ballot in ballots].count)

    for ballots, agent in itertools.product(itertools.product(rankings, repeat=3), range(3)):
        reached = (winner((*ballots[:agent], lie, *ballots[agent + 1 :])) for lie in rankings)
        gains.append(ballots[agent].index(winner(ballots)) - min(map(ballots[agent].index, reached)))
    (found,) = mc.measure("plurality", size={"agents": 3, "options": 3}).measures
    assert (found.regret.mean, found.largest_gain) == (pytest.approx(np.mean(gains)), max(gains))


def test_built_in_auctions_keep_to_the_domain_of_all_and_to_the_grid():
    measured = mc.measure("first-price", "second-price", size={"agents": 2, "values": 5})
    first, second = measured.measures
    pairs = list(itertools.product(range(5), repeat=2))
    assert (measured.size, first.profiles) == ({"agents": 2, "units": 1, "values": 5}, 25)
    assert first.revenue.mean == first.welfare.mean == pytest.approx(sum(map(max, pairs)) / 25)
    assert (second.revenue.mean, second.regret.mean) == (pytest.approx(sum(map(min, pairs)) / 25), 0)


def test_a_size_that_was_not_stated_is_lowered_to_fit_a_domain():
    measured = mc.measure("gasp-single", cases=3)
    assert (measured.size["options"], measured.measures[0].profiles) == (1, 3)


def selling(price):
    def mechanism(bids):
        winners = bids.argmax(axis=1)
        return winners, (winners[:, None] == np.arange(2)) * price(bids)[:, None]

    return mechanism


SALE = mc.setting(agents=2, types=mc.reals(0, 1), value=value, batched=True)
FIRST = mc.mechanism(SALE, name="first")(selling(lambda bids: bids.max(axis=1)))
SECOND = mc.mechanism(SALE, name="second")(selling(lambda bids: bids.min(axis=1).astype(np.float32)))


def test_a_sample_is_shared_and_its_intervals_hold_the_closed_forms():
    measured = mc.measure(FIRST, SECOND, cases=300)
    first, second = measured.measures
    assert first.welfare.mean == pytest.approx(second.welfare.mean) and first.profiles == 300 and not first.exact
    for estimate, truth, variance in [(first.revenue, 2 / 3, 1 / 18), (second.revenue, 1 / 3, 1 / 18)]:
        assert estimate.low < truth < estimate.high
        assert estimate.high - estimate.low == pytest.approx(2 * 1.96 * math.sqrt(variance / 300), rel=0.1)
    # The winner could have paid the other's bid, and the loser gains nothing.
    assert first.regret.mean == pytest.approx((first.revenue.mean - second.revenue.mean) / 2, abs=1e-5)
    assert (second.regret.mean, second.witness, second.manipulable_share.low) == (0, None, 0)
    assert second.manipulable_share.high == pytest.approx(
        scipy.stats.binomtest(0, 300).proportion_ci(method="wilson")[1]
    )
    assert first.regret_is_lower_bound and "lower bound" in str(measured)


@pytest.mark.parametrize("types", [mc.reals(0, None), mc.integers(0, None)], ids=str)
def test_a_finite_prior_over_endless_types_is_summed_and_its_regret_searched(types):
    setting = mc.setting(agents=2, types=types, value=value, prior={10: 0.75, 30: 0.25})

    def first_price(bids):
        winner = bids.index(max(bids))
        return winner, [bids[agent] * (agent == winner) for agent in range(2)]

    (found,) = mc.measure(mc.mechanism(setting)(first_price)).measures
    gains = 20 + (19 if "integers" in repr(types) else 20)
    assert (found.exact, found.regret_is_lower_bound, found.revenue.mean) == (True, True, 10 + 20 * 7 / 16)
    assert found.regret.mean == pytest.approx(3 / 16 * gains / 2, rel=1e-4)


def test_a_failure_names_its_profile_and_spares_the_other_mechanisms(cli, write):
    source = """
        from auction import auction, mc, second_price as fine

        @mc.mechanism(auction)
        def raises(bids):
            return 0, 1 // (sum(bids) - 7)

        @mc.mechanism(auction)
        def exits(bids):
            return __import__("os")._exit(0) if bids == (1, 2, 3) else (0, 0)

        @mc.mechanism(auction)
        def dices(bids):
            return hash(str(__import__("time").time_ns())) % 3, 0
    """
    ran = cli(f"measure {write('bad.py', source)} bad.py:fine --json")
    raises, exits, dices, fine = ran.json["measures"]
    assert (ran.status, fine["error"], fine["profiles"]) == (3, None, 1000)
    assert "ZeroDivisionError" in raises["error"] and sum(raises["witness"]["instance"]["types"]) == 7
    assert exits["witness"]["instance"]["types"] == [1, 2, 3] and "changed its answer" in dices["error"]


def test_at_the_cap_a_sample_takes_the_place_of_the_sum_and_all_keep_the_same_profiles():
    setting = mc.setting(agents=4, types=range(10), value=value)

    def quick(bids):
        return bids.index(max(bids)), [0] * 4

    def slow(bids):
        time.sleep(0.001)
        return quick(bids)

    started = time.monotonic()
    measured = mc.measure(*map(mc.mechanism(setting), (quick, slow)), seconds=2.5)
    first, second = measured.measures
    assert time.monotonic() - started < 10 and measured.cut_short and not first.exact
    assert 0 < first.profiles == second.profiles < 1000 and first.welfare == second.welfare


@pytest.mark.parametrize(
    ("targets", "options", "words"),
    [
        (["borda", "vcg"], {}, "different settings"),
        (["b-doodle"], {}, "nobody is strategic"),
        ([mc.mechanism(mc.setting(agents=2, types=mc.reals(0, None), value=value))(min)], {}, "a prior="),
        (["second-price"], {"size": {"units": 3}}, "no instance"),
        (["borda"], {"epsilon": 1}, "unknown option"),
    ],
)
def test_what_cannot_be_measured_is_refused(targets, options, words):
    with pytest.raises(mc.InputError, match=words):
        mc.measure(*targets, **options)


def test_the_answer_shows_and_saves_itself(tmp_path):
    hostile = mc.mechanism(SALE, name="<b>$x^$")(FIRST)
    measured = mc.measure(hostile, SECOND, cases=5)
    for form in ("json", "csv", "html", "md", "tex", "svg"):
        measured.save(tmp_path / f"out.{form}")
    saved = json.loads((tmp_path / "out.json").read_text())
    assert saved["measures"][0]["regret"]["mean"] == measured.measures[0].regret.mean
    assert all(hasattr(measured, key) for key in saved.keys() - {"format"})
    assert "Revenue against regret" in (tmp_path / "out.svg").read_text()
    assert "<svg" in measured._repr_html_() and "<b>" not in measured._repr_html_() and "\n" not in repr(measured)
    witness = measured.measures[0].witness
    agent, (truth, lie) = int(witness.agents[0]), (mc.run(FIRST, each) for each in (witness.instance, witness.reported))
    assert (truth[0], lie[0], truth[1][agent] - lie[1][agent]) == (agent, agent, pytest.approx(witness.gain))


def test_a_strategy_s_equal_dicts_are_one_type():
    types = st.dictionaries(st.sampled_from("ab"), st.integers(1, 2))
    setting = mc.setting(agents=1, types=types, utility=lambda agent, own, outcome: sum(own.values()))
    (figures,) = mc.measure(mc.mechanism(setting)(lambda types: 0)).measures
    assert (figures.profiles, figures.welfare.mean, figures.exact) == (9, 2, True)


def test_an_infinite_utility_gives_infinite_figures():
    def utility(agent, bid, outcome):
        (value, budget), (winner, price) = bid, outcome
        return 0 if winner != agent else value - price if price <= budget else -math.inf

    setting = mc.setting(agents=2, types=[(1, 1), (3, 1), (3, 3)], utility=utility)
    measured = mc.measure(mc.mechanism(setting)(lambda bids: (int(bids[1][0] > bids[0][0]), min(bids)[0])))
    assert (measured.measures[0].welfare.mean, measured.measures[0].regret.mean) == (-math.inf, math.inf)
    assert "-inf" in str(measured)


def test_sampled_figures_are_the_means_over_the_drawn_profiles():
    (measure,) = mc.measure(SECOND, cases=30).measures
    profiles = drawn_profiles(SECOND, 30)
    assert len(set(profiles)) == 30
    assert measure.welfare.mean == pytest.approx(sum(map(max, profiles)) / 30)
    assert measure.revenue.mean == pytest.approx(sum(map(min, profiles)) / 30)
