"""A kind of deviation is written once, through the public modules, and every method and command serves it."""

import itertools
import random

import numpy as np
import pytest

import mechcheck as mc
from mechcheck.extend import Deviation, Finding


class NoOverbidding(Deviation):
    name = "no-overbidding"

    def may_report(self, agent, truth, report):
        return report > truth


class NoUnderbidding(Deviation):
    name = "no-underbidding"

    def may_report(self, agent, truth, report):
        return report < truth


class NoPairOverbids(NoOverbidding):
    name, most_members, all_must_gain = "no-pair-overbids", 2, False


class NoPairUnderbids(NoUnderbidding):
    name, most_members, all_must_gain = "no-pair-underbids", 2, False


def sale(types, agents=3, **more):
    return mc.setting(agents=agents, types=types, value=lambda agent, value, winner: value * (agent == winner), **more)


def first_price(bids):
    winner = bids.index(max(bids))
    return winner, [bids[winner] if agent == winner else 0 for agent in range(len(bids))]


def second_price(bids):
    winner = bids.index(max(bids))
    return winner, [sorted(bids)[-2] if agent == winner else 0 for agent in range(len(bids))]


def first_price_of_many(bids):
    winners = bids.argmax(axis=1)
    return winners, bids * (np.arange(bids.shape[1]) == winners[:, None])


# With the second price, the runner-up can lower the winner's price at no cost to herself.
AUCTIONS = [
    (first_price, NoOverbidding(), True),
    (first_price, NoUnderbidding(), False),
    (second_price, NoUnderbidding(), True),
    (second_price, NoPairOverbids(), True),
    (second_price, NoPairUnderbids(), False),
]


def reports_of(result):
    case = result.case
    return [(truth, report) for truth, report in zip(case.input, case.other_input, strict=True) if truth != report]


@pytest.mark.parametrize(("rule", "wanted", "holds"), AUCTIONS)
@pytest.mark.parametrize(
    ("method", "types", "if_it_holds"),
    [
        ("enumeration", range(8), "verified"),
        ("sampling", range(10**6), "unrefuted"),
        ("symbolic", mc.reals(0, None), "verified"),
    ],
)
def test_it_is_enumerated_sampled_and_proved(rule, wanted, holds, method, types, if_it_holds):
    if method == "symbolic":
        pytest.importorskip("z3")
    result = mc.audit(mc.mechanism(sale(types))(rule), wanted, method=method, cases=3000)
    assert (result.verdict, result.scope.method) == (if_it_holds if holds else "refuted", method)
    if not holds:
        assert all(report < truth for truth, report in reports_of(result))
        assert mc.replay(result)[0].verdict == "refuted"


@pytest.mark.parametrize("types", [range(12), mc.reals(0, 1)])
def test_it_is_searched_in_batches(types):
    batched = mc.mechanism(sale(types, batched=True))(first_price_of_many)
    assert mc.audit(batched, NoOverbidding(), cases=9000).verdict in ("verified", "unrefuted")
    assert mc.audit(batched, NoUnderbidding(), cases=9000, method="sampling").verdict == "refuted"


def test_a_file_has_the_regrets_of_the_open_lies():
    class OneStepDown(Deviation):
        name = "one-step-down"

        def may_report(self, agent, truth, report):
            return report == truth - 1

    auction = mc.mechanism(sale(range(10)))(first_price)
    agents = mc.audit(auction, OneStepDown(), instance=(9, 2, 1)).agents
    assert [(each.regret, each.tried, each.exact) for each in agents.values()] == [(1, 1, True), *[(0, 1, True)] * 2]
    assert mc.audit(auction, NoOverbidding(), instance=(9, 2, 1)).verdict == "verified"


def test_design_takes_it_as_inequalities():
    """A buyer who cannot underbid can be charged her whole value. Otherwise a price of 2 is best."""
    buyer = mc.setting(agents=1, types=[1, 2, 3], value=lambda agent, value, sold: value * sold, outcomes=[0, 1])
    revenues = [
        str(mc.design(buyer, wanted, "individually-rational", goal="revenue").exact_value)
        for wanted in (NoOverbidding(), NoUnderbidding())
    ]
    assert revenues == ["2", "4/3"]
    with pytest.raises(mc.InputError, match="with money, the prover cannot encode no-pair-overbids"):
        mc.prove(buyer, NoPairOverbids())


@pytest.mark.parametrize("method", ["enumeration", "sampling", "symbolic"])
def test_closing_every_lie_verifies_nothing(method):
    class Forgetful(Deviation):
        name = "forgetful"

        def may_report(self, agent, truth, report):
            """It returns None."""

    if method == "symbolic":
        pytest.importorskip("z3")
    result = mc.audit(mc.mechanism(sale(range(4)))(first_price), Forgetful(), method=method, cases=500)
    assert (result.verdict, result.error.partition(". ")[0]) == ("error", "no misreport was left to judge")


def test_a_fault_in_the_deviation_is_named():
    class Broken(Deviation):
        name = "broken"

        def may_report(self, agent, truth, report):
            return report / truth < 1

    class Nobody(Deviation):
        name, most_members = "nobody", 0

    auction = mc.mechanism(sale(range(4)))(first_price)
    assert "may_report raised ZeroDivisionError" in mc.audit(auction, Broken()).error
    assert "most_members of nobody" in mc.audit(auction, Nobody()).error


class Unchanged(Deviation):
    name = "unchanged"


class OnlyLargeGains(Deviation):
    name = "only-large-gains"

    def judge(self, trial, case):
        finding = super().judge(trial, case)
        return finding if finding and finding.gain > 2 else None


class NoInfluence(Deviation):
    name = "no-influence"

    def judge(self, trial, case):
        return Finding("It changed.") if trial.run(case.instance) != trial.run(case.reported) else None


def test_a_subclass_that_changes_nothing_keeps_the_fast_paths():
    pytest.importorskip("z3")
    pytest.importorskip("pysat")
    # Only the scan of a table counts the manipulable profiles.
    flawed = mc.mechanism(sale(range(6)))(first_price)
    assert mc.audit(flawed, Unchanged()).manipulability == mc.audit(flawed).manipulability is not None
    assert mc.audit(mc.mechanism(sale(mc.reals(0, 1)))(second_price), Unchanged()).verdict == "verified"
    size = {"agents": 2, "options": 3}
    assert mc.prove("voting", Unchanged(), "pareto-efficient", "non-dictatorial", size=size).answer == "impossible"


@pytest.mark.parametrize("method", ["enumeration", "sampling"])
def test_a_subclass_with_a_judge_of_its_own_is_judged_by_it(method):
    def verdict(rule, wanted, types):
        return mc.audit(mc.mechanism(sale(types))(rule), wanted, method=method, cases=2000).verdict

    assert verdict(second_price, NoInfluence(), range(3)) == "refuted"
    assert verdict(first_price, OnlyLargeGains(), range(6)) == "refuted"
    assert verdict(first_price, OnlyLargeGains(), range(3)) == ("verified" if method == "enumeration" else "unrefuted")


def test_no_solver_stands_in_for_a_judge_of_its_own():
    auction = sale(mc.reals(0, 1))
    assert mc.audit(mc.mechanism(auction)(second_price), NoInfluence()).verdict == "refuted"
    with pytest.raises(mc.InputError, match="cannot encode no-influence"):
        mc.prove("voting", NoInfluence(), size={"agents": 2, "options": 2})


class Game:
    """Random utilities and a random deviation, with the definition as a naive loop."""

    def __init__(self, seed, agents, types, outcomes):
        self.draws = draws = random.Random(seed)
        self.agents, self.types, self.outcomes = range(agents), range(types), range(outcomes)
        self.profiles = list(itertools.product(self.types, repeat=agents))
        self.worths = {key: draws.randrange(3) for key in itertools.product(self.agents, self.types, self.outcomes)}
        share = draws.choice([0.15, 0.5, 1])
        self.lies = {key for key in itertools.product(self.agents, self.types, self.types) if draws.random() < share}
        self.lies.add((0, 0, 1))
        self.wanted = Unchanged()
        self.wanted.most_members, self.wanted.all_must_gain = draws.choice([1, 2, None]), draws.random() < 0.5
        if share < 1:
            self.wanted.may_report = lambda *lie: lie in self.lies
        self.setting = mc.setting(
            agents=agents, types=self.types, utility=lambda *key: self.worths[key], outcomes=list(self.outcomes)
        )

    def is_manipulable(self, table):
        coalitions = [
            members
            for size in range(1, (self.wanted.most_members or len(self.agents)) + 1)
            for members in itertools.combinations(self.agents, size)
        ]
        for truth, lie, members in itertools.product(self.profiles, self.profiles, coalitions):
            liars = [a for a in self.agents if truth[a] != lie[a]]
            if all(a in members and (a, truth[a], lie[a]) in self.lies for a in liars):
                gains = [self.worths[a, truth[a], table[lie]] - self.worths[a, truth[a], table[truth]] for a in members]
                if max(gains) > 0 and min(gains) >= (1 if self.wanted.all_must_gain else 0):
                    return True
        return False


def test_audits_agree_with_a_naive_loop():
    seen = set()
    for seed in range(90):
        game = Game(seed, agents=3, types=3, outcomes=3)
        table = dict.fromkeys(game.profiles, 0)
        for profile in game.draws.sample(game.profiles, game.draws.choice([1, 1, 2])):
            table[profile] = game.draws.choice([1, 2])
        mechanism = mc.mechanism(game.setting, name="table")(lambda reports, table=table: table[reports])
        expected = "refuted" if game.is_manipulable(table) else "verified"
        assert mc.audit(mechanism, game.wanted, method="enumeration").verdict == expected, seed
        if seed % 3 == 0:
            sampled = mc.audit(mechanism, game.wanted, method="sampling", cases=10_000).verdict
            assert sampled == ("refuted" if expected == "refuted" else "unrefuted"), seed
        seen.add((expected, game.wanted.most_members))
    assert len(seen) == 6


def test_prove_agrees_with_trying_every_table():
    pytest.importorskip("pysat")
    seen = set()
    for seed in range(40):
        game = Game(seed, agents=2, types=2, outcomes=3)
        allowed = {profile: game.draws.sample(game.outcomes, game.draws.choice([1, 2])) for profile in game.profiles}

        @mc.checker
        def listed(reports, outcome, allowed=allowed):
            return None if outcome in allowed[reports] else "It is not listed."

        tables = (dict(zip(allowed, chosen, strict=True)) for chosen in itertools.product(*allowed.values()))
        expected = "impossible" if all(map(game.is_manipulable, tables)) else "possible"
        proof = mc.prove(game.setting, game.wanted, listed)
        assert (proof.answer, proof.certified) == (expected, True), seed
        seen.add((expected, game.wanted.most_members))
    assert len(seen) == 6


def test_slips_in_writing_one_are_named():
    class Nameless(Deviation):
        pass

    class Closed(Unchanged):
        def may_report(self, agent, truth, report):
            return False

    with pytest.raises(mc.InputError, match="Nameless has no name"):
        mc.audit("borda", Nameless())
    with pytest.raises(mc.InputError, match=r"pass Unchanged\(\)"):
        mc.audit("borda", Unchanged)
    with pytest.raises(mc.InputError, match="no misreport was left to judge"):
        mc.prove(sale(range(2), agents=2, outcomes=range(2)), Closed())
