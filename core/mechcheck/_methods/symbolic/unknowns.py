"""A set of types as unknown numbers, and the condition that they lie in it. This much needs no solver."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from mechcheck._base.numbers import Number, show_number
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.terms import ABOVE, EQUAL, Atoms, Condition, Extent, Term, Variable
from mechcheck._methods.symbolic.shapes import PublicShape, RecordShape, Unknown, each_unknown
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._types.base import Types
from mechcheck._types.listed import Listed
from mechcheck._types.numbers import Numbers
from mechcheck._types.ranges import Integers, Reals, Tuples, is_range
from mechcheck._types.records import Public, Records
from mechcheck._types.simplex import Simplex
from mechcheck._types.vectors import Vectors

_MOST_LISTED = 500
_MOST_CHOICES = 32
_FEW_PUBLIC = 8
_NOT_NUMBERS = "The types are not numbers or tuples of numbers, given by a range or a short list"


class UnknownType(NamedTuple):
    """Any type of a set. `shapes` says what its `shape` may be."""

    shape: Any
    condition: Condition
    words: tuple[str, ...]
    """The values that each of its unknowns takes."""


def unknowns_of(types: Types, name: str, atoms: Atoms) -> UnknownType:
    """By exact class, since a subclass may allow other types than its fields say."""
    if type(types) in (Numbers, Reals, Integers):
        assert isinstance(types, Numbers)
        return _range(types, name, atoms)
    if type(types) in (Vectors, Tuples):
        assert isinstance(types, Vectors)
        return _vector(types, name, atoms)
    if type(types) is Listed:
        return _listed(types, name, atoms)
    if type(types) is Records:
        return _record(types, name, atoms)
    if type(types) is Public:
        # A public number often scales a private one, and a choice among a few keeps such a product linear.
        field = (_choice if types.has_at_most(_FEW_PUBLIC) else _field)(types.values, name, atoms)
        return field._replace(shape=PublicShape((field.shape,)))
    if type(types) is Simplex:
        return _simplex(types, name, atoms)
    raise Unprovable(_NOT_NUMBERS)


def is_worth_a_proof(types: Types) -> bool:
    """Whether a proof is tried unasked: the types hold a range of numbers, or shares of a whole."""
    if isinstance(types, Records):
        return any(map(is_worth_a_proof, types.parts))
    if isinstance(types, Public):
        return is_worth_a_proof(types.values)
    return is_range(types) or isinstance(types, Simplex)


def is_real_range(types: object) -> bool:
    """Whether `reals` or `simplex` made these types, so that each of their unknowns is a real number."""
    return isinstance(types.parts[0] if isinstance(types, Tuples) else types, Reals | Simplex)


def _choice(types: Types, name: str, atoms: Atoms) -> UnknownType:
    choices = tuple(types)
    if len(choices) == 1:
        return UnknownType(choices[0], True, ())
    unknown = Unknown(Variable(name, True), frozenset({int}), choices=choices)
    return _between(unknown, 0, len(choices) - 1, "", atoms)._replace(words=("listed values",))


def _field(types: Types, name: str, atoms: Atoms) -> UnknownType:
    try:
        return unknowns_of(types, name, atoms)
    except Unprovable:
        if not types.has_at_most(_MOST_CHOICES):
            raise Unprovable(f"A field holds neither numbers nor one of at most {_MOST_CHOICES} values") from None
        return _choice(types, name, atoms)


def _record(records: Records, name: str, atoms: Atoms) -> UnknownType:
    fields = {key: _field(part, f"{name}.{key}", atoms) for key, part in zip(records.names, records.parts, strict=True)}
    shape = RecordShape(records, tuple(field.shape for field in fields.values()))
    words = (f"{each} for {key}" for key, field in fields.items() for each in field.words)
    return UnknownType(shape, terms.all_of(field.condition for field in fields.values()), tuple(words))


def _simplex(simplex: Simplex, name: str, atoms: Atoms) -> UnknownType:
    shape, condition, _ = _vector(Vectors([Reals(0, 1)] * simplex.length), name, atoms)
    is_whole = adds_up_to_one([_term(share, atoms) for share in shape])
    return UnknownType(
        shape, terms.all_of([condition, is_whole]), (f"divisions of a whole into {simplex.length} shares",)
    )


def adds_up_to_one(shares: Sequence[Term]) -> Condition:
    return terms.compared(functools.reduce(terms.plus, shares), terms.constant(1), EQUAL)


def _term(shape: Any, atoms: Atoms) -> Term:
    return atoms.term(shape.variable) if isinstance(shape, Unknown) else atoms.constant(shape)


def is_between(
    term: Term, low: Number | None, high: Number | None, read: Callable[[Number], Term] = terms.constant
) -> Condition:
    is_high_enough = low is None or terms.compared(term, read(low), ABOVE | EQUAL)
    return terms.all_of([is_high_enough, high is None or terms.compared(read(high), term, ABOVE | EQUAL)])


def _between(unknown: Unknown, low: Number | None, high: Number | None, noun: str, atoms: Atoms) -> UnknownType:
    low, high = (None if end in (-math.inf, math.inf) else end for end in (low, high))
    condition = is_between(_term(unknown, atoms), low, high, atoms.constant)
    if low is not None and high is not None:
        size = max(abs(Fraction(low)), abs(Fraction(high)))
        atoms.extents[atoms.place(unknown.variable)] = Extent(size, 1 if unknown.variable.is_integer else None)
    if low is not None:
        noun += f" from {show_number(low)} " + ("up" if high is None else f"to {show_number(high)}")
    elif high is not None:
        noun += f" up to {show_number(high)}"
    return UnknownType(unknown, condition, (noun,))


def _range(numbers: Numbers, name: str, atoms: Atoms) -> UnknownType:
    kinds: set[type] = {"integer": {int}, "float": {float}, "money": {int, Fraction, float}}[numbers.kind]  # type: ignore[assignment]
    if isinstance(numbers, Reals):
        kinds = {float, Fraction}
    unknown = Unknown(Variable(name, numbers.kind == "integer"), frozenset(kinds))
    return _between(unknown, numbers.low, numbers.high, "integers" if kinds == {int} else "real values", atoms)


def _vector(vectors: Vectors, name: str, atoms: Atoms) -> UnknownType:
    parts = [unknowns_of(part, f"{name}.{place}", atoms) for place, part in enumerate(vectors.parts)]
    shape, conditions = tuple(part.shape for part in parts), [part.condition for part in parts]
    if vectors.falling:
        if tuple in map(type, shape):
            raise Unprovable(_NOT_NUMBERS)
        items = [_term(item, atoms) for item in shape]
        conditions += [terms.compared(earlier, later, ABOVE | EQUAL) for earlier, later in itertools.pairwise(items)]
    return UnknownType(shape, terms.all_of(conditions), tuple(words for part in parts for words in part.words))


def _listed(listed: Listed, name: str, atoms: Atoms) -> UnknownType:
    if (span := listed.span) is not None and listed.count != 1:
        unknown, step = Unknown(Variable(name, True), frozenset({int})), abs(span.step)
        noun = "integers" if step == 1 else f"integers, in steps of {step},"
        whole = _between(unknown, min(span[0], span[-1]), max(span[0], span[-1]), noun, atoms)
        offset = terms.minus(_term(unknown, atoms), terms.constant(span.start))
        steps = terms.times(offset, terms.constant(Fraction(1, step)))
        return whole._replace(
            condition=terms.all_of([whole.condition, terms.compared(steps, atoms.floor(steps), EQUAL)])
        )
    if listed.count is None or listed.count > _MOST_LISTED:
        raise Unprovable(_NOT_NUMBERS)
    shape = _common_shape(list(listed), name, atoms)
    condition = terms.any_of(_equal(shape, type_, atoms) for type_ in listed)
    return UnknownType(shape, condition, ("listed values",) if any(each_unknown(shape)) else ())


def _common_shape(values: list[Any], name: str, atoms: Atoms) -> Any:
    kinds = frozenset(map(type, values))
    if kinds == {tuple} and len(set(map(len, values))) == 1:
        columns = enumerate(zip(*values, strict=True))
        return tuple(_common_shape(list(column), f"{name}.{place}", atoms) for place, column in columns)
    if not any(kinds <= {int, other} for other in (float, Fraction, Decimal)):
        raise Unprovable(_NOT_NUMBERS)
    if not all(value == value and abs(value) != math.inf for value in values):
        raise Unprovable(_NOT_NUMBERS)
    if len(values) == 1:
        return values[0]
    variable, exact = Variable(name, kinds == {int}), list(map(Fraction, values))
    denominator = None if float in kinds else math.lcm(*(each.denominator for each in exact))
    atoms.extents[atoms.place(variable)] = Extent(max(map(abs, exact)), denominator)
    return Unknown(variable, kinds, tuple(values) if Decimal in kinds else ())


def _equal(shape: Any, value: Any, atoms: Atoms) -> Condition:
    if type(shape) is tuple:
        return terms.all_of(_equal(part, item, atoms) for part, item in zip(shape, value, strict=True))
    return terms.compared(_term(shape, atoms), atoms.constant(value), EQUAL)
