"""The capacity of a slot or a place."""

from typing import Any

import mechcheck as mc
from mechcheck.extend import whole


def read_capacity(value: Any, what: str) -> int:
    if value is None:
        raise mc.InputError(f"{what} is missing")
    return whole(value, what)
