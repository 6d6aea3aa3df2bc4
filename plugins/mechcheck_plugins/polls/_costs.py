"""The cost of floating a batch of options."""

import math
from collections.abc import Mapping
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import amount, listed, show_number

_KINDS = ("linear", "time-averse", "inconvenience-averse")


@attrs.frozen
class Cost:
    """A θ-simple cost: a batch of b options costs `first[b - 1]` in round 1, and `theta` times that in the next."""

    first: tuple[float, ...]
    theta: float
    name: str = ""

    def document(self) -> str | dict[str, object]:
        return self.name or {"first": list(self.first), "theta": self.theta}


def power(base: float, exponent: int) -> float:
    try:
        return base**exponent
    except OverflowError:
        return math.inf


def _named(text: str, sizes: range) -> Cost:
    kind, _, number = (part.strip().lower() for part in text.partition(":"))
    if kind not in _KINDS or not number:
        raise mc.InputError(
            f"cost is {text!r}; write linear:2, time-averse:2 or inconvenience-averse:1.1, with your own number"
        )
    value = float(amount(number, f"the number in the cost {text!r}"))
    name = f"{kind}:{number}"
    if kind == "linear":
        return Cost(tuple(value + size for size in sizes), 1.0, name)
    if value < 1:
        raise mc.InputError(f"the number in the cost {text!r} is {show_number(value)}, but it must be 1 or more")
    if kind == "time-averse":
        return Cost(tuple(value * size for size in sizes), value, name)
    return Cost(tuple(power(value, size) for size in sizes), 1.0, name)


def read_cost(given: Any, options: int) -> Cost:
    """From a name, a function of the round and the batch's size, or {"first": [...], "theta": number}."""
    sizes = range(1, options + 1)
    if isinstance(given, str):
        return _named(given, sizes)
    if callable(given):
        theta = next((given(2, size) / given(1, size) for size in sizes if given(1, size)), 1)
        rounds = ((j, size) for j in range(1, min(options, 8)) for size in sizes)
        for j, size in rounds:
            if not math.isclose(given(j + 1, size), theta * given(j, size), rel_tol=1e-9):
                raise mc.InputError(
                    f"the cost is not θ-simple: cost({j + 1}, {size}) is not {theta:g} times cost({j}, {size})"
                )
        given = {"first": [given(1, size) for size in sizes], "theta": theta}
    if (
        not isinstance(given, Mapping)
        or given.keys() != {"first", "theta"}
        or len(listed(given["first"], "first")) != options
    ):
        raise mc.InputError("cost must be a name, a function, or {'first': [one for each size], 'theta': number}")
    return Cost(tuple(float(amount(each, "a cost")) for each in given["first"]), float(amount(given["theta"], "theta")))
