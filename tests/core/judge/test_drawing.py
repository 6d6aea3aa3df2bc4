"""Code that draws is the lottery that it defines, for every command."""

import asyncio
import random
import secrets
import sys
import time
import types
import uuid
from fractions import Fraction
from os import urandom

import numpy as np
import pytest

import mechcheck as mc

SALE = mc.setting(agents=2, types=range(4), value=lambda agent, value, winner: value * (agent == winner))
OWN, NUMPY = random.Random(1), np.random.default_rng(1)
LATE = []


class Engine:
    def __init__(self):
        self.dice = random.Random(2)

    def toss(self):
        return self.dice.random()


def made_at_first_use():
    if not LATE:
        LATE.append(random.Random(3))
    return LATE[0].random()


def sold(winner, price):
    return winner, [price * (agent == winner) for agent in range(2)]


def exploring(toss, chance=1e-15):
    """Second price; but first price, on a draw so rare that no test meets it."""

    def sell(bids):
        return sold(bids.index(max(bids)), max(bids) if toss() < chance else min(bids))

    return mc.mechanism(SALE)(sell)


def answer(result):
    return result.verdict, result.scope.randomness


LISTED = {
    "shared": random.random,
    "numpy's shared": lambda: np.random.rand(),
    "a global": lambda: OWN.random(),
    "a bound method": OWN.random,
    "numpy's, a global": lambda: NUMPY.random(),
    "an attribute": Engine().toss,
    "made at first use": made_at_first_use,
    "unseeded": lambda: random.Random().random(),
    "numpy's, unseeded": lambda: np.random.default_rng().random(),
    "system": lambda: secrets.SystemRandom().random(),
}
ESTIMATED = {
    "secrets": lambda: secrets.randbits(60),
    "urandom": lambda: int.from_bytes(urandom(8)),
    "uuid": lambda: uuid.uuid4().int,
    "exponential": lambda: NUMPY.exponential(),
}
SEEDED = {
    "shared": lambda: random.seed(4) or random.random(),
    "numpy's shared": lambda: np.random.seed(4) or np.random.rand(),
    "its own": lambda: random.Random(4).random(),
}


@pytest.mark.parametrize("source", LISTED)
def test_the_rarest_branch_refutes_with_its_exact_chance(source):
    result = mc.audit(exploring(LISTED[source]), instance=(3, 0))
    assert (*answer(result), result.witness.gain) == ("refuted", "exact", Fraction(3, 10**15))


@pytest.mark.parametrize("source", ESTIMATED)
def test_an_estimate_never_verifies(source):
    result = mc.audit(exploring(ESTIMATED[source]), cases=100)
    assert (*answer(result), "estimated from a sample" in result.scope.text) == ("unrefuted", "estimated", True)


@pytest.mark.parametrize("source", SEEDED)
def test_code_that_seeds_its_own_draws_is_deterministic(source):
    assert answer(mc.audit(exploring(SEEDED[source]))) == ("verified", None)


@pytest.mark.parametrize(
    "question",
    [
        {"property": "no-deficit", "method": "enumeration"},
        {"property": "interim-rational"},
        {"instance": (1, 2), "agent": 0},
        {"instance": (1, 2), "property": "individually-rational"},
    ],
    ids=str,
)
def test_no_path_to_a_verdict_overlooks_a_draw(question):
    tosses = (ESTIMATED["secrets"], random.random, lambda: 1)
    answers = [answer(mc.audit(exploring(toss), **question)) for toss in tosses]
    assert answers == [("unrefuted", "estimated"), ("verified", "exact"), ("verified", None)]


@pytest.mark.parametrize("seed", range(6))
def test_a_mechanism_that_draws_has_the_results_of_its_lottery(seed):
    dice = random.Random(seed)
    table = {(a, b): [dice.randrange(3) for _ in range(3)] for a in range(3) for b in range(3)}
    setting = mc.setting(agents=2, types=range(3), utility=lambda agent, peak, point: -abs(peak - point))
    drawing = mc.mechanism(setting)(lambda peaks: random.choice(table[peaks] if seed % 2 else peaks))
    returning = mc.mechanism(setting)(
        lambda peaks: mc.Lottery(
            (x, Fraction(1, len(own))) for own in [table[peaks] if seed % 2 else peaks] for x in own
        )
    )
    for wanted in ("truthful", "anonymous", "bayesian-truthful"):
        first, second = (mc.audit(each, wanted) for each in (drawing, returning))
        assert (first.verdict, first.largest_gain) == (second.verdict, second.largest_gain)


def test_one_draw_in_a_table_that_workers_share_is_noticed():
    setting = mc.setting(agents=2, types=range(50), utility=lambda agent, value, outcome: outcome)
    mechanism = mc.mechanism(setting)(lambda bids: bids == (31, 7) and random.random() < 1e-15)
    assert answer(mc.audit(mechanism, method="enumeration", jobs=2)) == ("refuted", "exact")


def test_each_row_of_a_batch_that_draws_is_a_lottery():
    setting = mc.setting(agents=1, types=range(9), utility=lambda agent, values, outcomes: outcomes, batched=True)
    fair = mc.mechanism(setting)(lambda bids: NUMPY.random(len(bids)) < 0.5)
    biased = mc.mechanism(setting)(lambda bids: NUMPY.random(len(bids)) < bids[:, 0] / 10)
    assert answer(mc.audit(fair)) == ("verified", "exact")
    assert answer(mc.audit(biased, method="sampling", cases=100)) == ("refuted", "exact")


def test_a_draw_in_another_thread_is_listed():
    async def sell(bids):
        best = [agent for agent in range(2) if bids[agent] == max(bids)]
        return sold(await asyncio.to_thread(random.choice, best), min(bids))

    assert answer(mc.audit(mc.mechanism(SALE)(sell))) == ("verified", "exact")


LIBRARY = """
import random
import numpy as np

DICE = random.Random(1)

class Engine:
    __slots__ = ("dice",)

    def __init__(self):
        self.dice = np.random.default_rng()

ENGINE = Engine()

def toss():
    return DICE.random()

def toss_in_an_object():
    return ENGINE.dice.random()
"""


def test_the_generators_of_a_library_are_followed(monkeypatch):
    library = types.ModuleType("a_library")
    library.__file__ = "site-packages/a_library.py"
    exec(compile(LIBRARY, library.__file__, "exec"), vars(library))
    monkeypatch.setitem(sys.modules, "a_library", library)
    assert answer(mc.audit(exploring(library.toss))) == ("refuted", "exact")
    assert answer(mc.audit(exploring(lambda: __import__("a_library").toss()))) == ("refuted", "exact")
    assert answer(mc.audit(exploring(library.toss_in_an_object), cases=100)) == ("unrefuted", "estimated")


def test_a_generator_inside_a_parameter_is_followed():
    setting = mc.setting(
        agents=1, types=range(2), utility=lambda agent, bid, wins: wins, parameters={"engine": [Engine()]}
    )
    mechanism = mc.mechanism(setting)(lambda bids, engine: bids[0] and engine.toss() < 1e-15)
    assert answer(mc.audit(mechanism)) == ("refuted", "exact")


def test_identifiers_are_draws_only_if_they_decide():
    def sell(bids, key):
        order = sorted(range(2), key=lambda agent: (bids[agent], key(agent, str(uuid.uuid4()))))
        return sold(order[-1], min(bids))

    by_place = mc.mechanism(SALE)(lambda bids: sell(bids, lambda agent, name: agent))
    by_name = mc.mechanism(SALE)(lambda bids: sell(bids, lambda agent, name: name))
    assert answer(mc.audit(by_place)) == ("verified", None)
    assert answer(mc.audit(by_name, cases=300)) == ("unrefuted", "estimated")


def test_a_seed_from_the_clock_is_an_error_that_names_it():
    result = mc.audit(exploring(lambda: random.Random(time.time_ns()).random()))
    assert (result.verdict, "seeds a generator from the clock" in result.error) == ("error", True)


@mc.mechanism(SALE)
def noisy_first_price(bids):
    return sold(bids.index(max(bids)), max(bids) + random.gauss(0, 0.1))


@mc.mechanism(SALE)
def noisy_second_price(bids):
    return sold(bids.index(max(bids)), min(bids) + random.gauss(0, 1) * max(bids))


def test_an_estimate_refutes_on_fresh_seeds_and_says_so():
    result = mc.audit(noisy_first_price, instance=(3, 0), agent=0)
    assert (*answer(result), result.witness.gain) == ("refuted", "estimated", pytest.approx(3))
    assert "20,000 fresh seeds confirm with a chance of error under 10⁻⁹" in result.witness.reason


@pytest.mark.parametrize("wanted", ["truthful", "individually-rational", "group-truthful"])
def test_noise_raises_no_false_alarm(wanted):
    fee = mc.mechanism(SALE)(lambda bids: (None, [random.gauss(0, 1) * bid for bid in bids]))
    assert answer(mc.audit(fee, wanted, cases=500)) == ("unrefuted", "estimated")


def test_a_sure_fee_for_a_rare_prize_raises_no_false_alarm():
    setting = mc.setting(agents=1, types=[0, 0.0001], value=lambda agent, value, wins: value * wins)
    raffle = mc.mechanism(setting)(lambda bids: (random.random() ** 1 < bids[0], [bids[0] ** 2 / 2]))
    assert mc.audit(raffle, cases=500).verdict == "unrefuted"


JACKPOTS = {
    "low tickets": lambda: random.randrange(10**6) < 2,
    "a lucky number": lambda: secrets.randbelow(10**6) in (777, 12345),
    "a coin": lambda: random.random() ** 2 < 4e-12,
    "two coins": lambda: NUMPY.normal() < 9 and bool((np.log(NUMPY.random(2)) < np.log(0.0015)).all()),
    "weights": lambda: NUMPY.normal() < 9 and bool(NUMPY.choice([0, 1], p=[1 - 2e-6, 2e-6])),
    "bytes": lambda: int.from_bytes(urandom(4)) > 2**32 - 9000,
}


@pytest.mark.parametrize("wins", JACKPOTS.values(), ids=JACKPOTS)
def test_a_jackpot_that_no_sample_meets_raises_no_false_alarm(wins):
    ticket = mc.mechanism(SALE)(lambda bids: (None, [1 - 10**6 * wins(), 0]))
    assert answer(mc.audit(ticket, "individually-rational", instance=(1, 1))) == ("unrefuted", "estimated")


def test_one_seed_is_a_witness_against_a_property_of_every_draw():
    result = mc.audit(noisy_second_price, "no-deficit")
    witness = result.witness
    assert (*answer(result), f"the draw with seed {witness.seed}" in witness.reason) == ("refuted", "estimated", True)
    bids, outcome = result.case.input, result.case.outcome
    random.seed(witness.seed)
    assert sum(noisy_second_price(bids)[1]) == sum(outcome[1]) < 0
    assert mc.replay(result)[0].witness.seed == witness.seed


LINE = mc.setting(
    agents=2,
    types=[0, 4],
    outcomes=mc.reals(0, 4),
    utility=lambda agent, peak, point: -abs(peak - point),
    minimize=lambda peaks, point: max(abs(peak - point) for peak in peaks),
)


@pytest.mark.parametrize(("ratio", "verdict"), [(1.5, "unrefuted"), (1.25, "refuted")])
def test_a_ratio_in_expectation_is_refuted_only_if_it_is_surely_missed(ratio, verdict):
    anywhere = mc.mechanism(LINE)(lambda peaks: random.uniform(*peaks))
    assert mc.audit(anywhere, "approximate", ratio=ratio, instance=(0, 4)).verdict == verdict


@pytest.mark.parametrize(("power", "verdict"), [(1, "unrefuted"), (9, "refuted")])
def test_anonymity_is_refuted_only_if_the_utilities_surely_differ(power, verdict):
    between = mc.mechanism(LINE)(lambda peaks: peaks[0] + (peaks[1] - peaks[0]) * random.random() ** power)
    assert mc.audit(between, "anonymous", instance=(0, 4), cases=6).verdict == verdict


def test_a_cache_that_drops_entries_at_random_changes_no_answer():
    cache = {}

    def cached(bids):
        if bids not in cache and len(cache) > 2:
            del cache[random.choice(list(cache))]
        return cache.setdefault(bids, sold(bids.index(max(bids)), min(bids)))

    assert mc.audit(mc.mechanism(SALE)(cached), method="sampling", cases=3000).verdict == "unrefuted"


def test_an_axiom_is_not_judged_on_an_estimate():
    @mc.axiom(related=lambda peaks: [peaks[::-1]])
    def same_lottery(peaks, outcome, other, other_outcome):
        return None if outcome == other_outcome else "They differ."

    result = mc.audit(mc.mechanism(LINE)(lambda peaks: random.uniform(*peaks)), same_lottery, cases=50)
    assert (result.witness, "same-lottery needs the exact lottery" in result.scope.text) == (None, True)


def test_measure_is_exact_for_listed_draws_and_has_intervals_for_the_rest():
    (listed,) = mc.measure(exploring(random.random, 0.5)).measures
    (estimated,) = mc.measure(noisy_second_price, cases=40).measures
    # The lower of two bids is 14/16 on average, and the higher 34/16.
    assert (listed.exact, listed.revenue.mean) == (True, pytest.approx(24 / 16))
    assert not estimated.exact
    assert estimated.revenue.low < 14 / 16 < estimated.revenue.high


RAFFLES = """
import random
import mechcheck as mc

SALE = mc.setting(agents=range(1, 20), types=range(9), value=lambda agent, value, winner: value * (agent == winner))

@mc.mechanism(SALE, claims=["individually-rational", "no-deficit"])
def raffle(bids):
    order = list(range(len(bids)))
    random.shuffle(order)
    return order[0], [0] * len(bids)
"""


@pytest.mark.parametrize(("agents", "judged"), [(3, ["individually-rational", "no-deficit"]), (12, ["no-deficit"])])
def test_run_takes_the_draw_of_its_seed(agents, judged, write, cli):
    write("raffles.py", RAFFLES)
    write("bids.csv", "name,bid\n" + "".join(f"p{n},1\n" for n in range(agents)))
    for seed in (1, 5):
        done = cli(f"run raffles.py:raffle bids.csv --seed {seed} --json")
        document, order = done.json, list(range(agents))
        random.Random(seed).shuffle(order)
        assert document["outcome"][0] == order[0]
        assert ("probabilities" in document) == (agents == 3)
        assert [result["property"] for result in document["results"]] == judged


def test_a_search_that_draws_for_itself_is_not_made_twice(tmp_path):
    def counted(bids):
        with open(tmp_path / "calls", "a") as calls:
            calls.write(".")
        return 0

    setting = mc.setting(agents=2, types=mc.reals(0, 1), utility=lambda agent, value, outcome: 0)
    result = mc.audit(mc.mechanism(setting)(counted), method="sampling", cases=2000)
    assert len((tmp_path / "calls").read_text()) < 1.1 * result.cases
