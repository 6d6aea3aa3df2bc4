from typing import NamedTuple

import mechcheck as mc


class Entry(NamedTuple):
    mechanism: mc.Mechanism
    property: object
    holds: bool

    def __str__(self):
        return f"{self.mechanism.name}-{getattr(self.property, 'name', self.property)}"


ZOO = []


def known(setting, has="", lacks="", **more):
    """Enter a function in the zoo, with the properties that it has and lacks."""

    def enter(function):
        mechanism = mc.mechanism(setting, **more)(function)
        ZOO.extend(Entry(mechanism, name, True) for name in has.split())
        ZOO.extend(Entry(mechanism, name, False) for name in lacks.split())
        return mechanism

    return enter


def winner_utility(agent, value, outcome):
    winner, price = outcome
    return value - price if agent == winner else 0


def sale(types, agents=3, **more):
    return mc.setting(agents=agents, types=types, utility=winner_utility, **more)


def vickrey(bids):
    return bids.index(max(bids)), sorted(bids)[-2]
