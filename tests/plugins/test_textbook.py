import collections
import itertools
import random
from fractions import Fraction

import pytest

import mechcheck as mc
from mechcheck._judge.preferences import Preferences
from mechcheck._model.space import Space
from mechcheck._properties.outcomes import ParetoEfficient
from mechcheck.extend import Dice, Region, find_mechanisms
from mechcheck_plugins.matching._setting import MATCHING


def markets(count, agents=4):
    space, dice = Space(MATCHING, Region(bounds={"agents": agents, "options": 3})), Dice.seeded(0)
    return [space.generate(dice) for _ in range(count)]


@pytest.mark.parametrize(
    ("mechanism", "fields", "payments"),
    [
        ("second-price", {"bids": {"a": 5, "b": 9, "c": 9}}, [0, 9, 0]),
        ("first-price", {"bids": {"a": 5, "b": 9}}, [0, 9]),
        ("vcg", {"bids": {"a": [9, 7], "b": [8, 2], "c": [3]}, "units": 3}, [5, 3, 0]),
        ("vcg", {"bids": {"a": 10, "b": 4, "c": 2}, "clicks": [200, 100]}, [600, 200, 0]),
        ("generalized-second-price", {"bids": {"a": 10, "b": 4, "c": 2}, "clicks": [200, 100]}, [800, 200, 0]),
    ],
)
def test_auction_prices(mechanism, fields, payments):
    assert list(mc.run(mechanism, mc.instance("auction", **fields))["payments"].values()) == payments


def test_voting_rules_on_ties_exhausted_ballots_and_a_candidate_on_no_ballot():
    ballots = [["a"]] * 4 + [["b", "c"]] * 3 + [["c", "b"]] * 2 + [[["c", "b"], "a"]] * 2 + [[]]
    election = mc.instance("voting", ballots, candidates=["ghost", "a", "c", "b"])
    winners = [mc.run(rule, election)["winner"] for rule in ("plurality", "instant-runoff", "borda")]
    assert winners == ["a", "b", "b"]


def test_borda_is_manipulable_in_7080_profiles():
    share = mc.audit("borda", size={"voters": 3, "candidates": 4}).manipulability
    assert (share.manipulable, share.profiles) == (7080, 13_824)


def test_trading_cycles_find_an_improvement_exactly_when_there_is_one():
    scale, checker, seen = Preferences(MATCHING), ParetoEfficient(), set()
    for market in markets(80):
        worths = {
            o: [MATCHING.worth(market, a, t, o[a]) for a, t in enumerate(market.types)]
            for o in MATCHING.outcomes(market)
        }
        for outcome, own in itertools.islice(worths.items(), 40):
            dominated = any(other != own and all(map(int.__ge__, other, own)) for other in worths.values())
            assert bool(checker.examine(scale, market, outcome)) == dominated
            seen.add(dominated)
    assert seen == {True, False}


def test_deferred_acceptance_gives_each_applicant_her_best_stable_place():
    for market in markets(150):
        wants, ranks = market.preferences, market.priorities

        def place(name, school, wants=wants):
            return wants[name].index(school) if school in wants[name] else len(wants[name]) + (school is not None)

        stable = []
        for outcome in MATCHING.outcomes(market):
            held = {
                name: None if p is None else market.options[p] for name, p in zip(market.agents, outcome, strict=True)
            }
            blocked = any(
                sum(held[rival] == school for rival in ranks[school][: ranks[school].index(name)])
                < market.capacities[school]
                for name in held
                for school in wants[name][: place(name, held[name])]
                if name in ranks[school]
            )
            if not blocked and all(school in (None, *wants[name]) for name, school in held.items()):
                stable.append(held)
        got = mc.run("deferred-acceptance", market)["assignment"]
        assert all(place(name, (got[name] or [None])[0]) == min(place(name, s[name]) for s in stable) for name in got)


def test_probabilistic_serial_gives_the_textbook_shares(cli, write):
    table = "name,a,b,c\nAna,1,2,3\nBo,1,3,2\nCy,2,1,3\ncapacity,1,1,1\n"
    ran = cli(f"run probabilistic-serial {write('ps.csv', table)} --json --seed 3").json
    assert ran["probabilities"] == {
        "Ana": {"a": 0.5, "b": 0.25, "c": 0.25},
        "Bo": {"a": 0.5, "c": 0.5},
        "Cy": {"b": 0.75, "c": 0.25},
    }
    assert sorted(ran["outcome"]["assignment"].values()) == [["a"], ["b"], ["c"]]


def test_random_priority_is_serial_dictatorship_over_all_orders():
    for market in markets(30):
        fields, orders = MATCHING.fields(market), list(itertools.permutations(range(len(market.agents))))
        runs = (
            mc.run("serial-dictatorship", mc.instance("matching", **fields | {"lottery": order})) for order in orders
        )
        counts = collections.Counter(str(run["assignment"]) for run in runs)
        lottery = {str(outcome["assignment"]): chance for outcome, chance in mc.run("random-priority", market)}
        assert lottery == {key: Fraction(count, len(orders)) for key, count in counts.items()}


@pytest.fixture(scope="module")
def long_chain():
    """Each applicant displaces the one before her."""
    names = [str(number) for number in range(1500)]
    preferences = {name: [names[(n + step) % 1500] for step in (1, 0)] for n, name in enumerate(names)}
    return mc.instance("matching", preferences, priorities={name: [name, names[n - 1]] for n, name in enumerate(names)})


@pytest.mark.parametrize("mechanism", find_mechanisms("matching"), ids=str)
def test_1500_agents_a_side(mechanism, long_chain):
    outcome = mc.run(mechanism, long_chain)
    outcome = outcome.draw(0) if hasattr(outcome, "draw") else outcome
    assert len({tuple(place) for place in outcome["assignment"].values()}) == 1500


def test_a_draw_of_a_large_lottery_keeps_to_the_capacities():
    dice = random.Random(0)
    market = mc.instance("matching", [dice.sample("abcdefgh", 5) for _ in range(200)], capacity=20)
    draws = [mc.run("probabilistic-serial", market).draw(seed)["assignment"] for seed in range(3)]
    assert draws[0] != draws[1]
    assert all(
        collections.Counter(p for held in draw.values() for p in held) == dict.fromkeys("abcdefgh", 20)
        for draw in draws
    )


def test_priorities_and_a_lottery_come_from_tables_and_the_outcome_names_the_order(cli, write):
    write("wishes.csv", "name,lottery,first,second\nAna,0.9,North,South\nBo,0.1,north,South\nCy,0.5,North,\n")
    write("classes.csv", "name,North,South,East\nAna,1,1,1\nBo,2,1,1\nCy,1,,1\n")
    line = "run deferred-acceptance wishes.csv --set priorities=classes.csv --set capacity=1"
    assert cli(line + " --json").json["outcome"]["assignment"] == {"Ana": [], "Bo": ["South"], "Cy": ["North"]}
    assert "lottery numbers" in cli(line).out
    assert "no priorities" in cli("run boston wishes.csv --set capacity=North:1,South:1,West:3").out
    assert cli(line + " -o classes.csv").status == 2
