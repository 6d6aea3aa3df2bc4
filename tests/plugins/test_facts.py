"""A witness prints all that its outcome rests on: the public facts, and each agent's type."""

import collections
import inspect
import itertools

import attrs
import pytest

import mechcheck as mc
from mechcheck._api.targets import find_setting
from mechcheck._base.registry import registry
from mechcheck._model.setting import SETTINGS
from mechcheck._model.space import Space
from mechcheck.extend import Dice, Ranks, Region, find_mechanisms

INSTALLED = [setting.name for setting in registry().offers(SETTINGS)]


def printed(setting, instance):
    """The rows have no order here, since a witness puts equal agents in one row."""
    rows = {(name, setting.show_type(instance, a, instance.types[a])) for a, name in enumerate(instance.agents)}
    return setting.show_facts(instance), frozenset(rows)


def outcome_by_name(mechanism, instance):
    setting = mechanism.setting
    returned = mechanism(instance)
    if isinstance(returned, mc.NoneExists):
        return None
    chances = collections.Counter()
    for draw, chance in returned if isinstance(returned, mc.Lottery) else [(returned, 1)]:
        outcome = setting.accept(instance, draw)
        if isinstance(setting, Ranks):
            for agent, name in enumerate(instance.agents):
                chances[name, setting.show_share(instance, agent, setting.share(instance, agent, outcome))] += chance
        else:
            chances[setting.show_outcome(instance, outcome)] += chance
    return chances


def small_instances(setting):
    """Each choice of facts with few and equal types, so that ties abound; and each under other orders of the names."""
    space, dice = Space(setting, Region(bounds={"agents": 2, "options": 2}, small=True)), Dice.seeded(0)
    size = {key: 1 if key == "seats" else 2 for key in setting.sizes} | {"values": 2}
    instances = [space.generate(dice) for _ in range(100)]
    for frame in space.frames(size):
        lists = [dice.sample(list(own), 6) for own in space.lists(frame, size)]
        instances += map(frame.with_types, itertools.product(*lists))
    for instance in instances:
        # The units of an auction are named by their positions.
        option_orders = [instance.options] if setting.name == "auction" else [instance.options, instance.options[::-1]]
        for agents, options in itertools.product([instance.agents, instance.agents[::-1]], option_orders):
            yield attrs.evolve(instance, agents=agents, options=options)


def told_alike_with_other_outcomes(setting):
    by_print = collections.defaultdict(dict)
    for instance in small_instances(setting):
        by_print[printed(setting, instance)][instance] = None
    mechanisms = find_mechanisms(setting.name)
    for first, *others in by_print.values():
        for other, mechanism in itertools.product(others, mechanisms):
            both_run = not (mechanism.refusal(first) or mechanism.refusal(other))
            if both_run and outcome_by_name(mechanism, first) != outcome_by_name(mechanism, other):
                return mechanism.name, first, other
    return None


@pytest.mark.parametrize("name", INSTALLED)
def test_instances_that_print_alike_have_the_same_outcomes(name):
    assert told_alike_with_other_outcomes(find_setting(name)) is None


@pytest.mark.parametrize("name", sorted(set(INSTALLED) - {"batched-poll"}))
def test_without_the_orders_they_would_not(name, monkeypatch):
    """So the test above can fail. The types of a batched poll show the order of its options anyway."""
    setting = find_setting(name)
    monkeypatch.setitem(type(setting).show_facts.__globals__, "order_of", lambda plural, names: "")
    assert told_alike_with_other_outcomes(setting) is not None


NUMBERS = {"Ana": {"A": 1, "B": 0.5}, "Bo": {"A": 0.5, "B": 0}}
RANKED = {"Ana": ["A", "B"], "Bo": ["A"]}
VOTES = {"Ana": {"A": "1", "B": "2"}, "Bo": {"A": "1"}}
SIZES = [{"minimum": 2}, {"minimum": [2, 1]}, {"minimum": [1, 2]}, {"capacity": 1}, {"capacity": [1, None]}]
REQUESTS = [
    *({"capacity": each} for each in (2, [1, 2], [2, 1])),
    *({"length": each} for each in (2, [1, 2], [2, 1])),
    *({"period": each} for each in (1, [1, 2])),
    {"period": 1, "person": ["Cy", "Cy"]},
]
COSTS = {"seats": None, "costs": 1, "budget": 1}
CHANGES = {
    "auction": ({"bids": {"Ana": 1, "Bo": 1}}, [{"units": 2}, *({"clicks": each} for each in ([2], [2, 1], [2, 2]))]),
    "committee": (
        {"approvals": RANKED, "seats": 1},
        [
            {"seats": 2},
            *(COSTS | each for each in ({}, {"budget": 2}, {"costs": 2}, {"costs": [1, 2]}, {"costs": [2, 1]})),
            *({"completion": each} for each in ("none", "add1", "comparison", "add1-comparison")),
            {"completion": "add1", "stop": "overspent"},
            {"threshold": 2},
            {"skip": "no"},
            {"points": {"Ana": {"A": 1, "B": 2}, "Bo": {"A": 1}}},
        ],
    ),
    "goods": ({"values": NUMBERS}, []),
    "schedule": ({"votes": VOTES}, SIZES),
    "activities": (
        {"votes": VOTES, "increasing": []},
        [
            *SIZES,
            *({"copies": each} for each in (2, "unlimited", [1, 2])),
            *({"max_activities": each} for each in (0, 1)),
            *({"increasing": each} for each in (["A"], ["B"])),
        ],
    ),
    "matching": (
        {"preferences": RANKED},
        [
            {"capacity": 2},
            {"capacities": [1, 2]},
            {"lottery": [2, 1]},
            *({"priorities": {"A": each, "B": ["Ana"]}} for each in ([], ["Bo"], ["Bo", "Ana"], [["Ana", "Bo"]])),
            {"priorities": {"A": ["Bo", "Ana"], "B": ["Ana"]}, "lottery": [2, 1]},
        ],
    ),
    "batched-poll": (
        {"probabilities": NUMBERS},
        [
            {"threshold": 0.5},
            *({"cost": each} for each in ("linear:3", "time-averse:2", "inconvenience-averse:2")),
            *({"cost": {"first": [1, last], "theta": theta}} for last in (1, 2) for theta in (1, 2)),
        ],
    ),
    "inspection": (
        {"probabilities": NUMBERS},
        [*({"cost": each} for each in (2, [1, 2], [2, 1])), {"order": "Bo:A,Ana:B"}, {"order": "Ana:B,Bo:A"}],
    ),
    "slots": ({"values": NUMBERS, "capacity": 1}, REQUESTS),
    "contiguous-slots": ({"values": NUMBERS, "capacity": 1}, REQUESTS),
    "voting": ({"ballots": RANKED}, [{"candidates": "A,B,C"}]),
}


@pytest.mark.parametrize("name", INSTALLED)
def test_each_field_changes_the_facts(name):
    setting, (usual, changes) = find_setting(name), CHANGES[name]
    types_key, *keys = inspect.signature(setting.build).parameters
    assert set(keys) - {"agents", "options", "places"} <= set().union(*changes)
    assert types_key in usual
    facts = [setting.show_facts(setting.build(**usual | change)) for change in [{}, *changes]]
    assert len(set(facts)) == len(facts)
    assert max(len(sentence) for text in facts for sentence in text.split(". ")) <= 150


def test_the_witness_against_boston_names_the_order_that_broke_ties():
    assert mc.audit("boston").witness.facts == (
        "the capacity of each place is 1. The order of the applicants is Ana, Bo, Cy. "
        "There are no priorities, so this order breaks all ties in priority"
    )


@pytest.mark.parametrize(
    ("cost", "formula"),
    [("linear:3", "3 + b"), ("time-averse:3", "b × 3^r in round r"), ("inconvenience-averse:3", "3^b")],
)
def test_the_formula_for_a_batch_gives_its_cost(cost, formula):
    poll = mc.instance("batched-poll", probabilities={"Ana": dict.fromkeys("ABCD", 0)}, cost=cost)
    assert f"a batch of b options costs {formula};" in find_setting("batched-poll").show_facts(poll)
    by_hand = {"linear:3": 4 * (3 + 1), "time-averse:3": 3 + 9 + 27 + 81, "inconvenience-averse:3": 4 * 3}
    assert mc.run("one-at-a-time", poll)["expected_cost"] == by_hand[cost]


def test_the_facts_of_a_large_instance_refer_to_the_input():
    places = [f"place {number}" for number in range(30)]
    market = mc.instance(
        "matching",
        preferences={f"pupil {number}": places for number in range(30)},
        capacity=list(range(30)),
        lottery=list(range(30, 0, -1)),
    )
    assert find_setting("matching").show_facts(market).split(". ") == [
        "the capacity is 0 for place 0, 1 for place 1, 2 for place 2, and so on as in the input",
        "The order of the applicants is that of their lottery numbers, lowest first",
        "There are no priorities, so this order breaks all ties in priority",
    ]
