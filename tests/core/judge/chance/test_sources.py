"""A listing of a call's branches is the distribution of its real draws."""

import collections
import contextlib
import contextvars
import copy
import functools
import math
import multiprocessing
import os
import random
import secrets
import sqlite3
import tempfile
import threading
import time
import types
import uuid
from decimal import Decimal
from fractions import Fraction
from os import urandom
from random import random as uniform_draw
from random import seed as set_seed
from random import shuffle

import numpy as np
import pytest
from numpy.random import RandomState, default_rng, permutation

from mechcheck._judge.chance.sources import Chance, Unfollowed

OWN, NUMPY, LEGACY = random.Random(1), np.random.default_rng(1), np.random.RandomState(1)


def listing_of(call, most=5040):
    return Chance(call).listing(call, lambda answer: answer, most)


def shuffled(how, items):
    how(items)
    return tuple(np.ravel(items).tolist())


def ranks_and_thresholds():
    first, second, third = (random.random() for _ in range(3))
    return first < 0.3, second < third, third < 0.6, first < second, second > 0.45, first < third


def pairs_then_across():
    a, b, c, d = (random.random() for _ in range(4))
    return a < b, c < d, a < d, b < 0.5, c < b


def noise_on_ties():
    return max(range(3), key=lambda agent: [2, 2, 1][agent] + random.random() * 1e-6)


def coins_until_heads():
    return next((toss for toss in range(6) if random.random() < 0.5), None)


LISTED = {
    "choice": lambda: random.choice("abb"),
    "shuffle": lambda: shuffled(shuffle, [1, 2, 3]),
    "sample": lambda: tuple(random.sample(range(4), 2)),
    "randint": lambda: random.randint(1, 3) + random.randrange(0, 4, 2),
    "bits": lambda: random.getrandbits(2),
    "choices": lambda: tuple(random.choices("abc", k=2)),
    "weights": lambda: random.choices("abc", [0.1, 0.2, 0.45])[0],
    "threshold": lambda: uniform_draw() < 0.3,
    "exact thresholds": lambda: (random.random() < Fraction(1, 3), random.random() < Decimal("0.3")),
    "uniform": lambda: (lambda draw: (draw > 3, 1 - draw < -3.5))(random.uniform(2, 6)),
    "rounded": lambda: (int(random.random() * 3 - 1.5), round(random.uniform(0, 2)), math.ceil(random.random() * 2)),
    "order": lambda: tuple(sorted("abc", key=lambda _: -random.random())),
    "ranks and thresholds": ranks_and_thresholds,
    "pairs, then across": pairs_then_across,
    "noise on ties": noise_on_ties,
    "coins until heads": coins_until_heads,
    "a global": lambda: OWN.choice("ab") * (OWN.random() < 0.25),
    "unseeded": lambda: random.Random().randrange(3),
    "a drawn seed": lambda: random.Random(random.randrange(3)).random(),
    "system": lambda: random.SystemRandom().random() < 0.2,
    "secrets": lambda: (secrets.choice("abc"), secrets.randbelow(2), secrets.randbits(1)),
    "one byte": lambda: urandom(1)[0] % 3,
    "np.rand": lambda: tuple((np.random.rand(2) < [0.2, 0.7]).tolist()),
    "np.argsort": lambda: tuple(np.argsort(np.random.random(3)).tolist()),
    "np.argmax": lambda: int(np.argmax(np.array([1.0, 1.0, 0.0]) + 1e-6 * NUMPY.random(3))),
    "np.uniform": lambda: tuple((NUMPY.uniform([0, 1], 2) < 1.5).tolist()),
    "np.randint": lambda: (np.random.randint(2), *LEGACY.randint(1, 3, size=2).tolist()),
    "np.integers": lambda: int(default_rng().integers(1, 3, endpoint=True)),
    "np.choice": lambda: (str(np.random.choice(["a", "b"], p=[0.25, 0.75])), NUMPY.choice(3)),
    "np.choice, unreplaced": lambda: tuple(NUMPY.choice(3, 2, replace=False, p=[0.6, 0.3, 0.1]).tolist()),
    "np.choice, legacy": lambda: tuple(LEGACY.choice([4, 5, 6], size=2, replace=False, p=[0.6, 0.3, 0.1]).tolist()),
    "np.permutation": lambda: tuple(permutation(3).tolist()),
    "np.shuffle": lambda: shuffled(np.random.shuffle, [1, 2, 3]),
    "np.shuffle of rows": lambda: shuffled(NUMPY.shuffle, np.array([[1, 2], [3, 4], [5, 6]])),
    "np.binomial": lambda: int(np.random.binomial(3, 0.25)),
    "np.RandomState": lambda: np.random.RandomState().randint(3),
}


@pytest.mark.parametrize("name", LISTED)
def test_a_listing_has_the_frequencies_of_real_draws(name):
    call, count = LISTED[name], 1500
    listing, chance = listing_of(call), Chance(call)
    assert listing.why_given_up is None
    chances = dict(listing.chances)
    assert math.isclose(sum(chances.values()), 1)
    # Seeding runs the real generators, and shares nothing with the tape.
    with chance.seeded(0, with_identifiers=False):
        seen = collections.Counter(call() for _ in range(count))
    assert seen.keys() <= chances.keys()
    for answer, expected in chances.items():
        assert abs(seen[answer] - count * expected) <= 4 * math.sqrt(count * expected * (1 - expected)) + 1


def test_chances_are_exact_where_the_thresholds_stand_in_the_code():
    def both():
        first, second = random.random(), random.random()
        return first < 0.3 and second < first

    assert dict(listing_of(both).chances) == {True: Fraction(9, 200), False: Fraction(191, 200)}


def test_chances_are_floats_where_a_threshold_was_computed():
    chances = dict(listing_of(lambda: random.random() < math.sqrt(2) - 1).chances)
    assert (type(chances[True]), chances[True]) == (float, math.sqrt(2) - 1)


def rejection():
    while (draw := random.randrange(3)) == 2:
        pass
    return draw


def waits_for_a_large_draw():
    while (draw := random.random() ** 2) < 0.9:
        pass
    return draw > 0


def in_a_database():
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        return database.execute("select ? < 0.5", [random.random()]).fetchone()


def with_a_fallback(question):
    try:
        return bool(question(NUMPY.random(1))[0])
    except TypeError:
        return False


@contextlib.contextmanager
def seeded_for_a_while(get_state, seed, set_state):
    state = get_state()
    seed(4)
    yield
    set_state(state)


def draws_after_a_seeded_part():
    with seeded_for_a_while(random.getstate, random.seed, random.setstate):
        random.random()
    return random.random() < 0.5


def hides_a_draw():
    state, draw = np.random.get_state(), np.random.exponential()
    np.random.set_state(state)
    return draw < 1


def seeds_on_one_branch():
    if random.randrange(2) == 0:
        np.random.seed(4)
    return np.random.exponential() < 1 if random.randrange(2) else None


def agrees_with_its_copy(generator, copied):
    twin = copied(generator)
    return generator.randrange(2) == twin.randrange(2)


def with_the_state_of(generator):
    twin = random.Random(0)
    twin.setstate(generator.getstate())
    return twin


UNLISTED = {
    "a copy": lambda: agrees_with_its_copy(OWN, copy.copy),
    "a copy of numpy's": lambda: copy.deepcopy(NUMPY).integers(2) == NUMPY.integers(2),
    "a copy of the shared one": lambda: agrees_with_its_copy(random, with_the_state_of),
    "a copy of one without a seed": lambda: copy.deepcopy(random.Random()).randrange(2),
    "in a database": in_a_database,
    "a caught error": lambda: with_a_fallback(np.isfinite),
    "a caught error, and a rare event": lambda: with_a_fallback(lambda draws: np.log(draws) < -9),
    "numpy's truth values": lambda: bool((draws := NUMPY.random(2)).size and (draws[0] < 0.5) + (draws[1] < 0.5) > 1),
    "after a seeded part": draws_after_a_seeded_part,
    "before a seed": lambda: (np.random.exponential() < 1, np.random.seed(4)),
    "before a state is put back": hides_a_draw,
    "seeded on another branch": seeds_on_one_branch,
    "returned": lambda: [random.random()],
    "returned in an array": lambda: NUMPY.random(2),
    "squared": lambda: random.random() ** 2 < 0.5,
    "a sum of two": lambda: random.random() + random.random() < 0.5,
    "unlike ranges": lambda: 2 * random.random() < random.random(),
    "in C": lambda: math.exp(random.random()) < 2,
    "in a float array": lambda: np.array([random.random()], float)[0] < 0.5,
    "in a ufunc": lambda: bool(np.sqrt(NUMPY.random(1))[0] < 0.5),
    "as text": lambda: f"{random.random():.1f}",
    "as a key": lambda: len({random.random()}),
    "noise that floats lose": lambda: 1e17 + random.random() > 1e17,
    "normal": lambda: random.gauss(0, 1) > 0,
    "np.normal": lambda: np.random.normal() > 0,
    "a generator's normal": lambda: NUMPY.normal() > 0,
    "its bits": lambda: NUMPY.bit_generator.random_raw() % 2,
    "a default argument": lambda draw=random.random: draw() < 0.5,
    "too many": lambda: shuffled(random.shuffle, list(range(8))),
    "rejection": rejection,
    "waiting": waits_for_a_large_draw,
    "bytes": lambda: os.urandom(4)[0] > 9,
    "imported bytes": lambda: urandom(4)[0] > 9,
    "a wide seed": lambda: default_rng(secrets.randbits(64)).random() < 0.5,
}


@pytest.mark.parametrize("name", UNLISTED)
def test_what_cannot_be_listed_is_given_up_and_can_be_seeded(name):
    call = UNLISTED[name]
    chance = Chance(call)
    for _ in range(2):
        listing = chance.listing(call, lambda answer: answer, 5040)
        assert (listing.chances, bool(listing.why_given_up)) == ([], True)

    def drawn(seed):
        with chance.seeded(seed, with_identifiers=False):
            return repr(call())

    assert list(map(drawn, range(20))) == list(map(drawn, range(20)))


def test_a_normal_draw_that_numpy_made_ahead_is_noticed():
    call = UNLISTED["np.normal"]
    chance = Chance(call)
    with chance.watched():
        assert all(chance.listing(call, bool, 10).why_given_up for _ in range(4))


def seeds_a_part():
    with seeded_for_a_while(np.random.get_state, np.random.seed, np.random.set_state):
        return np.random.normal()


SEEDED = {
    "for a while": seeds_a_part,
    "and then anew": lambda: (random.seed(4), random.random(), random.seed()),
    "numpy's, and then anew": lambda: (np.random.seed(4), np.random.normal(), np.random.seed()),
    "numpy's legacy, imported": lambda: RandomState(4).rand(),
    "shared": lambda: random.seed(4) or random.random(),
    "imported": lambda: set_seed(4) or uniform_draw(),
    "a default argument": lambda seed=random.seed, draw=random.random: seed(4) or draw(),
    "its own": lambda: random.Random("text").gauss(0, 1),
    "a global": lambda: OWN.seed(4) or OWN.random(),
    "a copy": lambda: copy.deepcopy(random.Random(4)).random(),
    "numpy's shared": lambda: np.random.seed(4) or np.random.rand() + np.random.normal(),
    "numpy's own": lambda: default_rng(4).random(),
    "numpy's legacy": lambda: np.random.RandomState(4).rand(),
}


@pytest.mark.parametrize("name", SEEDED)
def test_code_that_seeds_its_own_draws_draws_nothing(name):
    listing = listing_of(SEEDED[name])
    assert (listing.has_drawn, listing.chances) == (False, [(SEEDED[name](), 1)])


def test_the_name_of_a_lock_between_processes_is_no_draw():
    assert not listing_of(lambda: multiprocessing.Lock() and None).has_drawn


def test_the_name_of_a_temporary_file_is_no_draw():
    def call():
        with tempfile.NamedTemporaryFile():
            return 1

    assert not listing_of(call).has_drawn


@pytest.mark.parametrize("clock", [time.time, time.time_ns, lambda: int(time.time())])
@pytest.mark.parametrize("generator", [random.Random, lambda seed: default_rng(int(seed))])
def test_a_seed_from_the_clock_is_named(generator, clock):
    with pytest.raises(Unfollowed, match="from the clock"):
        listing_of(lambda: generator(clock()).random())


def test_a_seed_that_changes_is_named():
    calls = iter(range(100))
    with pytest.raises(Unfollowed, match="anew for each call"):
        listing_of(lambda: random.Random(next(calls)).random())


@pytest.mark.parametrize("read", [str, repr, hash, lambda name: name.hex, lambda name: name.urn])
def test_an_identifier_that_only_names_is_no_draw(read):
    assert not listing_of(lambda: bool(read(uuid.uuid4()))).has_drawn


def test_a_seed_from_an_identifier_is_a_draw():
    assert listing_of(lambda: random.Random(str(uuid.uuid4())).random()).reads_identifiers


def test_a_crash_on_a_rare_branch_is_raised():
    with pytest.raises(ZeroDivisionError):
        listing_of(lambda: 1 / (random.random() > 1e-9))
    with pytest.raises(ValueError, match="empty"):
        listing_of(lambda: max([1] * (random.random() > 1e-9)))


@functools.cache
def cached_generator():
    return default_rng(1)


def endless_draws(generator):
    while True:
        yield generator.random()


def puts_the_state_back():
    state, draw = random.getstate(), random.random()
    random.setstate(state)
    return draw


STREAM, LOCAL, QUEUE = endless_draws(default_rng(1)), threading.local(), collections.deque([default_rng(1)])
BITS, SEEDS, VARIABLE = np.random.PCG64(1), np.random.SeedSequence(1), contextvars.ContextVar("generator")
LOCAL.generator = default_rng(1)
VARIABLE.set(default_rng(1))
CROWDED = [[[f"{row} {column} {place}" for place in range(40)] for column in range(10)] for row in range(10)]
CROWDED.append([[[[default_rng(1)]]]])
HIDDEN = {
    "behind much else": lambda: CROWDED[-1][0][0][0][0].random(),
    "in a cache": lambda: cached_generator().random(),
    "in an iterator": lambda: next(STREAM),
    "local to a thread": lambda: LOCAL.generator.random(),
    "in a queue": lambda: QUEUE[0].random(),
    "in a context variable": lambda: VARIABLE.get().random(),
    "bare bits": lambda: np.random.Generator(BITS).random(),
    "spawned seeds": lambda: default_rng(SEEDS.spawn(1)[0]).random(),
    "a spawned generator": lambda: NUMPY.spawn(1)[0].random(),
    "put back": puts_the_state_back,
}
if hasattr(os, "getrandom"):
    HIDDEN["getrandom"] = lambda: os.getrandom(8)


@pytest.mark.parametrize("name", HIDDEN)
def test_a_source_that_is_out_of_sight_is_noticed_and_seeded(name):
    call = HIDDEN[name]
    chance = Chance(call)
    with chance.watched():
        call()
        assert chance.may_have_drawn()
    first, second, again = (chance.answer_if_seeded(call, seed, with_identifiers=False)[0] for seed in (1, 2, 1))
    assert first == again != second


def test_a_search_while_the_stand_ins_are_in_place_takes_none_of_them_for_a_source():
    def call():
        return os.urandom(8)

    chance = Chance(call)
    with chance.watched():
        assert not chance.may_have_drawn(thoroughly=True)
    with chance.watched():
        assert len(call()) == 8


def test_a_search_while_the_stand_ins_are_in_place_loses_no_source():
    desk = types.SimpleNamespace(entropy=os.urandom)
    chance = Chance(lambda: desk.entropy(8))
    with chance.watched():
        assert not chance.may_have_drawn(thoroughly=True)
    with chance.watched():
        desk.entropy(8)
        assert chance.may_have_drawn()


def test_all_is_put_back():
    def now():
        functions = random.random, os.urandom, urandom, np.random.shuffle, np.random.RandomState, default_rng, NUMPY
        states = random.getstate(), OWN.getstate(), str(NUMPY.bit_generator.state)
        return functions, states, dict(vars(random.Random)), dict(vars(random.SystemRandom))

    def call():
        return random.random() < 0.5, NUMPY.integers(2), OWN.randrange(2)

    before, chance = now(), Chance(call)
    chance.listing(call, str, 100)
    with chance.seeded(3, with_identifiers=True):
        call()
    assert now() == before
