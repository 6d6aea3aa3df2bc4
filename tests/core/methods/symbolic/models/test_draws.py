"""The models of random draws, against the real generators; and the verdicts that rest on them."""

import collections
import math
import random
import secrets
from fractions import Fraction

import numpy as np
import pytest

import mechcheck as mc
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import FRACTION, Symbol
from mechcheck._methods.symbolic.interpreter.machine import Machine
from mechcheck._methods.symbolic.models import libraries
from mechcheck._methods.symbolic.models.draws.generators import Generators
from mechcheck._methods.symbolic.models.draws.listing import Draws
from mechcheck._methods.symbolic.real_calls import RealCalls
from mechcheck._methods.symbolic.stand_ins import Margin, stand_ins
from mechcheck._methods.symbolic.unknowns import is_between
from mechcheck._methods.symbolic.unprovable import NeedsUnknowns, Unprovable
from mechcheck.extend import Finding, OutcomeProperty
from provable import drawing

SAMPLES = 300


def lotteries(function, generator):
    """For each path of `function(generator, p)`: a value of p on it, and the chance of each result there."""
    paths = Paths()
    generators = Generators(paths)
    machine = Machine(paths, stand_ins(Margin(1), None), [generators, *libraries(paths)])
    draws, p = Draws(machine, generators, ()), Symbol(paths, paths.atoms.term(terms.Variable("p", False)), FRACTION)
    paths.restrict(is_between(p.term, 0, 1))

    def outcome():
        return draws.outcome(lambda: machine.call(function, [generator, p]), lambda answer: answer)

    def at_the_point(value):
        if type(value) in (tuple, list):
            return tuple(map(at_the_point, value))
        return paths.point.value(value.term) if type(value) is Symbol else value

    found = []
    try:
        for leaf in paths.explore(lambda: machine.run(outcome)):
            chances = collections.Counter()
            for result, chance in leaf.value._chances.values() if type(leaf.value) is mc.Lottery else [(leaf.value, 1)]:
                chances[at_the_point(result)] += at_the_point(chance)
            found.append((at_the_point(p), chances))
    finally:
        machine.classes.restore()
    return found


def frozen(value):
    return tuple(map(frozen, value)) if type(value) in (tuple, list) else value


def shuffled(rng, items):
    rng.shuffle(items)
    return items


def used_twice(rng, p):
    draw = rng.random()
    return draw < p, draw > 0.25, draw == p


def first_of_three(rng, _):
    keys = [rng.random() for _ in range(3)]
    return keys.index(max(keys)), keys[0] < keys[1]


def until_heads(rng, p):
    return next((toss for toss in range(3) if rng.random() * 2 <= p), None)


def or_the_error(draw):
    def attempt(rng, p):
        try:
            return draw(rng, p)
        except (ValueError, IndexError) as error:
            return type(error).__name__

    return attempt


ANY = [
    used_twice,
    first_of_three,
    until_heads,
    lambda rng, p: rng.uniform(-1, 3) < p,
    lambda rng, p: rng.uniform(0, float(p) + 1) >= 0.5,
    lambda rng, p: int(rng.random() * 2.5),
    lambda rng, p: round(1 - 3 * rng.random()),
    lambda rng, p: sorted(range(3), key=lambda i: (min(i, 2 * p), -rng.random())),
    lambda rng, p: max(range(3), key=lambda i: (i * (p > 0.5) % 2, rng.random())),
    lambda rng, p: shuffled(rng, [1, 1, 2, 3]),
    lambda rng, p: type(rng.random()).__name__,
]
STANDARD = [
    lambda rng, p: rng.choice("aab") + rng.choice(["c", "d"]),
    lambda rng, p: rng.choice(range(5, 0, -2)),
    lambda rng, p: (rng.randrange(3), rng.randrange(7, 1, -3), rng.randint(-1, 1)),
    lambda rng, p: rng.getrandbits(2),
    lambda rng, p: rng.uniform(2, 0) < p,
    lambda rng, p: rng.sample((1, 2, 2, 3), k=2),
    lambda rng, p: rng.choices("abc", k=2),
    lambda rng, p: rng.choices("abc", [p, 0, 1], k=2),
    lambda rng, p: rng.choices("abc", cum_weights=[p, 1, 3]),
    or_the_error(lambda rng, p: rng.choice([0, 1][: int(p * 2)])),
    or_the_error(lambda rng, p: rng.randrange(int(p * 2))),
    or_the_error(lambda rng, p: rng.sample([0], int(p * 2))),
    or_the_error(lambda rng, p: rng.choices("ab", [p, 2 * p])),
]
NUMPY = [
    lambda rng, p: rng.permutation(3).tolist(),
    lambda rng, p: rng.permutation([5, 5, 7]).tolist(),
    lambda rng, p: shuffled(rng, np.arange(3)).tolist(),
    lambda rng, p: (type(rng.choice(2)).__name__, type(rng.choice([1, 2])).__name__, int(rng.choice([4, 4, 6]))),
    lambda rng, p: rng.choice(3, size=(2, 1)).tolist(),
    lambda rng, p: rng.choice(3, 2, replace=False).tolist(),
    lambda rng, p: rng.choice([7, 8], p=[float(p), 1 - float(p)]).item(),
    lambda rng, p: rng.choice(3, 2, False, [0.125, 0.25, 0.625]).tolist(),
    lambda rng, p: int(rng.random(3).argmax()),
    lambda rng, p: (rng.uniform(0, 2, size=2) < 0.5).tolist(),
]
CASES = [
    *((random.Random, function) for function in ANY + STANDARD),
    *((make, function) for make in (np.random.default_rng, np.random.RandomState) for function in ANY[:1] + NUMPY),
    (np.random.default_rng, lambda rng, p: (int(rng.integers(2)), type(rng.integers(1)).__name__)),
    (np.random.default_rng, lambda rng, p: rng.integers(1, 2, size=2, endpoint=True).tolist()),
    (np.random.RandomState, lambda rng, p: (rng.randint(1, 3), type(rng.randint(1)).__name__)),
    (np.random.RandomState, lambda rng, p: (rng.rand(1, 2) < 0.25).tolist()),
]


@pytest.mark.parametrize(("make", "function"), CASES)
def test_each_lottery_is_what_the_real_generator_draws(make, function):
    real = make(0)
    for p, chances in lotteries(function, make(1)):
        counts = collections.Counter(frozen(function(real, Fraction(p))) for _ in range(SAMPLES))
        assert sum(chances.values()) == 1
        assert counts.keys() <= chances.keys()
        for result, chance in chances.items():
            assert abs(counts[result] / SAMPLES - chance) <= 4.5 * math.sqrt(chance * (1 - chance) / SAMPLES)


def test_the_chances_are_exact():
    ((_, chances),) = lotteries(first_of_three, random.Random())
    sixths = {(0, False): 2, (1, True): 2, (2, True): 1, (2, False): 1}
    assert chances == {result: Fraction(count, 6) for result, count in sixths.items()}
    for p, chances in lotteries(until_heads, random.Random()):
        assert chances[2] == (1 - Fraction(p) / 2) ** 2 * p / 2


@pytest.mark.parametrize(
    "function",
    [
        lambda *_: secrets.randbelow(2),
        lambda *_: secrets.choice([0, 1]),
        lambda *_: secrets.SystemRandom(3).randrange(2),
        lambda *_: random.Random().randrange(2),
        lambda *_: int(np.random.default_rng().integers(2)),
        lambda *_: np.random.RandomState(None).randint(2),
        lambda *_: np.random.randint(2),
    ],
)
def test_every_generator_without_a_seed_is_a_lottery(function):
    assert lotteries(function, None)[0][1] == {0: Fraction(1, 2), 1: Fraction(1, 2)}


def after_seeding(*_):
    random.seed("lot 7")
    np.random.seed(7)
    return random.random(), random.sample(range(9), 3), np.random.permutation(4).tolist()


@pytest.mark.parametrize(
    "function",
    [
        after_seeding,
        lambda _, p: shuffled(random.Random(3), [p, 2, 3, 4]),
        lambda _, p: shuffled(np.random.default_rng(seed=3), [p, 2, 3, 4]),
        lambda _, p: np.random.RandomState(3).uniform(0, 9, 2).tolist(),
    ],
)
def test_code_that_seeds_its_draws_is_deterministic(function):
    state = random.getstate()
    ((p, chances),) = lotteries(function, None)
    assert random.getstate() == state
    assert chances == {frozen(function(None, p)): 1}


@pytest.mark.parametrize(
    ("function", "draws"),
    [
        (lambda rng, p: (rng.random() < p, rng.random()), {2}),
        (lambda rng, p: rng.random() + rng.random() < 1, {1, 2}),
        (lambda rng, p: rng.random() ** 2 < p, {1}),
        (lambda rng, p: (draw := rng.random()) < 0.5 and draw < rng.random(), {1, 2}),
        (lambda rng, p: [draw := rng.random(), lambda: draw][1], {1}),
        (lambda rng, p: rng.choices("ab", [rng.random(), 1]), {1}),
    ],
)
def test_a_draw_that_is_more_than_compared_must_be_an_unknown(function, draws):
    with pytest.raises(NeedsUnknowns) as needed:
        lotteries(function, random.Random())
    assert needed.value.draws == draws


def until_it_fits(rng, _):
    while rng.choice([True, False]):
        pass


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (until_it_fits, "draws until it fits"),
        (lambda rng, p: shuffled(rng, list(range(8))), "more than 5,040 ways"),
        (lambda rng, p: rng.getstate(), "the method getstate"),
        (lambda rng, p: rng.shuffle(CASES), "outlives the call"),
        (lambda rng, p: random.Random(p).random(), "seeds a generator with"),
        (lambda rng, p: random.Random(1).choices("ab", [p, 1]), "gives a seeded generator"),
        (lambda rng, p: rng.seed(1) if p else rng.randrange(2), "also draws from it without a seed"),
        (lambda rng, p: rng.choices("ab", [p - 1, 2]), "a weight below 0"),
    ],
)
def test_the_rest_is_refused(function, reason):
    with pytest.raises(Unprovable, match=reason):
        lotteries(function, random.Random())


def prove(mechanism, wanted="truthful"):
    return mc.audit(mechanism, wanted, method="symbolic", jobs=1)


@pytest.mark.parametrize("rule", drawing.TIES)
def test_second_price_with_random_ties_is_proved(rule):
    result = prove(drawing.auction(rule, 3 if rule is drawing.by_keys else 2))
    assert result.verdict == "verified", result.scope.text
    assert result.scope.randomness == ("estimated" if rule is drawing.by_large_keys else "exact")


@pytest.mark.parametrize("wanted", ["truthful", "no-deficit"])
def test_a_uniform_reserve_is_proved_for_each_of_its_values(wanted):
    result = prove(drawing.auction(drawing.uniform_reserve_and_ties), wanted)
    assert (result.verdict, result.scope.randomness) == ("verified", "estimated")
    assert "for each result of the draws" in result.scope.text


def test_to_scale_a_draw_is_no_rounding_of_whole_bids():
    assert prove(drawing.auction(drawing.by_scaling, numbers=mc.integers)).verdict == "verified"


def test_a_chance_may_depend_on_the_reports():
    assert prove(drawing.auction(drawing.half_of_the_bid, high=10)).verdict == "verified"


def test_a_price_among_many_integers_becomes_an_unknown(monkeypatch):
    monkeypatch.setattr("mechcheck._methods.symbolic.models.draws.listing._MANY_PATHS", 3)
    result = prove(drawing.auction(drawing.posted_price))
    assert (result.verdict, "for each result of the draws" in result.scope.text) == ("verified", True)


@pytest.fixture
def without_real_calls(monkeypatch):
    """To confirm a violation by an estimate takes seconds. The forked worker inherits this, and confirms none."""
    monkeypatch.setattr(RealCalls, "try_out", lambda *_: None)


def test_only_the_mechanism_may_draw(without_real_calls):
    setting = mc.setting(agents=2, types=mc.reals(), utility=lambda agent, value, outcome: random.choice([0, 0]))
    assert "outside the mechanism" in prove(mc.mechanism(setting)(lambda reports: 0)).scope.text


def test_a_gain_for_one_draw_refutes_nothing():
    def fair_bet(bids):
        return 0, (random.random() - 0.5) * (bids[0] > 5)

    result = prove(drawing.auction(fair_bet))
    assert (result.verdict, "on average" in result.scope.text) == ("unrefuted", True)


def test_members_who_gain_on_different_draws_may_gain_together(without_real_calls):
    """For each draw one of the two loses by the joint lie, and on average both gain."""
    setting = mc.setting(agents=2, types=mc.reals(0, 1), utility=lambda agent, _, gifts: gifts[agent])

    @mc.mechanism(setting)
    def gifts(reports):
        luck = random.gauss(0, 1)
        if reports[0] == reports[1] == 0.375:
            return (30, -1) if luck > 0 else (-1, 30)
        return 0, 0

    assert "for some results of the draws" in prove(gifts, "group-truthful").scope.text


def test_a_property_of_the_whole_lottery_is_not_judged_draw_by_draw(without_real_calls):
    class NeverALottery(OutcomeProperty):
        name = "never-a-lottery"

        def examine(self, preferences, instance, outcome):
            return Finding("It is a lottery.") if type(outcome) is not tuple else None

    assert "the whole lottery" in prove(drawing.auction(lambda bids: (0, random.random())), NeverALottery()).scope.text


@pytest.mark.parametrize("rule", drawing.FALSE_CLAIMS)
def test_a_false_claim_is_refuted(rule):
    assert prove(drawing.auction(rule, high=10)).verdict == "refuted"


@pytest.mark.parametrize("rule", drawing.FALSE_ON_AVERAGE)
def test_a_claim_that_is_false_on_average_is_not_proved(rule, without_real_calls):
    result = prove(drawing.auction(rule, high=10))
    assert (result.verdict, "No proof was found" in result.scope.text) == ("unrefuted", True)
