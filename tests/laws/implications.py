"""The checks behind `test_implications`. They stand apart so that `test_planted_faults` can use them too."""

import itertools
import random

import mechcheck as mc
from laws.answers import assert_both_occur, assert_none_broken, provable_in, random_question, verdicts
from laws.games import LOTTERIES, RULES, random_game, seeds
from laws.styles import COMPUTED, Style

# Each of these asks for more than the one before it.
LADDER = ["weakly-truthful", "truthful", "group-truthful", "strongly-group-truthful"]


def style_for(game):
    """Half the games of each kind are in fractions, and half in computed floats."""
    return Style(COMPUTED) if game.seed % 8 in (0, 1, 6, 7) else Style()


def rules_of_games():
    games = map(random_game, seeds(4))
    return {f"{game}, {rule}": style_for(game).mechanism(game, rule) for game in games for rule in RULES[game.kind]}


def assert_ladder(mechanisms, **options):
    pairs = {(name, rung): (mechanisms[name], mc.claim(rung)) for name in mechanisms for rung in LADDER}
    found = verdicts(pairs, **options)
    for rung in LADDER:
        assert_both_occur([found[name, rung] for name in mechanisms], "verified", "refuted")
    broken = [
        f"{name}: {weaker} is refuted, yet {stronger} is verified"
        for name in mechanisms
        for weaker, stronger in itertools.pairwise(LADDER)
        if (found[name, weaker], found[name, stronger]) == ("refuted", "verified")
    ]
    assert_none_broken(broken, len(mechanisms))


def proofs_both_ways():
    """For each question: its name, its properties, and its proofs without lotteries and with them.

    `prove` judges `optimal` among the outcomes that the other properties allow. Without money, rationality and envy
    rule out outcomes, but only if there are no lotteries. So there `optimal` has two meanings, and is left out.
    """
    found = []
    for game, properties, _ in map(random_question, seeds(4)):
        names = [name for name in properties if game.money or name != "optimal"]
        setting = style_for(game).setting(game)
        without, with_them = (mc.prove(setting, *names, lotteries=allowed) for allowed in (False, True))
        found.append((f"{game}, {' '.join(names)}", names, without, with_them))
    return found


def assert_lotteries_do_no_harm(proofs):
    assert_both_occur([without.answer for _, _, without, _ in proofs], "possible", "impossible")
    broken = [
        f"{question}: possible, yet {with_them.answer} with lotteries"
        for question, _, without, with_them in proofs
        if without.answer == "possible" and with_them.answer != "possible"
    ]
    assert_none_broken(broken, len(proofs))


def assert_tables_pass(proofs):
    pairs, answers = {}, []
    for question, names, *both in proofs:
        for proof in both:
            answers.append(proof.answer)
            if proof.answer == "possible":
                for name in names:
                    pairs[f"{question}, lotteries={proof.lotteries}: {name}"] = proof.mechanism, mc.claim(name)
    assert_both_occur(answers, "possible", "impossible")
    broken = [f"{question} is {verdict}" for question, verdict in verdicts(pairs).items() if verdict != "verified"]
    assert_none_broken(broken, len(pairs))


def assert_what_exists_is_possible():
    """Take a rule of each game, and ask `prove` for all the properties that `audit` finds in it."""
    games = [random_game(seed) for seed in seeds(4)]
    broken, seen = [], []
    for game in games:
        dice, style = random.Random(game.seed), style_for(game)
        rule, setting = dice.choice(RULES[game.kind]), style.setting(game)
        mechanism = style.mechanism(game, rule, setting)
        found = verdicts({name: (mechanism, mc.claim(name)) for name in provable_in(game)})
        seen += found.values()
        held = [name for name, verdict in found.items() if verdict == "verified"]
        lotteries = rule in LOTTERIES or dice.random() < 0.5
        if held and mc.prove(setting, *held, lotteries=lotteries).answer == "impossible":
            broken.append(f"{game}, lotteries={lotteries}: {rule} is {', '.join(held)}, yet that is impossible")
    assert_both_occur(seen, "verified", "refuted")
    assert_none_broken(broken, len(games))
