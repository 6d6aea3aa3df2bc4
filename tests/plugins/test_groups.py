import itertools
import random

import pytest

import mechcheck as mc
from mechcheck._judge.preferences import Preferences
from mechcheck._model.space import Space
from mechcheck._properties import stability
from mechcheck.extend import Dice, Region
from mechcheck_plugins.groups import HedonicGame, _exact, _oracle
from mechcheck_plugins.groups._activities import ACTIVITIES
from mechcheck_plugins.groups._flow import Filler, anneal
from mechcheck_plugins.groups._model import Groups
from mechcheck_plugins.groups._schedule import SCHEDULE


def parties(count, *domains, agents=6):
    space, dice = Space(ACTIVITIES, Region(frozenset(domains), {"agents": agents}, small=True)), Dice.seeded(domains)
    return [space.generate(dice) for _ in range(count)]


def placed(party, mechanism="gasp-max"):
    return len(party.agents) - len(mc.run(mechanism, party)["unassigned"])


@pytest.mark.parametrize("nash", [False, True])
def test_the_integer_program_alone_matches_the_oracle(nash):
    for party in parties(200):
        answer = _exact._by_program(Filler(party), None, nash)
        assert (None if isinstance(answer, mc.NoneExists) else answer.placed) == _oracle.most_placed(party, nash)


def test_annealing_gives_sound_assignments():
    for party in parties(40):
        groups = anneal(Filler(party), Groups(), 1)
        assert _exact._is_sound(party, groups, nash=False)


def test_the_extension_of_theorem_4_8_may_leave_the_simple_activity_empty():
    assert placed(mc.instance("activities", [{"a": "<=2", "b": ""}] * 4, copies={"a": 2}), "gasp-copies") == 4


@pytest.mark.parametrize("seed", range(4))
def test_flows_on_many_agents_agree_with_the_integer_program(seed):
    dice = random.Random(seed)
    votes = [{a: f"{(low := dice.randint(1, 20))}..{low + dice.randint(0, 9)}" for a in "ab"} for _ in range(50)]
    party = mc.instance("activities", votes, copies={"a": 2})
    assert placed(party, "gasp-flow") == placed(party)


@pytest.mark.parametrize("solvable", [True, False])
def test_the_reduction_from_exact_cover(solvable):
    sets = [(0, 1, 2), (2, 3, 4), (1, 5, 6), (6, 7, 8), (0, 4, 8), (3, 4, 5) if solvable else (3, 5, 8)]
    votes = [{str(members): "3+" if element in members else "" for members in sets} for element in range(9)]
    covers = any(len(set().union(*chosen)) == 9 for chosen in itertools.combinations(sets, 3))
    assert mc.run("gasp-max", mc.instance("activities", votes))["perfect"] == covers == solvable


@pytest.mark.parametrize("seed", range(8))
def test_the_reduction_from_scheduling_on_unrelated_machines(seed):
    dice = random.Random(seed)
    times = [[dice.choice((1, 1, 2, 9)) for _ in range(3)] for _ in range(5)]
    votes = [{str(machine): {1: "<=2", 2: "1", 9: ""}[time] for machine, time in enumerate(job)} for job in times]
    fits = any(
        all(sum(job[m] for job, chosen in zip(times, choice, strict=True) if chosen == m) <= 2 for m in range(3))
        for choice in itertools.product(range(3), repeat=5)
    )
    assert mc.run("gasp-max", mc.instance("activities", votes))["perfect"] == fits


def test_the_stability_checkers_agree_with_the_hedonic_game():
    seen = set()
    for party in (party for party in parties(80, agents=4) if party.max_activities is None):
        game, scale = HedonicGame(party), Preferences(ACTIVITIES)
        for outcome in itertools.islice(ACTIVITIES.outcomes(party), 30):
            partition = game.partition(ACTIVITIES.document(party, outcome))
            now = {player: game.utility(player, own) for own in partition for player in own}
            moves = [(a, other | {a}) for a in party.agents for other in (*partition, frozenset()) if a not in other]
            wanted = [(agent, joined) for agent, joined in moves if game.utility(agent, joined) > now[agent]]
            welcome = [joined for _, joined in wanted if all(game.utility(p, joined) >= now[p] for p in joined)]
            unused = [own for own in partition if len(own) == 1 and not own & set(party.agents)]
            coalitions = [set(c) for size in range(4) for c in itertools.combinations(party.agents, size + 1)]
            blocked = any(all(game.utility(a, c | host) > now[a] for a in c) for c in coalitions for host in unused)
            expected = (bool(wanted), bool(welcome), blocked or min(now.values()) < 0)
            checkers = (stability.NASH_STABLE, stability.INDIVIDUALLY_STABLE, stability.WEAK_CORE)
            assert tuple(bool(each.examine(scale, party, outcome)) for each in checkers) == expected
            seen.add(expected)
    assert len(seen) >= 4


def test_there_are_176_increasing_weak_orders_of_two_options_and_two_sizes():
    (frame,) = SCHEDULE.frames({"agents": 2, "options": 2}, Region())
    assert SCHEDULE.reports(frame, 0, Region(frozenset({"increasing"}))).count == 176


def test_attending_at_a_size_tied_with_home_is_not_rational():
    party = mc.instance("schedule", {"Ana": [["home", {"Fri": "2"}]], "Bo": {"Fri": "2"}})
    assert mc.run("stable-schedule", party)["invited"] == []


@pytest.mark.parametrize(
    ("cell", "sizes"),
    [
        ("3", [3]),
        ("2-5", [2, 3, 4, 5]),
        ("2 – 3", [2, 3]),
        ("2..3", [2, 3]),
        ("5+", [5, 6]),
        ("≤2", [1, 2]),
        ("<= 2", [1, 2]),
        ("2,4", [2, 4]),
        ("1; >4", [1, 5, 6]),
        ("ANY", [1, 2, 3, 4, 5, 6]),
        ("no", []),
        ("9", []),
        ("2 to 3", [2, 3]),
    ],
)
def test_cells_of_sizes(cell, sizes):
    party = mc.instance("activities", [{"a": cell}] * 6)
    assert [size for size in range(1, 7) if party.approves("1", "a", size)] == sizes


@pytest.mark.parametrize(
    "cell", ["8-Mar", "Mar-08", "2026-03-08", "3/8/2026", "08.03.2026", "46089", "03-08", "5-2", "2.4", "lots"]
)
def test_cells_that_are_no_sizes_are_refused(cell):
    with pytest.raises(mc.InputError):
        mc.instance("activities", [{"a": cell}])


@pytest.mark.parametrize("mechanism", ["gasp-max", "gasp-max-nash", "gasp-flow"])
def test_out_of_time_is_never_called_optimal_or_impossible(cli, write, mechanism):
    dice = random.Random(0)

    def cell():
        least = dice.randint(1, 60)
        return f"{least}..{least + 25}" if dice.random() < 0.2 else ""

    rows = ([cell() for _ in range(15)] for _ in range(600))
    table = "\n".join(",".join([f"p{number}", *row]) for number, row in enumerate(rows))
    write("big.csv", f"name,{','.join('abcdefghijklmno')}\n{table}")
    ran = cli(f"run {mechanism} big.csv --seconds 1 --json")
    assert (ran.status, ran.json["status"]) == (3, "unfinished")
    if mechanism != "gasp-max-nash":
        assert 0 < 600 - len(ran.json["outcome"]["unassigned"]) <= ran.json["bound"]
