"""What the settings with payments share: who gets which options, and what she pays."""

import collections
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import mechcheck as mc
from mechcheck.extend import (
    Instance,
    Number,
    Objective,
    Quasilinear,
    Shares,
    aligned,
    amount,
    exact,
    listed,
    show_short,
    total,
)

MOST_VALUE = 1e150

Valuations = tuple[Number, ...]
"""One agent's values."""
InstanceT = TypeVar("InstanceT", bound=Instance[Valuations])
Purchase = tuple[tuple[int, ...], Number]
"""One agent's options and her payment."""


class Allocation(NamedTuple):
    """For each agent: the places of her options, rising, and her payment."""

    bundles: tuple[tuple[int, ...], ...]
    payments: tuple[Number, ...]


def decimal_total(values: Sequence[Number]) -> Number:
    """A sum in which 0.1 and 0.2 make 0.3."""
    if len(values) > 300 or not any(isinstance(value, float) for value in values):
        return total(values)
    return float(sum(map(exact, values)))


def _payment(value: Any, name: str) -> Number:
    what = f"the payment of {name}"
    is_refund = not isinstance(value, str) and value < 0
    return -amount(-value, what) if is_refund else amount(value, what)


class Scaled(NamedTuple):
    """Values as whole numbers of a unit that is 1 / `scale`."""

    rows: list[list[int]]
    scale: int
    inexact: bool

    @classmethod
    def of(cls, rows: Sequence[Sequence[Number]]) -> "Scaled":
        kinds = {type(value) for row in rows for value in row}
        if kinds <= {int}:
            return cls([list(map(int, row)) for row in rows], 1, False)
        meant = [list(map(exact, row)) for row in rows]
        scale = math.lcm(*{value.denominator for row in meant for value in row})
        return cls([[v.numerator * (scale // v.denominator) for v in row] for row in meant], scale, float in kinds)

    def back(self, units: int) -> Number:
        if units % self.scale == 0:
            return units // self.scale
        return units / self.scale if self.inexact else Fraction(units, self.scale)


class Priced(
    Quasilinear[InstanceT, Valuations, Allocation],
    Shares[InstanceT, Valuations, Allocation],
    Objective[InstanceT, Valuations, Allocation],
):
    objective = "welfare"

    def accept(self, instance: InstanceT, returned: Any) -> Allocation:
        if isinstance(returned, Allocation):
            return returned
        if isinstance(returned, Mapping) and "assignment" in returned:
            if strange := returned.keys() - {"assignment", "payments", "welfare"}:
                raise mc.InputError(f"it has the key {min(strange)!r}; the keys are 'assignment' and 'payments'")
            returned = (returned["assignment"], returned.get("payments", {}))
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise mc.InputError(
                f"{returned!r:.100} is not {{'assignment': {{name: [...]}}, 'payments': {{name: number}}}}"
            )
        bundles = []
        for name, held in zip(instance.agents, aligned(returned[0], instance.agents, "the assignment"), strict=True):
            options = [] if held is None else [held] if isinstance(held, str) else listed(held, f"what {name} gets")
            if strange_options := [option for option in options if str(option) not in instance.option_index]:
                raise mc.InputError(f"{name} gets {strange_options[0]!r}, which is not one of the options")
            bundles.append(tuple(sorted(instance.option_index[str(option)] for option in options)))
        payments = map(_payment, aligned(returned[1], instance.agents, "the payments", 0), instance.agents)
        return Allocation(tuple(bundles), tuple(payments))

    def overload(self, instance: InstanceT, outcome: Allocation, capacities: Sequence[int]) -> str | None:
        for name, bundle in zip(instance.agents, outcome.bundles, strict=True):
            if len(set(bundle)) < len(bundle):
                return f"{name} gets one option twice"
        for option, load in sorted(collections.Counter(o for bundle in outcome.bundles for o in bundle).items()):
            if load > capacities[option]:
                return f"{instance.options[option]} goes to {load} agents, but has room for {capacities[option]}"
        return None

    def holding(self, instance: InstanceT, agent: int, allocation: Sequence[tuple[int, ...]]) -> tuple[int, ...]:
        return allocation[agent]

    def values(self, instance: InstanceT, outcome: Allocation) -> list[Number]:
        types = instance.types
        return [self.value(instance, a, types[a], bundle) if bundle else 0 for a, bundle in enumerate(outcome.bundles)]

    def score(self, instance: InstanceT, outcome: Allocation) -> Number:
        return decimal_total(self.values(instance, outcome))

    def document(self, instance: InstanceT, outcome: Allocation) -> dict[str, Any]:
        named = {held: [instance.options[option] for option in held] for held in set(outcome.bundles)}
        return {
            "assignment": dict(
                zip(instance.agents, map(list.copy, map(named.__getitem__, outcome.bundles)), strict=True)
            ),
            "payments": dict(zip(instance.agents, outcome.payments, strict=True)),
            "welfare": self.score(instance, outcome),
        }

    def show_share(self, instance: InstanceT, agent: int, share: Purchase) -> str:
        held = " + ".join(instance.options[option] for option in share[0]) or "nothing"
        return f"{held}, paying {show_short(share[1])}" if share[0] or share[1] else held

    def show_allocation(self, instance: InstanceT, outcome: Allocation) -> str:
        held = (" + ".join(instance.options[option] for option in bundle) for bundle in outcome.bundles)
        told = (f"{name} gets {own}" for name, own in zip(instance.agents, held, strict=True) if own)
        return "; ".join(told) or "nobody gets anything"

    def show_outcome(self, instance: InstanceT, outcome: Allocation) -> str:
        shares = enumerate(zip(outcome.bundles, outcome.payments, strict=True))
        told = (f"{instance.agents[a]} gets {self.show_share(instance, a, share)}" for a, share in shares if any(share))
        return "; ".join(told) or "nobody gets anything"
