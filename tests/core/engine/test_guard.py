"""The guard itself: on random small settings, mechanisms and domains, every verdict equals a naive loop's.

The loops below are written from the definitions, and share no code with mechcheck.
"""

import itertools
import random
from fractions import Fraction

import attrs
import pytest

import mechcheck as mc
from mechcheck.extend import (
    Domain,
    Instance,
    Listed,
    Moves,
    Objective,
    Opening,
    Outcomes,
    Reports,
    Shares,
    Size,
    check_claims,
    people,
)

SHARES = range(3)
TYPES = ("x", "y", "z")


@attrs.frozen(kw_only=True, slots=False)
class Row(Instance):
    bonus: int = 0


class World(Shares, Moves, Objective, Outcomes, Reports):
    """Each agent gets one of three shares. All else is drawn from a seed, the domain and the rule too."""

    name = "world"
    bounded = coalitions = True

    def __init__(self, seed):
        dice = random.Random(seed)
        unit = dice.choice((1, 1, Fraction(1, 3), 0.25))
        self.most = dice.choice((2, 2, 3))
        self.kinds = TYPES[: dice.choice((2, 3)) if self.most == 2 else 2]
        self.sizes = {"agents": Size(2, 2, self.most)}
        self.parameters = {"bonus": "what the last share is worth on top"}
        self.worths = {kind: [unit * dice.choice((-1, 0, 0, 1, 1, 2)) for _ in SHARES] for kind in self.kinds}
        self.stays = [dice.choice((0, -unit, None)) if agent else -unit * dice.randrange(2) for agent in range(3)]
        self.turn = dice.randrange(2)
        self.listed, self.table = {}, {}
        for count in range(2, self.most + 1):
            self.listed[count] = dice.sample(list(itertools.product(SHARES, repeat=count)), dice.choice((1, 2, 4)))
            usual = dice.choice(self.listed[count])
            for profile in itertools.product(self.kinds, repeat=count):
                self.table[profile] = usual if dice.random() < 0.7 else dice.choice(self.listed[count])
        profiles = list(self.table)
        self.banned = set(dice.sample(profiles, dice.choice((0, 1, len(profiles) // 3))))
        self.domains = {"some": Domain("not banned", lambda row: "banned" if row.types in self.banned else None)}
        self.bonus = dice.choice((None, None, 1))

    def build(self, types, bonus=0):
        return Row(agents=people(len(types)), types=tuple(types), bonus=int(bonus))

    def fields(self, row):
        return {"types": list(row.types), "bonus": row.bonus}

    def frames(self, size, region):
        yield Row(agents=people(size["agents"]), types=())

    def reports(self, row, agent, region):
        return Listed(self.kinds)

    def generate(self, dice, region):
        return self.build([dice.choice(self.kinds) for _ in range(dice.integer(2, self.most))])

    def share(self, row, agent, outcome):
        return outcome[agent]

    def worth(self, row, agent, kind, share):
        return self.worths[kind][share] + (row.bonus if share == 2 else 0)

    def outside(self, row, agent, kind):
        return self.stays[agent]

    def swapped(self, row, agent, other, share):
        return (share + self.turn * other) % 3

    def outcomes(self, row):
        return self.listed[len(row.types)]

    def infeasibility(self, row, outcome):
        return None if outcome in self.listed[len(row.types)] else "it is not listed"

    def score(self, row, outcome):
        return 9 + sum(self.worth(row, agent, kind, outcome[agent]) for agent, kind in enumerate(row.types))

    def openings(self, row, outcome, coalitions):
        if coalitions:
            return [Opening(0, "found", "found", size=2)]
        hosts = [agent for agent, share in enumerate(outcome) if share == 0][:1]
        return [Opening(1, "join", "join", hosts=hosts), Opening(2, "displace", "displace", eligible=[0])]

    def rule(self, row):
        assert row.types not in self.banned and row.bonus == (self.bonus or 0)
        return self.table[row.types]


def reversed_row(row):
    yield row.with_types(row.types[::-1])


@mc.axiom(related=reversed_row)
def first_keeps_her_share(row, outcome, other, other_outcome):
    return None if outcome[0] == other_outcome[0] else "it changed"


def naive_verdicts(world):
    table = {profile: outcome for profile, outcome in world.table.items() if profile not in world.banned}

    def worth(kind, share):
        return world.worths[kind][share] + ((world.bonus or 0) if share == 2 else 0)

    def utility(profile, agent, outcome=None):
        return worth(profile[agent], (outcome or table[profile])[agent])

    def gain(truth, lie, agent):
        return utility(truth, agent, table[lie]) - utility(truth, agent)

    def score(profile, outcome):
        return 9 + sum(utility(profile, agent, outcome) for agent in range(len(profile)))

    def same(truth, lie, agent):
        return all(worth(kind, table[truth][agent]) == worth(kind, table[lie][agent]) for kind in world.kinds)

    def wants(profile, agent, share):
        return worth(profile[agent], share) > utility(profile, agent)

    def reach(count, agent, kind, report):
        return [worth(kind, table[p][agent]) for p in table if len(p) == count and p[agent] == report]

    def is_best(profile, agent, outcome):
        return all(utility(profile, agent, o) <= utility(profile, agent, outcome) for o in world.listed[len(profile)])

    def host_minds(profile):
        hosts = [agent for agent, share in enumerate(table[profile]) if share == 0][:1]
        return any(worth(profile[host], 1) < utility(profile, host) for host in hosts)

    def exchanged(profile, first, second):
        order = list(range(len(profile)))
        order[first], order[second] = second, first
        return order, tuple(profile[agent] for agent in order)

    everyone = [(profile, agent) for profile in table for agent in range(len(profile))]
    pairs = [(truth, lie) for truth in table for lie in table if truth != lie and len(truth) == len(lie)]
    moves = [(truth, lie, [a for a in range(len(truth)) if truth[a] != lie[a]]) for truth, lie in pairs]
    singles = [(truth, lie, liars[0]) for truth, lie, liars in moves if len(liars) == 1]
    largest = [profile for profile in table if len(profile) == world.most]
    rational = all(world.stays[a] is None or utility(p, a) >= world.stays[a] for p, a in everyone)
    nash = rational and not any(wants(p, a, 1) for p, a in everyone)
    truthful = not any(gain(*single) > 0 for single in singles)
    reversible = [profile for profile in table if profile[::-1] in table]
    verdicts = {
        "feasible": True,
        "individually-rational": rational,
        "envy-free": not any(
            wants(p, a, (table[p][b] + world.turn * b) % 3) for p, a in everyone for b in range(len(p)) if b != a
        ),
        "nash-stable": nash,
        "individually-stable": rational and not any(wants(p, a, 1) and not host_minds(p) for p, a in everyone),
        "weak-core": rational and not any(sum(wants(p, a, 0) for a in range(len(p))) >= 2 for p in table),
        "stable": nash and not any(wants(p, 0, 2) for p in table),
        "optimal": all(score(p, o) <= score(p, table[p]) for p in table for o in world.listed[len(p)]),
        "approximate": all(10 * score(p, o) <= 11 * score(p, table[p]) for p in table for o in world.listed[len(p)]),
        "pareto-efficient": not any(
            all(utility(p, a, o) >= utility(p, a) for a in range(len(p))) and score(p, o) > score(p, table[p])
            for p in table
            for o in world.listed[len(p)]
        ),
        "truthful": truthful,
        "weakly-truthful": truthful,
        "group-truthful": not any(all(gain(t, lie, a) > 0 for a in liars) for t, lie, liars in moves),
        "strongly-group-truthful": not any(
            all(gain(t, lie, a) >= 0 for a in liars) and any(gain(t, lie, a) > 0 for a in range(len(t)))
            for t, lie, liars in moves
        ),
        "non-bossy": not any(
            same(t, lie, a) and not all(same(t, lie, b) for b in range(len(t))) for t, lie, a in singles
        ),
        "not-obviously-manipulable": not any(
            pick(reach(len(p), a, p[a], report)) > pick(reach(len(p), a, p[a], p[a]))
            for p, a in everyone
            for report in world.kinds
            for pick in (min, max)
            if reach(len(p), a, p[a], report)
        ),
        "anonymous": all(
            utility(other, agent) == utility(p, order[agent])
            for p in table
            for pair in itertools.combinations(range(len(p)), 2)
            for order, other in [exchanged(p, *pair)]
            if other in table
            for agent in range(len(p))
        ),
        "non-dictatorial": not any(
            all(is_best(p, agent, table[p]) for p in largest)
            and not all(is_best(p, agent, o) for p in largest for o in world.listed[world.most])
            for agent in range(world.most)
        ),
    }
    claims = {name: mc.claim(name, ratio=Fraction(11, 10) if name == "approximate" else None) for name in verdicts}
    found = [(claims[name], holds) for name, holds in verdicts.items()]
    found.append((mc.claim("truthful", epsilon=1), not any(gain(*single) > 1 for single in singles)))
    found.append((mc.claim(first_keeps_her_share), all(table[p][0] == table[p[::-1]][0] for p in reversible)))
    return found


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_verdict_equals_that_of_a_naive_loop(jobs):
    seen = set()
    for bonus in (None, 1):
        worlds = [world for world in map(World, range(40 * jobs, 40 * jobs + 40)) if world.bonus == bonus]
        claims, expected = [], []
        for world in worlds:
            mechanism = mc.mechanism(world, domain="some", name=f"rule-{len(claims)}")(world.rule)
            for claim, holds in naive_verdicts(world):
                claims.append((mechanism, claim))
                expected.append("verified" if holds else "refuted")
        results = check_claims(claims, jobs=jobs, set={"bonus": bonus} if bonus else {})
        assert [str(r) for r, verdict in zip(results, expected, strict=True) if r.verdict != verdict] == []
        seen |= {(result.property, result.verdict) for result in results}
    assert {name for name, verdict in seen if verdict == "refuted"} == {name for name, _ in seen} - {"feasible"}
    assert {name for name, verdict in seen if verdict == "verified"} == {name for name, _ in seen}


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_flaw_anywhere_in_a_shared_table_is_found_unless_it_is_assumed_away(jobs):
    setting = mc.setting(agents=2, types=range(60), utility=lambda agent, own, paid: -paid[agent], outside=None)
    dice = random.Random(jobs)
    flaws = [(0, 0), (59, 59), (dice.randrange(60), dice.randrange(60))]

    def rule(flaw, assumed):
        def pay(types):
            mc.assume(types != assumed)
            return (int(types == flaw), 0)

        return mc.mechanism(setting)(pay)

    claims = [(rule(flaw, assumed), mc.claim("truthful")) for flaw in flaws for assumed in ((7, 7), flaw)]
    results = check_claims(claims, jobs=jobs)
    assert [result.verdict for result in results] == ["refuted", "verified"] * 3
    assert [(each.cases, each.scope.skipped_cases) for each in results[1::2]] == [(3599, 1)] * 3
