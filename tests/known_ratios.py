"""Mechanisms whose worst ratios are known from the literature.

The facilities are from Procaccia and Tennenholtz, "Approximate Mechanism Design without Money". The machines are from
Nisan and Ronen, "Algorithmic Mechanism Design".
"""

import itertools
import statistics
from fractions import Fraction

import mechcheck as mc

UNBOUNDED = "unbounded"


def street(agents, types=None, outcomes=None, **more):
    return mc.setting(
        agents=agents,
        types=mc.reals() if types is None else types,
        utility=lambda agent, home, site: -abs(home - site),
        outcomes=mc.reals() if outcomes is None else outcomes,
        minimize=lambda homes, site: max(abs(home - site) for home in homes),
        **more,
    )


def median(agents, setting=None):
    return mc.mechanism(setting or street(agents), name="median")(statistics.median_low)


def left_right_middle(agents, setting=None):
    @mc.mechanism(setting or street(agents))
    def left_right_middle(homes):
        left, right = min(homes), max(homes)
        return mc.Lottery([(left, 0.25), (right, 0.25), ((left + right) / 2, 0.5)])

    return left_right_middle


def walk(home, sites):
    return min(abs(home - site) for site in sites)


def two_sites(agents):
    return mc.setting(
        agents=agents,
        types=mc.reals(),
        utility=lambda agent, home, sites: -walk(home, sites),
        outcomes=mc.reals(length=2),
        minimize=lambda homes, sites: sum(walk(home, sites) for home in homes),
    )


def extremes(agents):
    return mc.mechanism(two_sites(agents), name="extremes")(lambda homes: (min(homes), max(homes)))


def two_leftmost(agents):
    return mc.mechanism(two_sites(agents), name="two-leftmost")(lambda homes: tuple(sorted(homes)[:2]))


def load(machine, times, owners):
    return sum(time for time, owner in zip(times, owners, strict=True) if owner == machine)


def quickest_machine(count):
    workshop = mc.setting(
        agents=count,
        types=mc.reals(0, None, length=count),
        utility=lambda machine, times, owners: -load(machine, times, owners),
        outcomes=list(itertools.product(range(count), repeat=count)),
        minimize=lambda reports, owners: max(load(machine, times, owners) for machine, times in enumerate(reports)),
    )

    @mc.mechanism(workshop)
    def quickest_machine(reports):
        return tuple(min(range(count), key=lambda machine: reports[machine][task]) for task in range(count))

    return quickest_machine


KNOWN_RATIOS = [
    (median, 7, 2),
    (left_right_middle, 5, Fraction(3, 2)),
    (extremes, 5, 3),
    (two_leftmost, 5, UNBOUNDED),
    (quickest_machine, 3, 3),
    (quickest_machine, 4, 4),
]
"""What makes the mechanism, its number of agents, and its worst ratio."""


def worst_ratio(mechanism, **options):
    """Exactly, or `UNBOUNDED`; None if it is not settled."""
    (measure,) = mc.measure(mechanism, worst_case=True, **options).measures
    return UNBOUNDED if measure.ratio.unbounded else measure.ratio.exact_value
