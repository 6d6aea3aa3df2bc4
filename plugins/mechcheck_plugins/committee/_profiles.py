"""Random elections. Proportionality is at stake where a group is just large enough to deserve what it agrees on."""

from collections.abc import Sequence

from mechcheck.extend import Dice
from mechcheck_plugins.committee._ballots import Subset


def _independent(dice: Dice, voters: int, options: int) -> list[Subset]:
    density = dice.choice((0.5, 0.3, 0.7))
    return [tuple(option for option in range(options) if dice.chance(density)) for _ in range(voters)]


def _parties(dice: Dice, voters: int, options: int) -> list[Subset]:
    """Each option belongs to a party. A voter approves those of hers, and perhaps strays."""
    parties, straying = dice.integer(2, 4), dice.choice((0, 0.1, 0.25))
    party_of = [dice.below(parties) for _ in range(options)]
    ballots = []
    for _ in range(voters):
        own = dice.choice(party_of)
        ballots.append(
            tuple(option for option, party in enumerate(party_of) if (party == own) != dice.chance(straying))
        )
    return ballots


def _coalitions(dice: Dice, voters: int, options: int, seats: int) -> list[Subset]:
    """Each option has the support of a coalition, and all are of one size, so that ties abound.

    One coalition agrees on just as many options as it deserves. They come last, where ties go against them.
    """
    size = dice.integer((voters + 1) // 2, max(1, voters - 1))
    short_changed = set(dice.sample(range(voters), size))
    drawn = (set(dice.sample(range(voters), size)) for _ in range(8))
    rivals = [coalition for coalition in drawn if coalition != short_changed] or [short_changed]
    deserved = seats * size // voters
    support = [dice.choice(rivals) for _ in range(options - deserved)] + [short_changed] * deserved
    return [tuple(option for option in range(options) if voter in support[option]) for voter in range(voters)]


def draw_ballots(dice: Dice, voters: int, options: int, seats: int) -> tuple[Subset, ...]:
    """Ballots for an election in which about `seats` of the options can win."""
    style = dice.below(3)
    if style == 2:
        return tuple(_coalitions(dice, voters, options, seats))
    return tuple((_independent, _parties)[style](dice, voters, options))


def draw_size(dice: Dice, most_voters: int, most_options: int, most_seats: int) -> tuple[int, int, int]:
    """The numbers of voters, options and seats."""
    if dice.chance(0.4):
        # Each voter deserves whole seats, so every group meets its quota exactly; and half of the options lose.
        voters = dice.integer(2, 4)
        seats = voters * dice.integer(1, 2)
        options = min(2 * seats, most_options)
        if voters <= most_voters and seats <= min(options, most_seats):
            return voters, options, seats
    options = dice.size(1, most_options)
    return dice.size(1, most_voters), options, dice.integer(1, min(options, most_seats))


def draw_prices(dice: Dice, options: int) -> tuple[int, ...]:
    least, most = dice.choice(((1, 2), (1, 4), (0, 3), (1, 10), (1, 100), (90, 100)))
    return tuple(dice.integer(least, most) for _ in range(options))


def draw_budget(dice: Dice, voters: int, prices: Sequence[int], seats: int) -> int:
    """Often just what `seats` of the options cost, or a whole amount for each voter."""
    budget = sum(dice.sample(prices, seats))
    return max(1, dice.choice((budget, budget - 1, budget + 1, voters * (budget // voters), dice.below(budget + 1))))


def draw_denominator(dice: Dice) -> int:
    """Into how many coins a unit of money divides. Code that assumes whole amounts fails only on fractions."""
    return dice.choice((2, 4, 10, 100)) if dice.chance(0.2) else 1
