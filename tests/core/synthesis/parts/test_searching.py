"""The search in parts, beside the answer for the whole space."""

import collections
import itertools
import random
from functools import partial

import attrs
import pytest

import mechcheck as mc
from known_questions import DOMINANT, trade
from known_ratios import street
from mechcheck._api.targets import find_setting
from mechcheck._audits.options import Options
from mechcheck._properties.lookup import find_property
from mechcheck._synthesis.parts import screen, searching
from mechcheck._synthesis.parts.boxes import boxes
from mechcheck._synthesis.parts.searching import Stage
from mechcheck._synthesis.parts.terrain import Terrain
from mechcheck._synthesis.question import ask, blank_answer

pytest.importorskip("pysat")
pytest.importorskip("z3")

SMALL_STAGES = (
    Stage(partial(boxes, limit=150, budget=600)),
    *(Stage(partial(screen.screened, types=types)) for types in (2, 3)),
    Stage(partial(boxes, limit=5000, budget=4000)),
    Stage(partial(boxes, limit=5000, budget=4000), in_every_order=True),
)


def question_of(setting, names, **options):
    return ask(find_setting(setting), list(map(find_property, names)), Options.of(options)).resolved()


def in_parts(monkeypatch, stages, setting, names, **options):
    """The answer of these stages, with no worker, whether the question is past the limits or not."""
    monkeypatch.setattr(searching, "STAGES", stages)
    question = question_of(setting, names, **options)
    result = blank_answer(question)
    for stage in range(len(stages)):
        if result.answer != "impossible":
            result = searching.search_stage(question, result, stage)
    return result


def _random_question(seed):
    """Three types and three outcomes. Some have ties, or properties that mind the order of the agents."""
    dice = random.Random(seed)
    has_ties, minds_order = dice.random() < 0.4, dice.random() < 0.5
    worths = [[dice.randrange(2) for _ in range(3)] if has_ties else dice.sample(range(3), 3) for _ in range(3)]
    banned = {profile: dice.randrange(5) for size in (1, 2, 3) for profile in itertools.product(range(3), repeat=size)}
    setting = mc.setting(
        agents=range(1, 4), types=range(3), utility=lambda agent, own, outcome: worths[own][outcome], outcomes=range(3)
    )

    @mc.checker
    def not_banned(types, outcome):
        return "It is banned." if banned[types if minds_order else tuple(sorted(types))] == outcome else None

    @mc.axiom(related=lambda types: [types[:-1]] if len(types) > 1 else [])
    def last_one_comes(types, outcome, fewer, other):
        return "She stays away." if worths[types[-1]][other] > worths[types[-1]][outcome] else None

    names = [not_banned, *dice.sample(["truthful", last_one_comes, "pareto-efficient"], dice.randint(1, 2))]
    return setting, names + ["anonymous"] * (dice.random() < 0.6)


def test_the_parts_agree_with_the_whole_on_random_questions(solve, monkeypatch):
    pairs = collections.Counter()
    for seed in range(40):
        setting, names = _random_question(seed)
        pairs[solve(setting, names)[0].answer, in_parts(monkeypatch, SMALL_STAGES, setting, names).answer] += 1
    assert pairs.keys() == {("impossible", "impossible"), ("possible", "unknown")}
    assert min(pairs.values()) >= 10


CLUB = mc.setting(
    agents=range(1, 13),
    types=mc.rankings("abcd"),
    utility=lambda agent, ranking, winner: -ranking.index(winner),
    outcomes=list("abcd"),
)


@mc.checker
def majority_wins(ballots, winner):
    for other in set("abcd") - {winner}:
        support = [
            sum(ballot.index(other) < ballot.index(third) for ballot in ballots) for third in set("abcd") - {other}
        ]
        if 2 * min(support) > len(ballots):
            return f"{other} beats all."
    return None


@mc.axiom(related=lambda ballots: [ballots[:at] + ballots[at + 1 :] for at in range(len(ballots)) if len(ballots) > 1])
def turnout_pays(ballots, winner, fewer, other):
    (absent,) = collections.Counter(ballots) - collections.Counter(fewer)
    return "She stays home." if absent.index(other) < absent.index(winner) else None


SIX_TYPES = (Stage(partial(screen.screened, types=6)),)


@pytest.mark.parametrize(("voters", "answer"), [(12, "impossible"), (11, "unknown")])
def test_moulins_theorem_from_a_users_own_axioms(monkeypatch, voters, answer):
    monkeypatch.setattr(screen, "_SAMPLED_PROFILES", 50)
    result = in_parts(monkeypatch, SIX_TYPES, CLUB, ["anonymous", majority_wins, turnout_pays], size={"agents": voters})
    assert (result.answer, result.rechecked, bool(result.steps)) == (answer, voters == 12, voters == 12)


def test_a_wrong_guess_of_the_screen_makes_no_impossibility(monkeypatch):
    def all_conflict(self, places):
        pairs = itertools.permutations([*places, screen.ABSENT], 2)
        return dict.fromkeys(pairs, frozenset(itertools.permutations(range(4), 2)))

    monkeypatch.setattr(screen.Screen, "_conflicts", all_conflict)
    proposals = list(
        screen.screened(
            Terrain(question_of(CLUB, ["anonymous", majority_wins, turnout_pays])), 2, mc.extend.Dice.seeded(0)
        )
    )
    assert any(proposal.spots for proposal in proposals)
    stages = (Stage(partial(screen.screened, types=2)),)
    assert in_parts(monkeypatch, stages, CLUB, ["anonymous", majority_wins, turnout_pays]).answer == "unknown"


def _club(**changes):
    given = {"agents": 3, "types": [0, 1], "utility": lambda agent, own, outcome: outcome if own else -outcome}
    return mc.setting(**given | {"outcomes": [0, 1]} | changes)


@pytest.mark.parametrize(
    ("setting", "multisets"),
    [
        ("voting", True),
        (_club(), True),
        ("committee", False),
        (_club(utility=lambda agent, own, outcome: own * outcome), False),
        (_club(utility=lambda agent, own, outcome: outcome if agent else -outcome), False),
        (_club(types=lambda agent: [0, 1, 2][agent:]), False),
        (_club(outcomes=lambda types: [types[0], 2]), False),
    ],
)
def test_multisets_serve_only_where_anonymity_fixes_the_outcome(setting, multisets):
    assert Terrain(question_of(setting, ["anonymous", "truthful"])).multisets == multisets
    assert not Terrain(question_of(setting, ["truthful"])).multisets


def test_a_few_voters_vary_while_the_others_take_up_seats():
    proof = mc.prove("committee", "jr", "truthful", size={"agents": 4, "options": 5, "seats": 4})
    assert (proof.answer, proof.certified, proof.rechecked) == ("impossible", True, True)
    assert any(len({entry["types"][name] for entry in proof.proof}) == 1 for name in proof.agents)


def test_one_profile_of_one_frame_can_be_enough():
    proof = mc.prove("matching", "stable", "pareto-efficient", size={"agents": 4, "options": 3})
    assert (proof.answer, len(proof.proof), bool(proof.parts)) == ("impossible", 1, True)


def test_endless_types_with_real_outcomes(monkeypatch):
    stages = (Stage(partial(boxes, limit=30_000, budget=30_000)),)
    result = in_parts(monkeypatch, stages, street(2, mc.reals(0, 1)), ["truthful", "optimal"])
    assert (result.answer, len(result.proof)) == ("impossible", 2)


def test_a_property_of_the_whole_space_is_asked_of_no_part(monkeypatch):
    # In a part, one agent who varies is a dictator, and an expectation is over another prior.
    names = ["truthful", "pareto-efficient", "non-dictatorial"]
    assert in_parts(monkeypatch, SMALL_STAGES, "voting", names, size={"agents": 3, "options": 2}).answer == "unknown"
    names = ["bayesian-truthful", "interim-rational", "no-deficit", "optimal"]
    assert in_parts(monkeypatch, SMALL_STAGES, trade, names).answer == "unknown"
    assert in_parts(monkeypatch, SMALL_STAGES, trade, [*DOMINANT, "no-deficit", "optimal"]).answer == "impossible"


def test_finding_nothing_is_unknown_with_what_was_tried(cli, monkeypatch):
    monkeypatch.setattr(searching, "STAGES", SMALL_STAGES[:1])
    ran = cli("prove voting truthful non-dictatorial --size agents=4 --size options=4 -o answer.json")
    assert ran.status == 3
    for words in ("parts tried", "331,776 profiles", "This would fit: --size", "No part was asked for non-dictatorial"):
        assert words in ran.out


def test_the_cap_ends_the_search_and_keeps_what_was_tried():
    proof = mc.prove("voting", "truthful", size={"agents": 6, "options": 4}, seconds=3)
    assert (proof.answer, proof.certified, "the time ran out" in proof.reason) == ("unknown", False, True)
    assert "This would fit" in str(proof)


def test_the_seed_alone_decides_the_parts(monkeypatch):
    def proof(seed):
        options = {"size": {"agents": 7, "options": 3}, "seed": seed}
        return attrs.asdict(in_parts(monkeypatch, searching.STAGES, "voting", ["truthful", "condorcet"], **options))

    assert proof(1) == proof(1) != proof(2)
