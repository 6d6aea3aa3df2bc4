"""Seeded questions for `audit`, `prove`, `design` and `measure`, and the comparison of their answers in two styles.

`audits`, `proofs`, `designs` and `measures` each take a style, and return a dict from a question to its answer. The
questions are the same in every style. Figures are divided by the style's scale, so that they can be compared.
"""

import functools
import random
from typing import NamedTuple

import pytest

import mechcheck as mc
from laws.games import RULES, Game, random_game, seeds
from mechcheck.extend import check_claims

INCENTIVES = ["truthful", "group-truthful", "strongly-group-truthful", "bayesian-truthful", "not-obviously-manipulable"]
FAIRNESS = ["individually-rational", "interim-rational", "envy-free", "anonymous", "non-bossy"]
NEED_OUTCOMES = ["optimal", "pareto-efficient", "non-dictatorial"]


def other_properties(game):
    """What `audit` can judge in this game, besides incentives."""
    if game.money:
        return [*FAIRNESS, "optimal", "no-deficit", "budget-balanced"]
    return [*FAIRNESS, *NEED_OUTCOMES]


def provable_in(game):
    """What `prove` takes in this game."""
    common = ["truthful", "bayesian-truthful", "individually-rational", "interim-rational", "envy-free", "anonymous"]
    if game.money:
        return [*common, "optimal", "no-deficit", "budget-balanced"]
    return [*common, "optimal", "pareto-efficient"]


def verdicts(pairs, **options):
    """Audit a dict of (mechanism, claim) pairs in one batch, and return the verdicts under the same keys."""
    results = check_claims(list(pairs.values()), **options)
    return {key: told(result) for key, result in zip(pairs, results, strict=True)}


def told(result):
    return f"error: {result.error}" if result.verdict == "error" else result.verdict


@functools.cache
def audits(style):
    """Each rule of each game, with a random kind of truthfulness and two other random properties."""
    pairs = {}
    for game in map(random_game, seeds(4)):
        setting = style.setting(game)
        dice = random.Random(game.seed)
        for rule in RULES[game.kind]:
            mechanism = style.mechanism(game, rule, setting)
            for name in [dice.choice(INCENTIVES), *dice.sample(other_properties(game), 2)]:
                if style.listed or name not in NEED_OUTCOMES:
                    pairs[f"{game}, {rule}, {name}"] = mechanism, mc.claim(name)
    return verdicts(pairs)


class Question(NamedTuple):
    game: Game
    properties: tuple
    lotteries: bool

    def __str__(self):
        return f"{self.game}, {' '.join(self.properties)}, lotteries={self.lotteries}"


def random_question(seed):
    """An incentive, rationality, efficiency and one more property: the usual shape of an impossibility."""
    game, dice = random_game(seed), random.Random(f"question {seed}")
    incentive = dice.choice(["truthful", "truthful", "bayesian-truthful"])
    rationality = dice.choice(["individually-rational", "interim-rational"])
    more = dice.choice(["budget-balanced", "no-deficit"] if game.money else ["anonymous", "envy-free"])
    return Question(game, (incentive, rationality, "optimal", more), lotteries=dice.random() < 0.6)


@functools.cache
def proofs(style):
    answers = {}
    for question in map(random_question, seeds(4)):
        setting = style.setting(question.game)
        answers[str(question)] = mc.prove(setting, *question.properties, lotteries=question.lotteries).answer
    return answers


@functools.cache
def designs(style):
    """The best revenue or welfare of a lottery with an incentive and a kind of rationality; or why there is none."""
    answers = {}
    for game, properties, _ in map(random_question, seeds(2)):
        goal = "revenue" if game.money else "welfare"
        best = mc.design(style.setting(game), *properties[:2], goal=goal, lotteries=True)
        question = f"{game}, {' '.join(properties[:2])}, {goal}"
        answers[question] = float(best.value / style.numbers.scale) if best.answer == "possible" else best.answer
    return answers


@functools.cache
def measures(style):
    answers = {}
    for game in map(random_game, seeds(2)):
        setting = style.setting(game)
        mechanisms = [style.mechanism(game, rule, setting) for rule in RULES[game.kind]]
        for rule, measure in zip(RULES[game.kind], mc.measure(*mechanisms).measures, strict=True):
            answers[f"{game}, {rule}"] = figures(measure, float(style.numbers.scale), game.money)
    return answers


def figures(measure, scale, money):
    if measure.error:
        return f"error: {measure.error}"
    return {
        "exact": measure.exact,
        "welfare": measure.welfare.mean / scale,
        "revenue": measure.revenue.mean / scale if money else 0,
        "regret": measure.regret.mean / scale,
        "largest gain": (measure.largest_gain or 0) / scale,
        "manipulable share": measure.manipulable_share.mean,
    }


def assert_both_occur(answers, yes, no):
    """A sample says little unless it has both answers, and nothing if it has errors."""
    assert set(answers) == {yes, no}, f"The sample has {set(answers)}."


def assert_varied(ask, answers):
    if ask is audits:
        assert_both_occur(answers, "verified", "refuted")
    elif ask is proofs:
        assert_both_occur(answers, "possible", "impossible")
    elif ask is designs:
        assert len({value for value in answers if isinstance(value, float)}) > 1
    else:
        assert_both_occur([measure["regret"] > 1e-9 for measure in answers], True, False)


def assert_none_broken(broken, among):
    if broken:
        raise AssertionError("\n".join([f"The law fails in {len(broken)} of {among} cases:", *broken]))


def agree(expected, found):
    """Words must be equal, and figures equal but for rounding."""
    if isinstance(expected, str) or isinstance(found, str):
        return found == expected
    return found == pytest.approx(expected, abs=1e-9)


def assert_equal_answers(expected, found):
    broken = [
        f"{question}: {expected[question]} became {answer}"
        for question, answer in found.items()
        if not agree(expected[question], answer)
    ]
    assert_none_broken(broken, len(found))


def assert_same(ask, plain, style):
    """The answers of `ask` in `style` are those in the style `plain`, and are not all alike."""
    expected, found = ask(plain), ask(style)
    assert_varied(ask, [expected[question] for question in found])
    assert_equal_answers(expected, found)
