import collections
import itertools
import random
from fractions import Fraction

import pytest

import mechcheck as mc
from mechcheck.extend import Dice, Region, find_mechanisms
from mechcheck_plugins.voting import _pairwise, _runoff
from mechcheck_plugins.voting._setting import VOTING


def elections(count, *domains, voters=9, candidates=5):
    region = Region(frozenset(domains), {"agents": voters, "options": candidates})
    return [VOTING.generate(Dice.seeded(seed), region) for seed in range(count)]


def election(ballots):
    """From text such as "2 ABC, 1 BCA"."""
    blocs = [bloc.split() for bloc in ballots.split(",")]
    rows = [list(order) for count, order in blocs for _ in range(int(count))]
    return mc.instance("voting", rows, candidates=sorted(rows[0]))


def place(ballot, name):
    return next((n for n, tier in enumerate(ballot) if name == tier or (type(tier) is list and name in tier)), 99)


def margin(vote, one, other):
    return sum((place(b, one) < place(b, other)) - (place(b, one) > place(b, other)) for b in vote.ballots.values())


def rivals(vote, name):
    return [other for other in vote.candidates if other != name]


def best(vote, score):
    scores = {name: score(name) for name in vote.candidates}
    return [name for name in scores if scores[name] == max(scores.values())]


def copeland(vote):
    points = {1: 1, 0: Fraction(1, 2), -1: 0}
    return best(vote, lambda a: sum(points[max(-1, min(1, margin(vote, a, b)))] for b in rivals(vote, a)))


def minimax(vote):
    return best(vote, lambda a: -max((margin(vote, b, a) for b in rivals(vote, a)), default=0))


def schulze(vote):
    table = {pair: margin(vote, *pair) for pair in itertools.permutations(vote.candidates, 2)}
    strength = collections.defaultdict(int)
    for length in range(2, len(vote.candidates) + 1):
        for path in itertools.permutations(vote.candidates, length):
            weakest = min(table[link] for link in itertools.pairwise(path))
            strength[path[0], path[-1]] = max(strength[path[0], path[-1]], weakest)
    return [a for a in vote.candidates if all(strength[a, b] >= strength[b, a] for b in rivals(vote, a))]


def first_choices(vote, running):
    tops = (
        [a for a in running if place(b, a) == min(place(b, c) for c in running) < 99] for b in vote.ballots.values()
    )
    return collections.Counter(top[0] for top in tops if len(top) == 1)


def plurality(vote):
    return best(vote, first_choices(vote, vote.candidates).__getitem__)


def borda(vote):
    return best(vote, lambda a: sum(margin(vote, a, b) for b in rivals(vote, a)))


def runoff(vote, running=None):
    running = running or list(vote.candidates)
    votes = first_choices(vote, running)
    losers = [name for name in running if votes[name] == min(votes[other] for other in running)]
    if len(running) == 1:
        return running
    return sorted({winner for loser in losers for winner in runoff(vote, [a for a in running if a != loser])})


ORACLES = {
    "copeland": copeland,
    "minimax": minimax,
    "schulze": schulze,
    "plurality": plurality,
    "borda": borda,
    "instant-runoff": runoff,
}


@pytest.mark.parametrize("name", ORACLES)
def test_the_winner_and_those_tied_with_her_match_the_definition(name):
    (rule,), sizes = find_mechanisms(name), set()
    for vote in elections(120) + elections(120, "strict", "complete"):
        winner, possible = rule(vote), ORACLES[name](vote)
        assert sorted([winner, *rule.summarize(vote, vote.option_index[winner]).details["tied"]]) == possible
        assert name == "instant-runoff" or winner == possible[0]
        sizes.add(len(possible))
    assert {1, 2, 3} <= sizes


def test_the_margins_of_many_ballots_match_the_definition():
    for vote in elections(30):
        expected = [[margin(vote, a, b) for b in vote.candidates] for a in vote.candidates]
        assert _pairwise._many_margins(collections.Counter(vote.types), len(expected)) == expected


def test_the_smith_set_is_the_smallest_that_beats_all_outsiders():
    for vote in elections(150):
        table, everyone = _pairwise.margins(vote), range(len(vote.candidates))
        subsets = (set(c) for size in everyone for c in itertools.combinations(everyone, size + 1))
        smallest = next(s for s in subsets if all(table[a][b] > 0 for a in s for b in everyone if b not in s))
        assert _pairwise.smith_set(table) == sorted(smallest)


def test_run_shows_the_count_and_says_when_a_tie_decided(cli, write):
    write("poll.csv", "name,first,second,third\nAna,tea,milk,coffee\nBo,coffee,milk,tea\nCy,milk,tea,coffee\n")
    ran = cli("run borda poll.csv --json").json
    assert (ran["outcome"], ran["scores"], ran["tied"]) == ({"winner": "milk"}, {"tea": 3, "milk": 4, "coffee": 2}, [])
    assert "No tie decided" in cli("run schulze poll.csv").out
    assert "A tie decided" in cli("run plurality poll.csv").out
    ran = cli("run instant-runoff poll.csv --set candidates=tea,coffee,milk --json").json
    assert ran["rounds"] == [
        {"votes": {"tea": 1, "coffee": 1, "milk": 1}, "eliminated": "milk"},
        {"votes": {"tea": 2, "coffee": 1}, "eliminated": None},
    ]
    assert ran["tied"] == ["milk"]


def test_too_many_ways_to_break_ties_are_admitted(monkeypatch):
    monkeypatch.setattr(_runoff, "_MOST_BALLOTS_COUNTED", 0)
    vote, (rule,) = mc.instance("voting", [[name] for name in "abcdefgh"]), find_mechanisms("instant-runoff")
    summary = rule.summarize(vote, 0)
    assert summary.details["tied_is_partial"]
    assert "No tie decided" not in " ".join(summary.lines)


def of_sets(oracle):
    return mc.mechanism("voting", name=oracle.__name__)(lambda vote: set(oracle(vote)))


def test_a_function_may_return_tied_winners():
    assert mc.run(of_sets(borda), election("1 BCA, 1 CBA")) == {"winner": "B", "winners": ["B", "C"]}
    assert mc.run(of_sets(borda), election("1 BCA")) == {"winner": "B", "winners": ["B"]}
    for nonsense in (set(), {"A", "Z"}):
        assert mc.audit(mc.mechanism("voting")(lambda _, given=nonsense: given), "condorcet").verdict == "error"


def by_kelly(ballot, old, new):
    pairs = [(ballot.index(now), ballot.index(then)) for now in old for then in new]
    return all(then <= now for now, then in pairs) and any(then < now for now, then in pairs)


def changed(ballots, voter, ballot):
    return (*ballots[:voter], *ballot, *ballots[voter + 1 :])


def beats(ballots, one, other):
    return 2 * sum(b.index(one) < b.index(other) for b in ballots) > len(ballots)


def breaks(axiom, rule, ballots):
    """Whether a profile of ballots such as "BAC" violates the axiom, straight from its definition."""
    winners, names, voters = rule(ballots), ballots[0], range(len(ballots))
    others = {a: names.replace(a, "") for a in names}
    if axiom == "condorcet":
        return any(all(beats(ballots, a, b) for b in others[a]) and winners != {a} for a in names)
    if axiom == "condorcet-loser":
        return any(others[a] and all(beats(ballots, b, a) for b in others[a]) for a in winners)
    if axiom == "smith":
        subsets = (set(c) for size in range(1, 4) for c in itertools.combinations(names, size))
        return any(all(beats(ballots, a, b) for a in s for b in set(names) - s) and winners - s for s in subsets)
    if axiom == "pareto-efficient":
        return any(all(b.index(a) < b.index(w) for b in ballots) for w in winners for a in names)
    if axiom == "anonymous":
        return any(rule(order) != winners for order in itertools.permutations(ballots))
    if axiom == "truthful":
        lies = itertools.product(voters, map("".join, itertools.permutations(names)))
        return any(by_kelly(ballots[v], winners, rule(changed(ballots, v, [lie]))) for v, lie in lies)
    if axiom == "monotone":
        steps = [(v, b, w, b[b.index(w) - 1]) for v, b in enumerate(ballots) for w in winners if b[0] != w]
        return any(w not in rule(changed(ballots, v, [b.replace(a + w, w + a)])) for v, b, w, a in steps)
    if axiom == "participation":
        return len(ballots) > 1 and any(by_kelly(ballots[v], winners, rule(changed(ballots, v, []))) for v in voters)
    if axiom == "reinforcement":
        parts = (c for size in voters[1:] for c in itertools.combinations(voters, size))
        sides = ([tuple(ballots[v] for v in voters if (v in part) == side) for side in (0, 1)] for part in parts)
        return any(rule(one) & rule(other) not in (set(), winners) for one, other in sides)
    if axiom == "neutral":
        tables = (str.maketrans(names, "".join(order)) for order in itertools.permutations(names))
        return any(rule(tuple(b.translate(t) for b in ballots)) != {w.translate(t) for w in winners} for t in tables)
    assert axiom == "clone-proof"
    return any(
        {w.upper() for w in rule(tuple(b.replace(a, pair) for b, pair in zip(ballots, pairs, strict=True)))} != winners
        for a in names
        for pairs in itertools.product([a + a.lower(), a.lower() + a], repeat=len(ballots))
    )


def tops(ballots):
    return {ballot[0] for ballot in ballots}


def top_cycle(ballots):
    reach = {a: {b for b in ballots[0] if not beats(ballots, b, a)} for a in ballots[0]}
    for middle, start in itertools.product(reach, reach):
        if middle in reach[start]:
            reach[start] |= reach[middle]
    return {a for a in reach if len(reach[a]) == len(reach)}


def scoring(*points):
    def rule(ballots):
        scores = {a: sum(points[b.index(a)] for b in ballots) for a in ballots[0]}
        return {a for a in scores if scores[a] == max(scores.values())}

    return rule


SMALL_RULES = {
    "tops": tops,
    "top cycle": top_cycle,
    "borda": scoring(3, 2, 1, 0),
    "second places": scoring(0, 1, 0, 0),
    "earliest top": lambda ballots: {min(tops(ballots), key=lambda name: (name.upper(), name))},
    "last voter's worst": lambda ballots: {ballots[-1][-1]},
}
AXIOMS = "condorcet condorcet-loser smith monotone participation reinforcement neutral clone-proof".split()  # noqa: SIM905


@pytest.mark.parametrize("axiom", [*AXIOMS, "truthful", "pareto-efficient", "anonymous"])
def test_verdicts_on_tied_winners_match_the_definitions(axiom):
    orders = [list(map("".join, itertools.permutations("ABC"[:size]))) for size in (1, 2, 3)]
    most = 2 if axiom in ("monotone", "neutral", "clone-proof") else 3
    profiles = [
        each for own in orders for voters in range(1, most + 1) for each in itertools.product(own, repeat=voters)
    ]
    verdicts = set()
    for rule in SMALL_RULES.values():

        def function(vote, rule=rule):
            short = {name: name if len(name) == 1 else name[0].lower() for name in vote.candidates}
            winners = rule(tuple("".join(map(short.get, ballot)) for ballot in vote.ballots.values()))
            return {name for name in short if short[name] in winners}

        expected = "refuted" if any(breaks(axiom, rule, each) for each in profiles) else "verified"
        result = mc.audit(mc.mechanism("voting")(function), axiom, size={"voters": most, "candidates": 3}, jobs=1)
        assert result.verdict == expected
        verdicts.add(expected)
    assert verdicts == {"refuted", "verified"}


@pytest.mark.parametrize("axiom", ["monotone", "participation", "reinforcement", "neutral", "clone-proof"])
def test_axioms_read_a_lottery_by_its_chances(axiom):
    @mc.mechanism("voting")
    def spiteful(vote):
        lasts = [ballot[-1] for ballot in vote.ballots.values()] if len(vote.agents) > 1 else [vote.candidates[0]]
        return mc.Lottery([*((name, 0.9 / len(lasts)) for name in lasts), (vote.candidates[:2][-1], 0.1)])

    size = {"voters": 2, "candidates": 3}
    assert mc.audit("random-dictator", axiom, size=size).verdict == "verified"
    assert mc.audit(spiteful, axiom, size=size).verdict == "refuted"


@pytest.mark.parametrize("axiom", ["reinforcement", "clone-proof"])
def test_a_sample_of_divisions_verifies_nothing(axiom):
    dice = random.Random(0)
    vote = mc.instance("voting", [dice.sample("ABC", 3) for _ in range(30)])
    assert mc.audit("random-dictator", axiom, instance=vote).verdict != "verified"


def test_a_winner_who_is_cloned_must_not_lose_by_it():
    @mc.mechanism("voting")
    def unbeaten_then_plurality(vote):
        ballots, names = list(vote.ballots.values()), vote.candidates
        left = [a for a in names if not any(beats(ballots, b, a) for b in names)] or names
        firsts = {a: sum(ballot[0] == a for ballot in ballots) for a in left}
        return {a for a in left if firsts[a] == max(firsts.values())}

    assert mc.audit(unbeaten_then_plurality, "clone-proof", size={"agents": 4, "options": 2}).verdict == "refuted"


def test_the_axioms_do_not_apply_elsewhere():
    with pytest.raises(mc.InputError, match="voting"):
        mc.audit("boston", "condorcet")


def test_following_the_ties_leaves_half_of_the_time(monkeypatch):
    monkeypatch.setattr(_runoff, "seconds_left", itertools.count(10, -1).__next__)
    ballots = collections.Counter(mc.instance("voting", [[name] for name in "abcdefgh"]).types)
    assert _runoff.possible_winners(ballots, 8)[1] is False
