"""The common part of numpy, for arrays of bool, int64 and float64 whose shapes are known.

numpy never computes with a symbol. `values` holds an array as a real array of objects, which numpy only moves about,
so that views, broadcasts and indices are its own. `cells` does the arithmetic, by the rules of `dtypes`, and `limits`
notes where an int64 may wrap or a float may round. The models are in `making`, `shaping`, `indexing`, `writing`,
`elementwise`, `reductions` and `sorting`, and `tables` lists them. The followed code holds a `stand_in`, which
`library` connects to the interpreter.

Models of other libraries read their arguments with `as_array` or `plain`, and answer with `array_of` or `scalar_of`.
"""

from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, INT
from mechcheck._methods.symbolic.models.arrays.library import Numpy, plain
from mechcheck._methods.symbolic.models.arrays.stand_in import StandIn, array_of, scalar_of
from mechcheck._methods.symbolic.models.arrays.values import as_array, is_numpys

__all__ = ["BOOL", "FLOAT", "INT", "Numpy", "StandIn", "array_of", "as_array", "is_numpys", "plain", "scalar_of"]
