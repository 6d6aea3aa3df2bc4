"""Law: what nobody reads changes no answer.

That goes for a public parameter, for a field of a type, and for a field of an outcome. The games are in floats, where a
large time stamp could be mistaken for the size of the values, and so widen the tolerance.
"""

import itertools
import random
from dataclasses import replace

import pytest

import mechcheck as mc
from laws.answers import assert_both_occur, assert_equal_answers, assert_same, audits, designs, measures, proofs
from laws.games import seeds
from laws.styles import FLOATS, Style, numbered, stamped

INT_STAMP = stamped(lambda: 1_798_000_000_000_000)
FLOAT_STAMP = stamped(lambda: 1_798_000_000_000.5)

PLAIN = Style(FLOATS)
UNUSED = {
    "parameter": replace(PLAIN, unused_parameter=(0, 1.798e15)),
    "int-in-type": replace(PLAIN, types=INT_STAMP),
    "float-in-type": replace(PLAIN, types=FLOAT_STAMP),
    "int-in-outcome": replace(PLAIN, outcomes=INT_STAMP),
    "float-in-outcome": replace(PLAIN, outcomes=FLOAT_STAMP),
    "id-in-outcome": replace(PLAIN, outcomes=numbered(), listed=False),
}


@pytest.mark.parametrize("unused", UNUSED)
@pytest.mark.parametrize("ask", [audits, measures])
def test_unused_data_changes_no_verdict_or_figure(ask, unused):
    assert_same(ask, PLAIN, UNUSED[unused])


@pytest.mark.parametrize(
    ("ask", "unused"),
    [(proofs, "int-in-type"), (designs, "parameter"), (designs, "float-in-type"), (designs, "float-in-outcome")],
)
def test_unused_data_changes_no_proof(ask, unused):
    assert_same(ask, PLAIN, UNUSED[unused])


def election(rankings, **keywords):
    return mc.setting(
        agents=2,
        types=rankings,
        outcomes=range(3),
        utility=lambda agent, ranking, winner: -ranking.index(winner),
        **keywords,
    )


def random_rankings(seed):
    """All six rankings, where only a dictator is truthful and efficient; then fewer, which often leave other rules."""
    count = (6, 3, 5, 4)[seed % 4]
    return random.Random(seed).sample(list(itertools.permutations(range(3))), count)


def test_an_unused_parameter_is_no_escape_from_dictatorship():
    """Dictatorship speaks of all profiles at once, so it is where two values of a parameter could be mixed up."""

    def answers(**keywords):
        properties = "truthful", "pareto-efficient", "non-dictatorial"
        return {
            f"seed {seed}": mc.prove(election(random_rankings(seed), **keywords), *properties).answer
            for seed in seeds(2)
        }

    expected = answers()
    assert_both_occur(expected.values(), "possible", "impossible")
    assert_equal_answers(expected, answers(parameters={"unused": [0, 1]}))
