"""The dtypes that are modelled, and numpy's rules for combining them."""

import enum
import functools
import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.unprovable import Unprovable

GIVE_A_DTYPE = "make the array with dtype=float"


class Dtype(enum.Enum):
    """Each value is the Python classes that an item may have."""

    BOOL = (bool,)
    INT = (int,)
    NUMBER = (int, float)
    """Either int64 or float64: `np.array(bids)` is the first if all bids happen to be ints. Only what is the same in
    both is allowed."""
    FLOAT = (float,)

    @property
    def kinds(self) -> frozenset[type]:
        """The classes of a symbol in such an array."""
        return frozenset(int if kind is bool else kind for kind in self.value)

    @property
    def widest(self) -> "np.dtype[Any]":
        """A real dtype that holds all of its values."""
        real: np.dtype[Any] = np.dtype(self.value[-1])
        return real

    def real(self) -> "np.dtype[Any]":
        """The real dtype, for code that asks for it."""
        if self is Dtype.NUMBER:
            raise Unprovable("depends on whether an array holds ints or floats, which the reports decide", GIVE_A_DTYPE)
        return self.widest


BOOL, INT, NUMBER, FLOAT = Dtype.BOOL, Dtype.INT, Dtype.NUMBER, Dtype.FLOAT

_RISING = list(Dtype)
_MODELLED = {np.dtype(np.bool_): BOOL, np.dtype(np.int64): INT, np.dtype(np.float64): FLOAT}


def dtype_of(given: Any) -> Dtype:
    """What a `dtype=` argument names."""
    # numpy would read an attribute of any other object, and so run code that nobody follows.
    is_named = type(given) is str or isinstance(given, np.dtype) or any(given is kind for kind in (bool, int, float))
    if not is_named and not (type(given) is type and given.__module__ in ("numpy", "builtins")):
        raise Unprovable("uses a dtype other than bool, int64 and float64")
    if (real := np.dtype(given)) not in _MODELLED:
        raise Unprovable(f"uses numpy's {real}", "only bool, int64 and float64 are modelled")
    return _MODELLED[real]


def common(dtypes: Iterable[Dtype]) -> Dtype:
    """The dtype of an array that joins these. That of no items at all is float64."""
    return max(dtypes, key=_RISING.index, default=FLOAT)


@functools.cache
def result_of(ufunc: np.ufunc, *dtypes: Dtype) -> Dtype:
    """The dtype of a ufunc's result. numpy is asked, since its versions differ, as on the floor of an int."""
    results = set()
    for kinds in itertools.product(*(dtype.value for dtype in dtypes)):
        try:
            with np.errstate(all="ignore"):
                results.add(dtype_of(ufunc(*(np.ones(1, kind) for kind in kinds)).dtype))
        except TypeError:
            names = " and ".join(kind.__name__ for kind in kinds)
            raise Unprovable(f"applies numpy.{ufunc.__name__} to {names}, which numpy does not allow") from None
    return results.pop() if len(results) == 1 else NUMBER
