import itertools
from fractions import Fraction

import pytest
from scipy.optimize import linprog

import mechcheck as mc
from mechcheck.extend import Dice, Region
from mechcheck_plugins.matching._efficiency import ORDINALLY_EFFICIENT
from mechcheck_plugins.matching._setting import MATCHING


def is_dominated(market, lottery):
    """By a linear program over all matchings: raise some chance of a top set of places, and lower none."""
    matchings = list(MATCHING.outcomes(market))

    def reaches(matching):
        return [
            int(MATCHING.worth(market, agent, own, matching[agent]) >= -level)
            for agent, own in enumerate(market.types)
            for level in range(len(market.options) + 1)
        ]

    columns = [reaches(matching) for matching in matchings]
    now = [float(sum(row)) for row in zip(*([chance * r for r in reaches(m)] for m, chance in lottery), strict=True)]
    rows = [[-each for each in row] for row in zip(*columns, strict=True)]
    solved = linprog([-sum(column) for column in columns], rows, [-n for n in now], [[1] * len(columns)], [1])
    return -solved.fun > sum(now) + 1e-7


def test_ordinal_efficiency_matches_a_linear_program():
    seen = set()
    for seed in range(70):
        dice = Dice.seeded(seed)
        market = MATCHING.generate(dice, Region(bounds={"agents": 4, "options": 3}))
        matchings = list(MATCHING.outcomes(market))
        if seed % 4:
            matchings = [each for each in matchings if not MATCHING.improvements(market, each)]
        lottery = mc.Lottery((dice.choice(matchings), Fraction(1, 3)) for _ in range(3))
        seen.add(expected := is_dominated(market, lottery))
        assert bool(ORDINALLY_EFFICIENT.examine(None, market, lottery)) == expected
    assert seen == {True, False}


def test_random_priority_is_efficient_ex_post_but_not_ordinally():
    market = mc.instance("matching", [list("abcd")] * 2 + [list("badc")] * 2)
    ex_post = mc.audit("random-priority", "pareto-efficient", instance=market)
    assert (ex_post.verdict, "ex post" in str(ex_post)) == ("verified", True)
    assert "ex post" not in str(mc.audit("boston", "pareto-efficient", instance=market))
    assert mc.audit("random-priority", "ordinally-efficient", instance=market).verdict == "refuted"
    assert mc.audit("probabilistic-serial", "ordinally-efficient", instance=market).verdict == "verified"


def test_rounded_shares_leave_no_free_seat():
    dice = Dice.seeded(0)
    market = mc.instance("matching", [dice.sample(range(45), 12) for _ in range(70)], places=range(45))
    assert mc.audit("probabilistic-serial", "ordinally-efficient", instance=market).verdict == "verified"


@pytest.mark.parametrize("domain", ["complete-priorities", "enough-seats"])
def test_a_function_sees_only_its_domain(domain):
    def picky(market):
        if domain == "enough-seats":
            assert sum(market.capacities.values()) >= len(market.agents)
        else:
            assert all(len(own) == len(market.agents) for own in market.priorities.values())
        return {}

    assert mc.audit(mc.mechanism("matching")(picky), "feasible", cases=500).verdict == "error"
    assert mc.audit(mc.mechanism("matching", domain=domain)(picky), "feasible", cases=500).verdict == "unrefuted"


def test_enough_seats_has_frames_at_every_size():
    for agents, places in itertools.product(range(1, 5), range(1, 4)):
        frame = next(MATCHING.frames({"agents": agents, "options": places}, Region(frozenset({"enough-seats"}))))
        assert sum(frame.seats) >= agents


@pytest.mark.parametrize(
    ("name", "says_so"), [("serial-dictatorship", True), ("random-priority", False), ("probabilistic-serial", False)]
)
def test_a_run_leads_with_the_outcome_and_names_the_order_only_if_it_is_used(cli, write, name, says_so):
    out = cli(f"run {name} " + write("wishes.csv", "name,N,S\nAna,1,2\nBo,1,2\n")).out
    assert out.splitlines()[1] == "2 of 2 placed, 1 at their first choice."
    assert ("ties go by the order of the input" in out) == says_so


@pytest.fixture
def clubs(write):
    write("wishes.csv", "name,first,second\nAna,Art,\nBo,Art,Chess\nCy,Art,\n")
    return "wishes.csv --set capacity=Art:1,Chess:3 --set priorities=common.csv"


@pytest.mark.parametrize(
    ("label", "best", "gets_art"),
    [("Merit", "--set best=high", "Cy"), ("Merit", "--set best=low", "Bo"), ("Rank", "", "Bo")],
)
def test_one_column_gives_the_priorities_at_every_place(cli, write, clubs, label, best, gets_art):
    write("common.csv", f"name,{label}\nAna,2\nBo,1\nCy,3\n")
    assignment = cli(f"run deferred-acceptance {clubs} {best} --json").json["outcome"]["assignment"]
    assert [name for name, places in assignment.items() if places == ["Art"]] == [gets_art]


@pytest.mark.parametrize(
    ("label", "cause"), [("Merit", "unclear whether a high or a low 'Merit'"), ("Art", "no column for Chess")]
)
def test_one_column_that_is_unclear_or_is_a_place_is_refused_by_list_too(cli, write, clubs, label, cause):
    write("common.csv", f"name,{label}\nAna,2\nBo,1\nCy,3\n")
    assert cause in cli(f"run deferred-acceptance {clubs}").err
    listing = cli(f"list {clubs}")
    assert cause in listing.err or "--set best=high" in listing.out
    assert "instant-runoff" not in listing.out


def test_a_run_names_who_has_no_place_and_the_free_seats(cli, write, clubs):
    write("common.csv", "name,Rank\nAna,1\nBo,2\nCy,3\n")
    assert "Without a place: Cy.\nFree seats: 2 at Chess.\n" in cli(f"run deferred-acceptance {clubs}").out
