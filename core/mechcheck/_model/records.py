"""`mc.record` and `mc.public`: checking what they are given."""

import keyword
from collections.abc import Iterable
from typing import Any

from mechcheck._base.errors import InputError, describe
from mechcheck._base.values import freeze, show_value
from mechcheck._model.describing import GivenTypes
from mechcheck._model.given import as_types, is_strategy
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.records import Public, Records, named_tuple

_RECORDS_TRIED = 5


def _values(given: Any, what: str) -> Types:
    # Text is an iterable too, and its letters would become the values.
    if isinstance(given, str) or not (isinstance(given, Iterable) or is_strategy(given)):
        advice = "For this one value, write [" + repr(given) + "]"
        if callable(given):
            advice = "To let it depend on the agent, write types=lambda agent: mc.record(...)"
        raise InputError(f"{what} must be the values that it may take, such as a list or mc.reals(0, 1). {advice:.90}")
    try:
        return as_types(given)
    except InputError as error:
        raise InputError(f"{what}: {error}") from error


def _require_kept_fields(records: Records) -> None:
    """A search edits a record by reading its fields and building another, so the class must keep what it is given."""
    name, dice = records.kind.__name__, Dice.seeded("record")
    for _ in range(_RECORDS_TRIED):
        given = [part.draw(dice) for part in records.parts]
        try:
            kept = records.values(records.build(given))
        except Exception as error:
            fields = ", ".join(f"{key}={show_value(value)}" for key, value in zip(records.names, given, strict=True))
            raise InputError(f"{name}({fields:.200}) must work and keep its fields, but: {describe(error)}") from error
        for field, before, after in zip(records.names, given, kept, strict=True):
            if freeze(before) != freeze(after) or type(before) is not type(after):
                raise InputError(
                    f"{name} turns {field}={before!r:.60} into {after!r:.60}. Give the values as it keeps them, "
                    f"or leave out the class and build each {name} in the mechanism"
                )


def record(kind: type | None = None, /, **fields: GivenTypes) -> Types:
    """Describe types that have named fields. The fields vary independently.

    Args:
        kind: A class, such as a dataclass or `dict`. Each type is then built as `kind(**fields)`. The class must accept
            every combination of values, and keep each field as it is given. By default, types are named tuples.
        **fields: The values that each field may take. Give an iterable, a set such as `reals`, or a Hypothesis
            strategy. Wrap them in `public` if nobody can misreport the field.

    Returns:
        A set of values, which serves as `types`, as `outcomes`, as a parameter or as a field of another record.

    Example:
        >>> import mechcheck as mc
        >>> [(bid.price, bid.units) for bid in mc.record(price=[5, 8], units=[1, 2])]
        [(5, 1), (5, 2), (8, 1), (8, 2)]
    """
    if kind is not None and not isinstance(kind, type):
        raise InputError(
            f"record takes a class, and then fields by name, as in record(value=range(5)); not {kind!r:.60}"
        )
    if not fields:
        raise InputError("a record needs a field, as in record(value=range(5))")
    parts = {name: _values(values, f"the field {name}") for name, values in fields.items()}
    if kind is not None:
        records = Records(kind, parts)
        _require_kept_fields(records)
        return records
    for name in fields:
        if not name.isidentifier() or name.startswith("_") or keyword.iskeyword(name):
            raise InputError(f"{name!r} cannot name a field of a named tuple; write record(dict, ...) to get dicts")
    return Records(named_tuple(tuple(fields)), parts)


def public(values: GivenTypes) -> Types:
    """Mark a field of a `record` as one that nobody can misreport.

    The field still varies from agent to agent and from case to case, as a quality score or a side of the market does. A
    fact that belongs to no agent, such as a reserve price, is a parameter of `setting` instead.

    Args:
        values: The values that the field may take, in any form that `record` takes.

    Returns:
        A set of values, to give to `record` as a field.

    Example:
        >>> import mechcheck as mc
        >>> list(mc.record(limit=[5], side=mc.public(["buy", "sell"])))
        [(limit=5, side='buy'), (limit=5, side='sell')]
    """
    return Public(_values(values, "a public field"))
