"""The methods of `random.Random`, with the same parameters. `secrets` draws with these too."""

import collections
import itertools
from fractions import Fraction
from typing import Any

from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter import operators
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.models import arrays
from mechcheck._methods.symbolic.models.draws.chance import SymbolicDraws, is_real
from mechcheck._methods.symbolic.unprovable import Unprovable

_SEQUENCES = (list, tuple, range, str, collections.deque)
MOST_ITEMS = 1000


def whole(machine: Interpreter, value: Any) -> int:
    """A count or an end of a range. The path forks on one that depends on the reports."""
    number = arrays.plain(machine.paths, value)
    if type(number) is Symbol:
        return number.integer("draws from a range that depends on the reports")
    # Some methods take a truth value for a count, and others raise.
    if type(number) is not int:
        raise Unprovable("draws with a count or a range that is not an integer")
    return number


def is_array(machine: Interpreter, value: Any) -> bool:
    """Whether it is an array of numpy's, and no scalar."""
    return arrays.is_numpys(value) and not arrays.as_array(machine.paths, value).is_scalar


def _items(population: Any) -> list[Any]:
    if type(population) not in _SEQUENCES:
        raise Unprovable("draws from something other than a list, a tuple or a range", "make a list of it first")
    items = list(itertools.islice(population, MOST_ITEMS + 1))
    if len(items) > MOST_ITEMS:
        raise Unprovable(f"draws from more than {MOST_ITEMS:,} items")
    return items


def shuffle_list(machine: Interpreter, chance: SymbolicDraws, items: Any) -> None:
    if type(items) is not list:
        raise Unprovable("shuffles something other than a list")
    machine.boundary.require_own(items)
    items[:] = [items[place] for place in chance.tape.distinct(len(items), len(items))]


class StandardMethods:
    """Each public method is the model of the real one of its name."""

    def __init__(self, machine: Interpreter, chance: SymbolicDraws) -> None:
        self._machine, self._chance = machine, chance

    def _plain(self, value: Any) -> Any:
        return arrays.plain(self._machine.paths, value)

    def _weights(self, given: Any) -> list[Any]:
        """`choices` adds them up by their own `+`. That of numpy is `or` on truth values, and wraps on integers."""
        weights = list(operators.iterate(self._machine, given))
        dtypes = {arrays.as_array(self._machine.paths, each).dtype for each in weights if arrays.is_numpys(each)}
        if arrays.BOOL in dtypes:
            deed = "gives random.choices truth values of numpy's as weights, which it adds up as True + True == True"
            raise Unprovable(deed, "use astype(float)")
        listed = list(map(self._plain, weights))
        # Where the weights depend on the reports, the model of numpy notes that their sum may wrap.
        if dtypes - {arrays.FLOAT} and self._plain(sum(weights)) != sum(listed):
            raise Unprovable("gives random.choices weights whose sum is too large for an int64")
        return listed

    def _steps_of(self, totals: Any) -> list[Any]:
        """The weights that have these running totals. `choices` reads those by index, and not by a loop."""
        if type(totals) not in _SEQUENCES and not is_array(self._machine, totals):
            raise Unprovable("gives choices cum_weights that are not a list, a tuple or an array")
        listed = map(self._plain, operators.iterate(self._machine, totals))
        return [high - low for low, high in itertools.pairwise([0, *listed])]

    def random(self) -> Symbol:
        return self._chance.uniform()

    def uniform(self, a: Any, b: Any) -> Symbol:
        return self._chance.uniform(a, b)

    def gauss(self, mu: Any = 0.0, sigma: Any = 1.0) -> Symbol:
        return self._chance.normal(mu, sigma)

    normalvariate = gauss

    def expovariate(self, lambd: Any) -> Symbol:
        if not is_real(lambd):
            raise Unprovable("gives expovariate a rate that is not one of Python's own finite numbers")
        return self._chance.exponential(Fraction(1) / lambd)

    def randrange(self, start: Any, stop: Any = None, step: Any = 1) -> Any:
        if stop is None and step != 1:
            raise Unprovable("gives randrange a step, and no end")
        values = range(*(whole(self._machine, each) for each in ((start,) if stop is None else (start, stop, step))))
        if not values:
            raise ValueError("empty range for randrange()")
        return self._chance.integer(values)

    def randint(self, a: Any, b: Any) -> Any:
        return self.randrange(a, whole(self._machine, b) + 1)

    def getrandbits(self, k: Any, /) -> Any:
        if (bits := whole(self._machine, k)) < 0:
            raise ValueError("number of bits must be non-negative")
        return self._chance.integer(range(2**bits))

    def choice(self, seq: Any) -> Any:
        if type(seq) is range and seq:
            return self._chance.integer(seq)
        count = self._machine.call(len, [seq]) if is_array(self._machine, seq) else len(_items(seq))
        if not count:
            raise IndexError("Cannot choose from an empty sequence")
        return operators.get_item(self._machine, seq, self._chance.tape.below(count))

    def shuffle(self, x: Any) -> None:
        shuffle_list(self._machine, self._chance, x)

    def sample(self, population: Any, k: Any) -> list[Any]:
        items, size = _items(population), whole(self._machine, k)
        if not 0 <= size <= len(items):
            raise ValueError("Sample larger than population or is negative")
        return [items[place] for place in self._chance.tape.distinct(len(items), size)]

    def choices(self, population: Any, weights: Any = None, *, cum_weights: Any = None, k: Any = 1) -> list[Any]:
        items, draws = _items(population), range(whole(self._machine, k))
        if not items or (weights is not None and cum_weights is not None):
            raise Unprovable("calls choices with no items, or with two kinds of weight")
        if weights is None and cum_weights is None:
            return [items[self._chance.tape.below(len(items))] for _ in draws]
        listed = self._steps_of(cum_weights) if weights is None else self._weights(weights)
        if len(listed) != len(items):
            raise ValueError("The number of weights does not match the population")
        if not draws:
            raise Unprovable("calls choices with weights, for no item")
        return [items[self._chance.weighted(listed)] for _ in draws]
