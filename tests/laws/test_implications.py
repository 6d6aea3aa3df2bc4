"""Laws: answers to related questions fit together.

- What one agent can break, a coalition can, for she is a coalition by herself.
- What is possible without lotteries is possible with them, for a lottery may have a single draw.
- A table from `prove` passes `audit`.
- What a mechanism has, by `audit`, is not impossible by `prove`.
"""

import itertools
import random
from fractions import Fraction

import pytest

import mechcheck as mc
from laws import implications
from laws.games import seeds


def test_a_coalition_can_do_what_one_agent_can():
    implications.assert_ladder(implications.rules_of_games())


def random_lottery(candidates, seed):
    dice = random.Random(seed)
    weights = {candidate: dice.randint(1, 3) for candidate in candidates}
    return mc.Lottery({candidate: Fraction(weight, sum(weights.values())) for candidate, weight in weights.items()})


def dictator(election, seed):
    return next(iter(election.ballots.values()))[0]


def table_of_lotteries(election, seed):
    return random_lottery(election.candidates, f"{seed} {[list(ballot) for ballot in election.ballots.values()]}")


def condorcet_or_lottery(election, seed):
    """Here a lie often gives a lottery that is neither better nor worse than the truth's."""
    ballots = election.ballots.values()
    for candidate in election.candidates:
        rivals = [rival for rival in election.candidates if rival != candidate]
        support = [sum(ballot.index(candidate) < ballot.index(rival) for ballot in ballots) for rival in rivals]
        if all(2 * votes > len(ballots) for votes in support):
            return candidate
    return random_lottery(election.candidates, seed)


def voting_rule(rule, seed):
    return mc.mechanism("voting", name=rule.__name__)(lambda election: rule(election, seed))


def test_a_coalition_can_do_what_one_voter_can_under_lotteries():
    rules = [(dictator, 0), *itertools.product([table_of_lotteries, condorcet_or_lottery], seeds(2))]
    mechanisms = {f"{rule.__name__} {seed}": voting_rule(rule, seed) for rule, seed in rules}
    implications.assert_ladder(mechanisms, size={"agents": 3, "options": 3})


@pytest.fixture(scope="module")
def proofs():
    return implications.proofs_both_ways()


def test_what_is_possible_stays_possible_with_lotteries(proofs):
    implications.assert_lotteries_do_no_harm(proofs)


def test_a_table_from_prove_passes_audit(proofs):
    implications.assert_tables_pass(proofs)


def test_what_passes_audit_is_not_impossible():
    implications.assert_what_exists_is_possible()
