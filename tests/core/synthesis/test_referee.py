"""An impossibility stands only if each property's own judge bears out its steps."""

from fractions import Fraction

import pytest

import mechcheck as mc
from known_questions import BAYESIAN, DOMINANT, facility, real_facility, sale, tender, trade, within_budget
from mechcheck._properties.lookup import find_property
from mechcheck._synthesis import explanation, problem
from mechcheck._synthesis.linear import unknowns

pytest.importorskip("pysat")
pytest.importorskip("z3")

TWO_VOTERS = {"size": {"agents": 2, "options": 3}}
PRIZE = mc.setting(
    agents=2,
    types=[1],
    utility=lambda agent, _, winner: int(winner == agent),
    outcomes=[0, 1],
    swap=lambda winner, agent, other: 1 - winner,
)
AGREED = mc.setting(agents=2, types=[1], utility=lambda agent, _, outcome: outcome, outcomes=[0, 1])


@mc.checker
def off_the_street(homes, site):
    return None if site > 1 else "It is on the street."


@mc.checker
def losers_pay(bids, outcome):
    winner, payments = outcome
    return None if winner is None or payments[1 - winner] > 0 else "The loser pays nothing."


# Each of these needs every one of its properties.
IMPOSSIBLE = [
    ("voting", ("truthful", "pareto-efficient", "non-dictatorial"), TWO_VOTERS),
    ("voting", ("anonymous", "neutral"), {"size": {"agents": 2, "options": 2}}),
    (facility, ("truthful", "approximate"), {"ratio": 1.4}),
    (facility, ("truthful", "approximate"), {"ratio": 1.4, "lotteries": True}),
    (facility, ("truthful", "optimal"), {}),
    (trade, (*DOMINANT, "no-deficit", "optimal"), {}),
    (trade, (*BAYESIAN, "no-deficit", "optimal"), {"lotteries": True}),
    (real_facility(3), ("truthful", "approximate"), {"ratio": 1.25}),
    (real_facility(3), ("group-truthful", "optimal"), {}),
    (real_facility(2), ("pareto-efficient", off_the_street), {}),
    (tender, (*DOMINANT, within_budget, "approximate"), {"ratio": 1.9}),
    (sale, ("individually-rational", "optimal", losers_pay), {}),
    (PRIZE, ("envy-free",), {}),
    (AGREED, ("pareto-efficient", "non-dictatorial"), {"lotteries": True}),
]


@pytest.fixture(params=["printed", "too long to print"])
def is_too_long(request, monkeypatch):
    if request.param != "printed":
        monkeypatch.setattr(explanation, "_MOST_PROFILES", 0)
    return request.param != "printed"


def silence(patch, wanted):
    """Change the definition itself. The prover refuses a property that merely overrides it."""
    owner = next(kind for kind in type(wanted).__mro__ if "judge" in vars(kind))
    honest = owner.judge
    patch.setattr(owner, "judge", lambda self, *given: None if self is wanted else honest(self, *given))


@pytest.mark.usefixtures("is_too_long")
@pytest.mark.parametrize(("setting", "names", "options"), IMPOSSIBLE)
def test_a_judge_that_finds_nothing_leaves_the_question_unknown(solve, monkeypatch, setting, names, options):
    assert solve(setting, names, **options)[0].answer == "impossible"
    for name in names:
        with monkeypatch.context() as patch:
            silence(patch, find_property(name))
            result, _ = solve(setting, names, **options)
        assert (result.answer, result.certified, find_property(name).name in result.reason) == ("unknown", False, True)


def test_a_fault_in_the_formula_makes_no_impossibility(solve, monkeypatch, is_too_long):
    names = ("truthful", "pareto-efficient")
    result, _ = solve("voting", (*names, "non-dictatorial"), **TWO_VOTERS)
    assert (result.answer, result.rechecked) == ("impossible", not is_too_long)

    honest = problem.Problem.strict_preferences

    def every_change_pays(self, frame, agent):
        results, better = honest(self, frame, agent)
        return results, [[[k for k in range(len(own)) if k != now] for now in range(len(own))] for own in better]

    monkeypatch.setattr(problem.Problem, "strict_preferences", every_change_pays)
    assert solve("voting", names, **TWO_VOTERS)[0].answer == "unknown"


def test_a_wrong_number_in_an_inequality_makes_no_impossibility(solve, monkeypatch):
    item = mc.setting(agents=1, types=[0], value=lambda agent, worth, sold: 0, outcomes=[True])
    names = ("individually-rational", "no-deficit")
    assert solve(item, names)[0].answer == "possible"
    monkeypatch.setattr(unknowns.Unknowns, "worths", lambda *_: [-Fraction(1, 10**6)])
    assert solve(item, names)[0].answer == "unknown"
