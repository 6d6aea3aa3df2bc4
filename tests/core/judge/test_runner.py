"""How a mechanism is called: what it gets, and which of its answers count as one."""

import copy
import itertools
import time
import uuid
from collections import namedtuple
from dataclasses import dataclass

import pytest

import mechcheck as mc

RANKINGS = [list(order) for order in itertools.permutations("abc")]
METHODS = pytest.mark.parametrize("method", ["enumeration", "sampling"])
HOLDS = {"enumeration": "verified", "sampling": "unrefuted"}


def market(**more):
    def utility(agent, ranking, schools):
        return 0 if schools[agent] is None else 3 - ranking.index(schools[agent])

    return mc.setting(agents=3, types=RANKINGS, utility=utility, **more)


def deferred_acceptance(rankings):
    """Every school prefers the lower numbers."""
    held, free = {}, [0, 1, 2]
    while free:
        student = free.pop(0)
        school = rankings[student].pop(0)
        if school in held:
            student, loser = sorted((student, held[school]))
            free.append(loser)
        held[school] = student
    return tuple(sorted(held, key=held.get))


@METHODS
@pytest.mark.parametrize("copying", [copy.deepcopy, lambda rankings: rankings])
def test_agents_with_equal_types_do_not_share_a_list(copying, method):
    mechanism = mc.mechanism(market())(lambda rankings: deferred_acceptance(copying(rankings)))
    assert mc.audit(mechanism, method=method, cases=500).verdict == HOLDS[method]
    assert mc.run(mechanism, [RANKINGS[0]] * 3) == ("a", "b", "c")


@dataclass(frozen=True)
class Bid:
    value: int


@METHODS
@pytest.mark.parametrize("kind", [Bid, namedtuple("NamedBid", "value")])
@pytest.mark.parametrize("values", [4, 80], ids=["one by one", "in bulk"])
def test_a_mechanism_may_tell_bids_apart_by_identity(kind, values, method):
    sale = mc.setting(agents=2, types=list(map(kind, range(values))), value=lambda i, bid, w: bid.value * (w == i))

    def charging(extra):
        def second_price(bids):
            winner = max(range(2), key=lambda agent: bids[agent].value)
            price = max((bid.value + extra for bid in bids if bid is not bids[winner]), default=0)
            return winner, [price * (agent == winner) for agent in range(2)]

        return mc.mechanism(sale)(second_price)

    options = {"method": method, "cases": 6400 if method == "enumeration" else 500}
    assert mc.audit(charging(0), **options).verdict == HOLDS[method]
    assert mc.audit(charging(1), "individually-rational", **options).verdict == "refuted"


class Seats:
    def __init__(self):
        self.left = dict.fromkeys("abc", 1)

    def __getitem__(self, school):
        return self.left[school]

    def __setitem__(self, school, count):
        self.left[school] = count


def boston(rankings, seats):
    schools = [None] * 3
    for choice, student in itertools.product(range(3), range(3)):
        if schools[student] is None and seats[rankings[student][choice]]:
            schools[student] = rankings[student][choice]
            seats[schools[student]] -= 1
    return tuple(schools)


@pytest.mark.parametrize("seats", [dict.fromkeys("abc", 1), Seats()], ids=type)
def test_each_call_has_its_own_parameters_and_the_contract_tells_of_a_change(seats):
    mechanism = mc.mechanism(market(parameters={"seats": [seats]}))(boston)
    assert [mc.audit(mechanism, method=method).verdict for method in HOLDS] == ["refuted"] * 2
    assert "changes its input or a parameter" in mc.audit(mechanism, "contract").witness.reason
    assert mc.run(mechanism, RANKINGS[:3]) == mc.run(mechanism, RANKINGS[:3]) == ("a", "c", "b")
    assert [seats[school] for school in "abc"] == [1, 1, 1]


def test_each_batch_has_its_own_parameters():
    setting = mc.setting(
        agents=1, types=range(200), utility=lambda i, v, paid: paid, parameters={"fund": [[1]]}, batched=True
    )
    rebate = mc.mechanism(setting)(lambda bids, fund: (bids[:, 0] == 150) * fund.pop())
    assert mc.audit(rebate).witness.gain == 1


@dataclass
class Sale:
    winner: int
    price: int

    def to_dict(self):
        return {"winner": self.winner}


class SaleAsDict(dict):
    def __init__(self, winner, price):
        super().__init__({winner: "item"})
        self.winner, self.price = winner, price


def buyer(agent, value, sale):
    return value - sale.price if sale.winner == agent else 0


SALES = mc.setting(agents=2, types=range(5), utility=buyer)


@pytest.mark.parametrize("kind", [Sale, SaleAsDict])
def test_outcomes_and_draws_that_differ_in_a_private_field_stay_apart(kind):
    overcharging = mc.mechanism(SALES)(lambda bids: kind(bids.index(max(bids)), sum(bids)))
    drawing = mc.mechanism(SALES)(lambda bids: mc.Lottery([(kind(0, 9), 0.5), (kind(0, 0), 0.5)]))
    assert [mc.audit(each, "individually-rational").verdict for each in (overcharging, drawing)] == ["refuted"] * 2


def test_types_that_differ_in_a_private_field_stay_apart():
    setting = mc.setting(agents=1, types=[Sale(0, 2), Sale(0, 1)], utility=lambda i, own, paid: -paid, outside=None)
    assert mc.audit(mc.mechanism(setting)(lambda types: types[0].price)).witness.gain == 1


def stamped(stamp, price=min):
    def sell(bids):
        sale = Sale(bids.index(max(bids)), price(bids))
        sale.stamp = stamp()
        return sale

    return mc.mechanism(SALES)(sell)


@pytest.mark.parametrize("stamp", [uuid.uuid4, time.time_ns, itertools.count().__next__])
def test_an_id_or_a_time_that_nothing_reads_is_no_change_of_the_answer(stamp):
    assert [mc.audit(each).verdict for each in (stamped(stamp), stamped(stamp, max))] == ["verified", "refuted"]
    assert mc.audit(stamped(stamp), "contract").verdict == "verified"


def test_a_changing_field_that_a_utility_or_the_checker_reads_is_a_change_of_the_answer():
    calls = itertools.count()

    @mc.checker
    def is_even(bids, sale):
        return "It is odd." if sale.stamp % 2 else None

    assert "changed its answer" in mc.audit(stamped(int, lambda bids: -next(calls))).error
    assert "changed its answer" in mc.audit(stamped(calls.__next__), is_even).error


def test_a_utility_that_changes_its_arguments_is_an_error():
    setting = mc.setting(agents=1, types=[[2, 1], [1, 2]], utility=lambda i, ranking, out: ranking.sort() or 0)
    assert "the utility changes a type" in mc.audit(mc.mechanism(setting)(lambda rankings: 0)).error


def test_a_utility_that_puts_back_an_equal_value_has_changed_nothing():
    def utility(agent, bid, outcome):
        bid["value"] = bid["value"] * 1.0
        return 0

    setting = mc.setting(agents=1, types=[{"value": 0.5}, {"value": 1.5}], utility=utility)
    assert mc.audit(mc.mechanism(setting)(lambda bids: 0)).verdict == "verified"
