"""Seeded random mechanisms over a few small integers, whose verdicts enumeration can give too."""

import random
from fractions import Fraction

import mechcheck as mc

AUCTION = """
def mechanism(bids):
    n = len(bids)
    keys = [{key} for i in range(n)]
    {winner}
    others = [bids[i] for i in range(n) if i != winner]
    {assumption}
    if {unsold}:
        return None, 0
    price = {price}
    if {special}:
        price = {other_price}
    return {outcome}
"""
FACILITY = """
def mechanism(bids):
    n = len(bids)
    {assumption}
    place = {place}
    if {special}:
        place = {other_place}
    return {placed}
"""

# The first choice of each is the sound one.
CHOICES = {
    "key": [
        "bids[i]",
        "bids[i] // 2",
        "bids[i] + i",
        "(bids[i], i)",
        "(bids[i], -i)",
        "bids[i] % 3",
        "bids[i] * (i + 1)",
    ],
    "winner": [
        "winner = max(range(n), key=lambda i: keys[i])",
        "winner = keys.index(max(keys))",
        "winner = sorted(range(n), key=keys.__getitem__)[-1]",
        "winner = sorted(range(n), key=keys.__getitem__, reverse=True)[0]",
        "winner = min(range(n), key=lambda i: keys[i])",
        "winner = [i for i in range(n) if all(keys[i] >= key for key in keys)][-1]",
    ],
    "assumption": ["pass", "mc.assume(sum(bids) != {c})", "mc.assume(bids[0] <= bids[-1] + {c})"],
    "unsold": ["False", "bids[winner] < {c}", "bids[winner] <= {c}", "bids[winner] in others", "not bids[winner]"],
    "price": [
        *("max(others)", "sorted(bids)[-2]", "max(*others, {c})", "min(others)", "bids[winner]", "max(others) + 1"),
        *("sum(others) // len(others)", "Fraction(sum(bids), n)", "round(Fraction(max(others), 2)) * 2", "{c}"),
        *("[0, 1, 2, 3, 4, 5, 5][max(others)]", "abs(max(others) - {c})", "6 // (max(others) + 1)", "12 // others[0]"),
    ],
    "special": [
        *("False", "bids[0] == {c}", "sum(bids) % 3 == {c}", "bids[0] + 2 * bids[1] == 7 + {c}", "len(set(bids)) == 1"),
        *(
            "bids[0] * bids[1] == {c}",
            "bids[-1] in {{{c}, 9}}",
            "min(bids) > {c}",
            "bids[1] - bids[0] in range(2, 9, 2)",
        ),
        *("sum(bids) > 99", "bids[0] ** 2 == 2", "divmod(bids[0] - 5, -2)[1] and bids[1] == {c}"),
    ],
    "other_price": ["max(others)", "price - 1", "price + 1", "0", "bids[winner]", "max(price, {c})"],
    "outcome": [
        "winner, price",
        "mc.Lottery([((winner, price), Fraction(1, 3)), ((None, 0), Fraction(2, 3))])",
        "mc.Lottery([((i, price), Fraction(1, bids.count(max(bids)))) for i in range(n) if bids[i] == max(bids)])",
    ],
    "place": [
        *("sorted(bids)[n // 2]", "min(bids)", "sorted([*bids, {c}])[n // 2]", "sum(bids) // n", "bids[-1]"),
        *("max(min(bids), min({c}, max(bids)))", "(min(bids) + max(bids)) // 2", "max(bids, key=bids.count)"),
    ],
    "other_place": ["place", "max(bids)", "min(place, {c})", "bids[0]"],
    "placed": [
        "place",
        "mc.Lottery([(place, Fraction(1, 2)), (bids[0], Fraction(1, 2))])",
        "mc.Lottery([(bid, Fraction(1 + abs(bid), n + sum(map(abs, bids)))) for bid in bids])",
    ],
}


@mc.checker
def price_is_covered(bids, outcome):
    return None if 0 <= outcome[1] <= max(bids) else f"{outcome[1]} is not between 0 and the top bid"


def mutant(seed):
    """A mechanism with one claim, and its source."""
    dice = random.Random(seed)
    parts = {name: options[0] if dice.random() < 0.55 else dice.choice(options) for name, options in CHOICES.items()}
    parts = {name: part.format(c=dice.randrange(4)) for name, part in parts.items()}
    top, agents = dice.randrange(2, 6), dice.choice([2, 3, range(2, 4)])
    types = dice.choice([mc.integers(0, top), range(top + 1), range(0, 7, 2), [0, 1, 3, 4]])
    epsilon = dice.choice([0, 0, 0, 1])
    claims = [mc.claim(name, epsilon=epsilon) for name in ("truthful", "truthful", "truthful", "group-truthful")]
    claims.append(mc.claim("strongly-group-truthful"))
    if dice.random() < 0.65:
        source = AUCTION.format(**parts)
        setting = mc.setting(agents=agents, types=types, utility=lambda i, v, sale: v - sale[1] if sale[0] == i else 0)
        claims += [mc.claim("individually-rational", epsilon=epsilon), price_is_covered]
    else:
        source = FACILITY.format(**parts)
        places = dice.choice([range(7), mc.integers(0, 6)])
        setting = mc.setting(agents=agents, types=types, utility=lambda i, peak, x: -abs(peak - x), outcomes=places)
        claims += ["optimal", "pareto-efficient", mc.claim("approximate", ratio=dice.choice([Fraction(3, 2), 2, 3]))]
    namespace = {"mc": mc, "Fraction": Fraction}
    exec(source, namespace)
    return mc.mechanism(setting, name=f"mutant-{seed}", claims=[dice.choice(claims)])(namespace["mechanism"]), source
