"""Small random settings, called games here, and rules for them.

All of a game's numbers are tenths, held as fractions. So two sums are equal or far apart, and no real gain is near the
size of a rounding error. A rule computes its payments in whatever numbers it is given, but it decides by whole tenths,
so that it breaks ties in the same way with floats as with fractions.
"""

import itertools
import math
import os
import random
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

LENGTH = int(os.environ.get("MECHCHECK_LAWS", "1"))


def seeds(count):
    """The seeds of a test that takes `count` of them in the short form."""
    return range(count * LENGTH)


@dataclass(frozen=True)
class Game:
    """An outcome gives each agent a share or nothing, and a type has a value for each share.

    Outcomes and shares are known by their indices. Whoever gets a share bears its cost. `prior` has the chance of each
    type, which is the same for all agents.
    """

    kind: str
    seed: int
    agents: int
    money: bool
    types: tuple
    outcomes: tuple
    costs: tuple
    prior: tuple

    def __str__(self):
        return f"{self.kind} {self.seed}"

    def worth(self, agent, values, outcome, numbers):
        share = self.outcomes[outcome][agent]
        if share is None:
            return 0
        return values[share] - numbers.amount(self.costs[share])

    def swapped(self, outcome, agent, other):
        shares = list(self.outcomes[outcome])
        shares[agent], shares[other] = shares[other], shares[agent]
        return self.outcomes.index(tuple(shares))


def tenths(counts):
    return tuple(Fraction(count, 10) for count in counts)


def random_game(seed):
    """An auction, a vote, a public project with money or a school choice, in turn. Each has three types."""
    dice = random.Random(seed)
    kind = ("auction", "vote", "project", "schools")[seed % 4]
    if kind == "auction":
        agents = dice.choice([2, 2, 3])
        types = [(value,) for value in dice.sample(range(1, 8), 3)]
        outcomes = [tuple(0 if agent == winner else None for agent in range(agents)) for winner in range(agents + 1)]
        costs = [0]
    elif kind == "schools":
        agents = 3
        types = dice.sample(list(itertools.permutations([3, 6, 7])), 3)
        outcomes = list(itertools.permutations(range(3)))
        costs = [dice.choice([0, 3, 3, 6])] * 3
    else:
        agents = 2
        types = dice.sample(list(itertools.product([1, 3, 6, 7], repeat=3)), 3)
        outcomes = [(option, option) for option in range(3)]
        costs = [dice.choice([0, 3, 3, 6]) for _ in range(3)]
    prior = dice.choice([(1, 2, 7), (3, 6, 1), (4, 3, 3), (7, 2, 1)])
    money = kind in ("auction", "project")
    return Game(kind, seed, agents, money, tuple(map(tenths, types)), tuple(outcomes), tenths(costs), tenths(prior))


class Draw(NamedTuple):
    """A rule returns a list of these: one, or those of a lottery. Without money, the payments are ignored."""

    outcome: int
    payments: list
    chance: Fraction = Fraction(1)


class Rules:
    """The rules of a game, in one kind of numbers. Each takes a list with every agent's reported values."""

    def __init__(self, game, numbers):
        self.game, self.numbers = game, numbers
        self.agents = range(game.agents)
        self.free = [0] * game.agents

    def _total(self, agents, reports, outcome):
        return sum(self.game.worth(agent, reports[agent], outcome, self.numbers) for agent in agents)

    def _best(self, agents, reports):
        outcomes = range(len(self.game.outcomes))
        return max(outcomes, key=lambda outcome: self.numbers.in_tenths(self._total(agents, reports, outcome)))

    def _ranking(self, values):
        return sorted(range(len(values)), key=lambda share: -self.numbers.in_tenths(values[share]))

    def table(self, reports):
        """A random outcome and random payments for each profile."""
        profile = [[self.numbers.in_tenths(value) for value in values] for values in reports]
        dice = random.Random(f"{self.game.seed} {profile}")
        payments = tenths(dice.choice([-3, 0, 1, 2, 3]) for _ in self.agents)
        return [Draw(dice.randrange(len(self.game.outcomes)), list(map(self.numbers.amount, payments)))]

    def dictator(self, reports):
        return [Draw(self._best([0], reports), self.free)]

    def utilitarian(self, reports):
        return [Draw(self._best(self.agents, reports), self.free)]

    def random_dictator(self, reports):
        first, second = self._best([0], reports), self._best([1], reports)
        return [Draw(first, self.free, Fraction(7, 10)), Draw(second, self.free, Fraction(3, 10))]

    def sometimes_table(self, reports):
        (usual,), (rare,) = self.dictator(reports), self.table(reports)
        return [usual._replace(chance=Fraction(9, 10)), rare._replace(chance=Fraction(1, 10))]

    def first_price(self, reports):
        outcome = self._best(self.agents, reports)
        return [Draw(outcome, [self._total([agent], reports, outcome) for agent in self.agents])]

    def second_price(self, reports):
        winner = self._best(self.agents, reports)
        price = sorted(bid for (bid,) in reports)[-2]
        return [Draw(winner, [price if agent == winner else 0 for agent in self.agents])]

    def vcg(self, reports):
        """Clarke's payments. The others' total is found by a subtraction, which leaves a residue in floats."""
        outcome = self._best(self.agents, reports)
        payments = []
        for agent in self.agents:
            others = [other for other in self.agents if other != agent]
            with_her = self._total(self.agents, reports, outcome) - self._total([agent], reports, outcome)
            payments.append(self._total(others, reports, self._best(others, reports)) - with_her)
        return [Draw(outcome, payments)]

    def shared_surplus(self, reports):
        """Payments that total 0, and leave all with the same reported utility."""
        outcome = self._best(self.agents, reports)
        each = self._total(self.agents, reports, outcome) * Fraction(1, self.game.agents)
        return [Draw(outcome, [self._total([agent], reports, outcome) - each for agent in self.agents])]

    def entry_fee(self, reports):
        """Each pays what her report expects to get under the prior, so interim rationality holds with no slack."""
        types = [tuple(map(self.numbers.value, values)) for values in self.game.types]
        fees = [0] * self.game.agents
        for agent in self.agents:
            for others in itertools.product(range(len(types)), repeat=self.game.agents - 1):
                profile = [types[index] for index in others]
                profile.insert(agent, reports[agent])
                chance = math.prod(self.game.prior[index] for index in others)
                fees[agent] += chance * self._total([agent], profile, self._best(self.agents, profile))
        return [Draw(self._best(self.agents, reports), fees)]

    def deferred_acceptance(self, reports):
        """School s has one seat, and gives priority to student s, then s + 1, and so on around."""
        untried = [self._ranking(values) for values in reports]
        held, waiting = {}, list(self.agents)
        while waiting:
            student = waiting.pop()
            school = untried[student].pop(0)
            if school in held:
                student, rejected = sorted([student, held[school]], key=lambda rival: (rival - school) % 3)
                waiting.append(rejected)
            held[school] = student
        seats = tuple(sorted(held, key=held.get))
        return [Draw(self.game.outcomes.index(seats), self.free)]

    def boston(self, reports):
        seats = [None] * self.game.agents
        for rank, student in itertools.product(range(3), self.agents):
            school = self._ranking(reports[student])[rank]
            if seats[student] is None and school not in seats:
                seats[student] = school
        return [Draw(self.game.outcomes.index(tuple(seats)), self.free)]


LOTTERIES = ("random_dictator", "sometimes_table")
RULES = {
    "auction": ("first_price", "second_price", "vcg", "entry_fee", "table", "sometimes_table"),
    "project": ("first_price", "vcg", "shared_surplus", "entry_fee", "table", "random_dictator"),
    "vote": ("dictator", "utilitarian", "table", "random_dictator", "sometimes_table"),
    "schools": ("deferred_acceptance", "boston", "utilitarian", "table", "random_dictator"),
}
