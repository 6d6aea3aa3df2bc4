import json
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from mechcheck._base.json_values import from_exact, to_exact, to_plain


def test_exact_json():
    value = [(1, 0.1), {2: b"a", "$set": frozenset([(1,)])}, Fraction(1, 3), Decimal("1.10"), {"a"}, float("inf"), None]
    assert repr(from_exact(json.loads(json.dumps(to_exact(value, keep_tuples=True))))) == repr(value)
    with pytest.raises(TypeError):
        to_exact(SimpleNamespace(held=1))


@pytest.mark.parametrize("text", ["1e999999999", "1e-999999999", "0e999999999"])
def test_a_decimal_that_would_never_be_expanded(text, cli, write):
    write("huge.json", json.dumps({"setting": "auction", "bids": {"Ana": {"$decimal": text}, "Bo": 3}}))
    ran = cli("run second-price huge.json")
    assert (ran.status, "4,300 digits" in ran.err) == (2, True)


def test_plain_json_takes_any_number():
    value = [float("nan"), Decimal("NaN"), Fraction(1, 4), np.int8(3), 10**5000]
    assert json.dumps(to_plain(value), allow_nan=False) == '["nan", "NaN", 0.25, 3, "1e+5000"]'
