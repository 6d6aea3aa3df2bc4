"""State that outlives a call: it may be written, as long as nothing depends on it."""

import collections
import copy
import dataclasses
import logging

import pytest

import mechcheck as mc
from provable.following import follow, refusal_of
from provable.textbook import flawed_where, sale, selling

LOG = logging.getLogger("provable.tallies")
CALLS = 0


@dataclasses.dataclass(slots=True)
class Meter:
    ticks: int = 0


@dataclasses.dataclass
class House:
    served: int = 0
    last: object = None
    history: list = dataclasses.field(default_factory=list)
    stats: dict = dataclasses.field(default_factory=lambda: {"sales": 0, "reserve": 5, "log": []})
    wins: collections.Counter = dataclasses.field(default_factory=collections.Counter)
    revenue: dict = dataclasses.field(default_factory=lambda: collections.defaultdict(float))
    meter: Meter = dataclasses.field(default_factory=Meter)
    opened = 0


class Branch(House):
    pass


def test_all_kinds_of_tally_are_followed_and_none_is_really_written():
    house, calls = House(), 0

    def program(x, y):
        global CALLS
        nonlocal calls
        CALLS, calls = CALLS + 1, calls + 1
        house.served += 1
        House.opened += 1
        house.meter.ticks = max(house.meter.ticks, x)
        house.last = Meter(x)
        house.history.append((x, y))
        house.history += [x]
        house.stats["sales"] += 1
        house.stats["ties"] = house.stats.get("ties", 0) + (x == y)
        house.stats["log"].append(x)
        house.wins[x > y] += 1
        house.wins.update(["any"])
        house.revenue["all"] += x / 100
        LOG.info(f"{house.served:d} {house.opened} {len(house.history)} {house.revenue['all']:.2f} {house.wins}")
        return [max(x, house.stats["reserve"])]

    assert follow(program).at(1, 2) == [5]
    assert (house, House.opened, CALLS, calls) == (House(), 0, 0, 0)


def _set(holder, name, value):
    setattr(holder, name, value)


WRITES_AND_READS = {
    "a branch": (lambda house: _set(house, "served", 1), lambda house: house.served > 5),
    "a result": (lambda house: _set(house, "served", 1), lambda house: house.served * 0),
    "an index": (lambda house: _set(house, "served", 1), lambda house: [1, 2, 3][house.served]),
    "a divisor": (lambda house: _set(house, "served", 1), lambda house: print(1 / house.served)),
    "its text": (lambda house: _set(house, "served", 1), lambda house: f"{house.served}" == "0"),
    "its class": (lambda house: _set(house, "served", 0.5), lambda house: isinstance(house.served, int)),
    "None": (lambda house: _set(house, "last", 1), lambda house: house.last is None),
    "a new attribute": (lambda house: _set(house, "seen", 1), lambda house: hasattr(house, "seen")),
    "equality": (lambda house: _set(house.meter, "ticks", 1), lambda house: house.meter == Meter()),
    "a copy": (lambda house: _set(house, "served", 1), lambda house: copy.copy(house).served),
    "a subclass": (lambda house: _set(House, "opened", 1), lambda house: Branch().opened > 0),
    "a length": (lambda house: house.history.append(1), lambda house: len(house.history) > 5),
    "a truth": (lambda house: house.history.append(1), lambda house: not house.history),
    "its items": (lambda house: house.history.append(1), lambda house: sum(house.history)),
    "inside a list": (lambda house: house.history.append(1), lambda house: [house.history] == [[]]),
    "a pop": (lambda house: house.history.append(1), lambda house: house.history.pop()),
    "an entry": (lambda house: house.stats.update(sales=1), lambda house: house.stats["sales"] > 0),
    "a new key": (lambda house: house.stats.update(new=1), lambda house: "new" in house.stats),
    "a default": (lambda house: house.stats.update(new=1), lambda house: house.stats.get("new") is None),
    "all values": (lambda house: house.stats["log"].append(1), lambda house: list(house.stats.values())),
    "a count": (lambda house: house.wins.update("a"), lambda house: house.wins["b"] > 0),
}


@pytest.mark.parametrize("name", WRITES_AND_READS)
@pytest.mark.parametrize("side", [1, -1], ids=["read first", "written first"])
def test_no_path_may_depend_on_what_another_writes(name, side):
    house, (write, read) = House(served=2), WRITES_AND_READS[name]
    assert "outlives the call" in refusal_of(lambda x, y: write(house) if (x > y) == (side > 0) else read(house))


def test_another_way_to_the_same_place_is_no_way_round():
    house = House()
    raw, pair = vars(house), (house.history, 1)
    assert "outlives" in refusal_of(lambda x, y: raw.update(served=1) if x else house.served > 0)
    assert "outlives" in refusal_of(lambda x, y: house.history.append(1) if x else max(pair[0], default=0))


def _verdict(mechanism):
    return mc.audit(mechanism, method="symbolic", jobs=1).verdict


@pytest.mark.parametrize("writing_size", [2, 3])
def test_no_size_may_depend_on_what_another_writes(writing_size):
    house = House()

    def is_worn_out(bids):
        if len(bids) != writing_size:
            return house.served > 10**6
        house.served += 1
        return False

    assert _verdict(flawed_where(is_worn_out, mc.integers(0, None), agents=range(2, 4))) == "unrefuted"


def test_no_utility_may_depend_on_what_the_mechanism_writes():
    house = House()
    setting = mc.setting(agents=1, types=mc.integers(0, None), utility=lambda _, __, bid: bid * (house.served > 10**6))

    def count(bids):
        house.served += 1
        return bids[0]

    assert _verdict(mc.mechanism(setting)(count)) == "unrefuted"


def test_a_proof_leaves_a_parameter_as_it_is():
    setting = selling(1, mc.integers(0, None), parameters={"queue": [[1, 2]]})

    def serve(bids, queue):
        return sale(bids, 0, bids[0] * (queue.pop() == 1))

    result = mc.audit(mc.mechanism(setting)(serve), method="symbolic", jobs=1)
    assert (result.verdict, "outlives the call" in result.scope.text) == ("unrefuted", True)
