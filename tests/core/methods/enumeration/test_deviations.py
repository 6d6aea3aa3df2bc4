"""The scans of a table against a naive loop over every profile and lie."""

import itertools
import random

import pytest

import mechcheck as mc
from mechcheck._methods.enumeration import deviations
from mechcheck._workers.heartbeat import OutOfTime


class Game:
    """Random utilities, and a dictator's choice that is changed at a few profiles. Some profiles have no outcome."""

    def __init__(self, seed, types, outcomes, changes, unit=1, gaps=0):
        draws, self.types = random.Random(seed), range(types)
        keys = itertools.product(range(3), self.types, range(outcomes))
        self.worths = {key: draws.randrange(4) * unit for key in keys}
        self.profiles = list(itertools.product(self.types, repeat=3))
        self.table = {each: max(range(outcomes), key=lambda o: self.worths[0, each[0], o]) for each in self.profiles}
        self.table |= {each: draws.randrange(outcomes) for each in draws.sample(self.profiles, changes)}
        for each in draws.sample(self.profiles, gaps):
            del self.table[each]
        setting = mc.setting(agents=3, types=self.types, utility=lambda *key: self.worths[key])
        self.mechanism = mc.mechanism(setting)(lambda profile: mc.assume(profile in self.table) or self.table[profile])

    def gain(self, agent, truth, lie):
        return self.worths[agent, truth[agent], self.table[lie]] - self.worths[agent, truth[agent], self.table[truth]]

    def regret(self, agent, truth):
        lies = [(*truth[:agent], report, *truth[agent + 1 :]) for report in self.types]
        return max(self.gain(agent, truth, lie) for lie in lies if lie in self.table) if truth in self.table else 0


@pytest.mark.parametrize("unit", [1, 0.25, 10**20])
def test_each_largest_gain_is_that_of_a_naive_loop(table_of, unit):
    for seed in range(12):
        game = Game(seed, types=4, outcomes=5, changes=seed, unit=unit, gaps=seed % 3 * 5)
        table = table_of(game.mechanism)
        for agent in range(3):
            found = [0] * len(game.profiles)
            for profiles, gains in deviations.AgentScan(table, table.trial.question.property, agent).largest_gains():
                for profile, gain in zip(profiles.flat, gains.flat, strict=True):
                    found[profile] = gain
            assert found == [game.regret(agent, truth) for truth in game.profiles], seed


def test_the_quick_screen_clears_just_those_who_cannot_gain(table_of):
    seen = set()
    for seed in range(10):
        game = Game(seed, types=13, outcomes=6, changes=seed % 2, gaps=seed % 3)
        table = table_of(game.mechanism)
        for agent in range(3):
            can_gain = any(game.regret(agent, truth) for truth in game.profiles)
            assert deviations.surely_cannot_gain(table, agent) != can_gain, seed
            seen.add(can_gain)
    assert seen == {False, True}


@pytest.mark.parametrize(("wanted", "least"), [("group-truthful", 1), ("strongly-group-truthful", 0)])
def test_coalitions_gain_where_a_naive_loop_finds_it(table_of, wanted, least):
    for seed in range(10):
        game, expected = Game(seed, types=3, outcomes=4, changes=seed % 4, gaps=seed % 2), set()
        for truth, lie in itertools.permutations(game.table, 2):
            for members in (each for size in (1, 2, 3) for each in itertools.combinations(range(3), size)):
                gains = [game.gain(member, truth, lie) for member in members]
                if all(a in members or truth[a] == lie[a] for a in range(3)) and min(gains) >= least and max(gains) > 0:
                    expected.add((members, truth))
        table = table_of(game.mechanism, wanted)
        found = {(c.agents, c.instance.types) for c in deviations.joint_gains(table.trial.question.property, table)}
        # Menus that give the members the same are screened once, so one of each kind is enough.
        assert found <= expected and {members for members, _ in found} == {members for members, _ in expected}, seed


def test_a_misreport_that_was_found_outlasts_the_time(table_of, monkeypatch):
    game = Game(0, types=4, outcomes=5, changes=9)
    table = table_of(game.mechanism)

    def only_the_first_agent(table, agent):
        if agent:
            raise OutOfTime

    monkeypatch.setattr(deviations, "surely_cannot_gain", only_the_first_agent)
    (case,) = deviations.single_gains(table.trial.question.property, table)
    assert table.is_half_scanned and game.gain(0, case.instance.types, case.reported.types) > 0
