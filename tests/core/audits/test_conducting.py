"""What an audit may rest on: one list of types, the domain, the parameters, the time."""

import itertools
import os
import time
from fractions import Fraction

import attrs
import pytest

import mechcheck as mc
from mechcheck.extend import Case, Domain, Finding, Instance, Listed, Property, Reports, Shares, Size, people
from zoo.entry import sale, vickrey

WISHES = """
import os, random, time
import mechcheck as mc
from hypothesis import strategies as st

wishes = mc.setting(agents=3, types={types}, outcomes=list("abcd"), utility=lambda _, own, winner: int(winner in own))

@mc.mechanism(wishes)
def approval(wanted):
    time.sleep({wait})
    if all(set(each) == {{"d"}} for each in wanted):
        return "a"
    return max("abcd", key=lambda option: sum(option in each for each in wanted))
"""
SUBSETS = ["".join(each) for size in range(1, 5) for each in itertools.combinations("abcd", size)]


@pytest.mark.parametrize("types", ["st.frozensets(st.sampled_from('abcd'))", f"list(set({SUBSETS}))"])
def test_workers_share_one_list_of_types(write, types):
    path = write("wishes.py", WISHES.format(types=types, wait=0))
    assert mc.audit(path, "pareto-efficient", jobs=2, cases=20000).verdict == "refuted"


@pytest.mark.parametrize("wanted", ["feasible", "individually-rational"])
def test_workers_that_list_the_types_differently_never_verify(write, wanted):
    path = write("wishes.py", WISHES.format(types=f"random.Random(os.getpid()).sample({SUBSETS}, 15)", wait=0.0005))
    result = mc.audit(path, wanted, jobs=2)
    assert (result.verdict, "listed the setting's types" in result.error) == ("error", True)


@attrs.frozen(kw_only=True, slots=False)
class Row(Instance):
    factor: int = 0


class Amounts(Shares, Reports):
    name = "amounts"

    def __init__(self, types=None, bounded=False):
        self.types, self.bounded = types or Listed(range(4)), bounded
        self.parameters, self.sizes = {"factor": "a factor"}, {"agents": Size(1, 2, 3)}
        self.domains = {"small": Domain("at most 3", lambda row: "too much" if sum(row.types) > 3 else None)}

    def build(self, types, factor=0):
        return Row(agents=people(len(types)), types=tuple(types), factor=factor)

    def fields(self, row):
        return {"types": list(row.types), "factor": row.factor}

    def frames(self, size, region):
        yield Row(agents=people(size["agents"]), types=())

    def reports(self, row, agent, region):
        return self.types

    def generate(self, dice, region):
        return self.build([dice.below(4) for _ in range(dice.size(1, 3))])

    def share(self, row, agent, outcome):
        return outcome[agent]

    def worth(self, row, agent, type_, share):
        return share


@pytest.mark.parametrize("wanted", ["truthful", "individually-rational", "group-truthful", "non-bossy", "anonymous"])
def test_a_sample_never_calls_a_mechanism_outside_its_domain(wanted):
    mechanism = mc.mechanism(Amounts(), domain="small")(lambda row: [0 // (sum(row.types) <= 3)] * len(row.types))
    assert mc.audit(mechanism, wanted, method="sampling", cases=500).verdict == "unrefuted"


def test_a_bounded_setting_is_searched_to_its_largest_size_and_takes_parameters():
    mechanism = mc.mechanism(Amounts(bounded=True))(
        lambda row: [t * row.factor * (len(row.types) == 3) for t in row.types]
    )
    assert [mc.audit(mechanism, set={"factor": factor}).verdict for factor in (0, 1)] == ["verified", "refuted"]


def test_a_setting_that_breaks_its_contract_gives_an_error():
    class Miscounted(Listed):
        def __iter__(self):
            return iter(range(5))

    mechanism = mc.mechanism(Amounts(Miscounted(range(4))))(lambda row: [-(t == 4) for t in row.types])
    assert "count 4 profiles, but list 5" in mc.audit(mechanism, "envy-free", size={"agents": 2}).error
    mechanism = mc.mechanism(Amounts(Listed(range(3))))(lambda row: [-(t == 3) for t in row.types])
    assert "breaks its own contract" in mc.audit(mechanism, "individually-rational").error


class Never(Property):
    name, tabled = "never", True

    def judge(self, trial, case):
        return Finding("It never holds.")


def test_a_scan_serves_only_the_definition_that_it_implements():
    from mechcheck._properties.incentives import Truthful

    class Stricter(Truthful):
        def judge(self, trial, case):
            return Finding("It changed.") if trial.run(case.instance) != trial.run(case.reported) else None

    assert mc.audit("borda", Never(), size={"agents": 2}).verdict == "refuted"
    assert mc.audit(mc.mechanism(sale(range(3)))(vickrey), Stricter("stricter", "", False)).verdict == "refuted"


class Participation(Property):
    name = "stays-home"

    def judge(self, trial, case):
        voter, election = case.agents[0], case.instance
        voting, absent = (
            trial.setting.worth(election, voter, election.types[voter], trial.run(each))
            for each in (election, case.reported)
        )
        return Finding("She gains by staying home.", (voter,)) if absent > voting else None

    def hunt(self, trial, instance, dice):
        voter = dice.below(len(instance.agents))
        case = Case(instance, trial.setting.without_agent(instance, voter), (voter,))
        return case if case.reported and self.judge(trial, case) else None


def test_a_witness_whose_second_instance_is_smaller_stays_a_related_pair():
    result = mc.audit("instant-runoff", Participation(), cases=30000)
    ballots, fewer = (list(each.types) for each in (result.case.input, result.case.other_input))
    del ballots[result.case.input.agent_index[result.witness.agents[0]]]
    assert (result.verdict, fewer) == ("refuted", ballots)


def test_the_time_cap_keeps_what_was_tried_on_a_file():
    def slow_first_price(bids):
        time.sleep(0.1)
        return bids.index(max(bids)), max(bids)

    mechanism = mc.mechanism(sale(range(10**6)))(slow_first_price)
    result = mc.audit(mechanism, instance=(900, 10, 5), seconds=2)
    assert (result.verdict, result.agents["0"].tried > 0) == ("refuted", True)
    assert mc.audit(mechanism, instance=(900, 10, 5), seconds=0.15).verdict == "error"


def test_a_table_that_is_cut_short_counts_and_can_refute():
    def slow(price):
        return mc.mechanism(sale(range(30)))(lambda bids: time.sleep(0.002) or (vickrey(bids)[0], price(bids)))

    result = mc.audit(slow(lambda bids: sorted(bids)[-2]), seconds=1, method="enumeration")
    assert (result.verdict, result.scope.cut_short, result.cases > 0) == ("unrefuted", True, True)
    assert mc.audit(slow(max), seconds=1, method="enumeration").verdict == "refuted"


@pytest.mark.parametrize(
    ("mechanism", "size"), [("imppress", {"agents": 12, "values": 1}), ("second-price", {"values": 10**7})]
)
def test_a_huge_size_ends_without_a_false_verdict(mechanism, size):
    assert mc.audit(mechanism, size=size, seconds=1).verdict in ("unrefuted", "error")


def failing(*_):
    raise RuntimeError("no")


@pytest.mark.parametrize(
    ("options", "wanted", "culprit"),
    [
        ({"utility": lambda *_: failing()}, "truthful", "the utility"),
        ({"types": lambda agent: failing()}, "truthful", "the setting's types"),
        ({"types": lambda agent: os._exit(3)}, "individually-rational", "the generator"),
        ({"outcomes": lambda n: failing()}, "optimal", "the setting's outcomes"),
        ({}, mc.checker(failing), "the checker"),
    ],
)
def test_a_failure_names_whose_code_it_was(options, wanted, culprit):
    setting = mc.setting(**{"agents": 2, "types": range(3), "utility": lambda *_: 0} | options)
    assert culprit in mc.audit(mc.mechanism(setting)(vickrey), wanted).error


def test_a_named_method_is_the_only_one_and_the_scope_says_which_settled_it():
    small, large = (mc.mechanism(sale(range(n)))(vickrey) for n in (4, 10**6))
    asked = [(small, None), (small, "sampling"), (large, None), (large, "enumeration")]
    results = [mc.audit(mechanism, method=method, cases=500) for mechanism, method in asked]
    assert [(each.verdict, each.scope.method) for each in results] == [
        ("verified", "enumeration"),
        ("unrefuted", "sampling"),
        ("unrefuted", "sampling"),
        ("unrefuted", "enumeration"),
    ]
    declined = mc.audit(small, "non-dictatorial", method="sampling")
    assert (declined.verdict, "a sample cannot judge it" in declined.scope.text) == ("unrefuted", True)


def test_endless_parameters_are_never_verified_on_a_sample_of_them():
    from hypothesis import strategies as st

    setting = sale(range(2), parameters={"fee": st.integers(0)})
    assert mc.audit(mc.mechanism(setting)(vickrey), cases=2000, epsilon=Fraction(0)).verdict == "unrefuted"
