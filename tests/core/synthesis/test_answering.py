import itertools
from fractions import Fraction

import attrs
import pytest

import mechcheck as mc
from known_questions import DOMINANT, KNOWN, facility, sale
from mechcheck._properties.lookup import find_property
from mechcheck._synthesis.frames import relation_of
from mechcheck._synthesis.prover import first_flaw

pytest.importorskip("pysat")
pytest.importorskip("z3")


@pytest.mark.parametrize("known", [each for each in KNOWN if not each.slow], ids=lambda each: each.name)
def test_known_answers(solve, known):
    """tests/benchmarks/known_answers.py asks these and the slow ones in full, with their audits."""
    result, _ = solve(known.setting, known.properties, **known.options)
    assert (result.exact_value if result.goal else result.answer) == known.answer


@pytest.mark.parametrize("lotteries", [False, True])
def test_approximate_is_possible_from_the_best_ratio_up(solve, lotteries):
    best = Fraction(3, 2) if lotteries else Fraction(5, 3)
    for ratio, answer in ((best, "possible"), (best - Fraction(1, 10**6), "impossible")):
        assert solve(facility, ("truthful", "approximate"), None, lotteries, ratio=ratio)[0].answer == answer


def test_an_answer_says_when_optimal_is_below_the_true_optimum(solve):
    item = mc.setting(
        agents=2,
        types=[1, 2],
        utility=lambda agent, worth, winner: worth * (winner == agent),
        outcomes=[None, 0, 1],
        swap=lambda winner, agent, other: None if winner is None else 1 - winner,
    )
    result, _ = solve(item, ("optimal", "envy-free"))
    grounds = " ".join(result.rests_on)
    assert (result.answer, result.below_optimum) == ("possible", True)
    for words in ("Types: 1 | 2", "Outcomes: None | 0 | 1", "deterministic", "that are envy-free", "true optimum"):
        assert words in grounds


def test_equal_rows_are_merged_and_stand_for_the_table(solve):
    result, mechanism = solve(sale, DOMINANT, "revenue")
    listed = {}
    for *types, outcome, first, second in result.menu["rows"]:
        cells = (range(1, 5) if cell == "any type" else map(int, cell.split(" | ")) for cell in types)
        listed |= dict.fromkeys(itertools.product(*cells), (outcome, (int(first), int(second))))
    assert len(result.menu["rows"]) < len(listed) == 16
    assert listed == {bids: (f"allocation {mechanism(bids)[0]}", mechanism(bids)[1]) for bids in listed}


def _world_with(axiom_holds):
    world = mc.setting(agents=range(1, 3), types=[0, 1], utility=lambda a, own, o: int(own == o), outcomes=[0, 1])

    @mc.axiom(related=lambda types: [types[1:], types[:-1]])
    def related(types, outcome, fewer, outcome_of_fewer):
        return None if axiom_holds(types, outcome, fewer, outcome_of_fewer) else "It fails."

    return world, related


@pytest.mark.parametrize(
    "holds",
    [
        lambda types, outcome, fewer, other: outcome >= other,
        lambda types, outcome, fewer, other: outcome == other,
        lambda types, outcome, fewer, other: outcome != other or sum(types) == 1,
    ],
)
def test_an_axiom_agrees_with_trying_every_rule(solve, holds):
    world, related = _world_with(holds)
    profiles = [(0,), (1,), *itertools.product((0, 1), repeat=2)]
    rules = (dict(zip(profiles, each, strict=True)) for each in itertools.product((0, 1), repeat=6))
    efficient = (rule for rule in rules if all(rule[p] in p for p in profiles))
    exists = any(all(holds(p, rule[p], (own,), rule[own,]) for p in profiles[2:] for own in p) for rule in efficient)
    result, _ = solve(world, ("pareto-efficient", related))
    assert (result.answer == "possible", result.sizes) == (exists, [{"agents": 1}, {"agents": 2}])


@pytest.mark.parametrize("axiom", ["participation", "reinforcement", "neutral", "monotone", "truthful"])
def test_multisets_give_the_answer_of_ordered_profiles(solve, axiom):
    question = ("voting", ("anonymous", "condorcet", axiom))
    size = {"agents": 3 if axiom == "truthful" else 2, "options": 3}
    ordered, folded = (solve(*question, size=size, multisets=each)[0] for each in (False, True))
    assert (ordered.answer, ordered.profiles > folded.profiles) == (folded.answer, True)


def test_the_audit_of_multisets_catches_a_wrong_table(solve):
    size = {"agents": 3, "options": 2}
    for name in ("reinforcement", "participation", "truthful"):
        result, _ = solve("voting", ("anonymous", "pareto-efficient", name), size=size, multisets=True)
        assert first_flaw(solve.question, result) == ()
        choices = result.table[0]["choices"]
        choices[1:3] = choices[-1], choices[0]
        assert first_flaw(solve.question, result)[0] == name


def test_two_renamings_that_give_one_multiset_are_both_judged(solve):
    """Three voters in a cycle leave no anonymous and neutral choice of one winner (Moulin)."""
    result, _ = solve("voting", ("anonymous", "neutral"), size={"agents": 3, "options": 3}, multisets=True)
    assert (result.answer, result.rechecked) == ("impossible", True)


def test_the_audit_of_multisets_judges_every_renaming(solve):
    """In a cycle every swap of two candidates gives the opposite cycle, and one of the three is as neutrality asks."""
    result, _ = solve("voting", ("anonymous", "pareto-efficient"), size={"agents": 3, "options": 3}, multisets=True)
    election = mc.instance("voting", ballots=[list("ABC"), list("BCA"), list("CAB")])
    neutral = find_property("neutral")
    groups = list(neutral.groups(solve.question.setting, election))
    assert len({tuple(sorted(other.types)) for (other,) in groups}) == 1
    assert len({relation_of(election, group) for group in groups}) == 3
    assert first_flaw(attrs.evolve(solve.question, properties=[neutral]), result)[0] == "neutral"


class Unlabelled:
    def __init__(self, winner):
        self.winner = winner

    def __repr__(self):
        return "an allocation"


@pytest.mark.parametrize("keyword", ["utility", "value"])
def test_a_table_keeps_outcomes_that_have_no_json_form_and_read_alike(keyword):
    worth = {keyword: lambda agent, own, outcome: own * (outcome.winner == agent)}
    setting = mc.setting(agents=2, types=[1, 2], outcomes=[Unlabelled(0), Unlabelled(1)], **worth)
    assert mc.prove(setting, "optimal").answer == "possible"
