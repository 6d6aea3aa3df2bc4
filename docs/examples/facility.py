"""Placing one facility on a line, so that the farthest resident is not too far."""

from fractions import Fraction

import mechcheck as mc

street = mc.setting(
    agents=range(1, 5),
    types=range(0, 13, 2),
    outcomes=range(13),
    utility=lambda agent, home, site: -abs(home - site),
    outside=None,
    minimize=lambda homes, site: max(abs(home - site) for home in homes),
)


@mc.checker
def among_the_homes(homes, site):
    """the facility lies between the outermost homes"""
    return None if min(homes) <= site <= max(homes) else f"The site {site} is outside the homes."


@mc.mechanism(street, claims=["truthful", among_the_homes, mc.claim("approximate", ratio=Fraction(3, 2))])
def left_right_middle(homes):
    left, right = min(homes), max(homes)
    return mc.Lottery([(left, Fraction(1, 4)), (right, Fraction(1, 4)), ((left + right) // 2, Fraction(1, 2))])
