"""An item of a list, at a place that a solver has chosen, without a fork."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import INT, Symbol, is_number, lift
from mechcheck._methods.symbolic.algebra.terms import EQUAL, Atoms, Condition, Term


def indicator(atoms: Atoms, condition: Condition) -> Term:
    """1 where the condition holds, and 0 elsewhere. The solver takes a product with it as a choice, which is linear."""
    return atoms.choice(condition, terms.constant(1), terms.constant(0))


def dot(factors: Iterable[Term], values: Iterable[Term]) -> Term:
    products = (terms.times(factor, value) for factor, value in zip(factors, values, strict=True) if factor.top)
    return functools.reduce(terms.plus, products, terms.constant(0))


def term_at(atoms: Atoms, index: Term, items: Sequence[Term]) -> Term:
    """`items[index]`, for an index from 0 to the last place.

    The form is linear in the items, so the item of `-row` or of `100 - row` is plainly related to that of `row`. With a
    chain of choices, z3 would have to try every index of every row together to see that.
    """
    if (known := terms.plain_value(index)) is not None:
        return items[int(known)]
    total = last = items[-1]
    for place, item in enumerate(items[:-1]):
        is_here = indicator(atoms, terms.compared(index, terms.constant(place), EQUAL))
        total = terms.plus(total, terms.times(is_here, terms.minus(item, last)))
    return total


def picks(paths: Paths, index: Symbol, items: Sequence[Any]) -> bool:
    """Whether the index is a solver's answer that cannot miss the items, and they are numbers that `pick` can merge."""
    count = paths.places.get(index.term)
    if count is None or count > len(items) or index.kinds != INT:
        return False
    # A bool would lose its identity in a term.
    return all(is_number(item) and type(item) is not bool for item in items[:count])


def pick(paths: Paths, index: Symbol, items: Sequence[Any]) -> Symbol:
    """`items[index]` of numbers, for an index that is known to be from 0 to the last place."""
    symbols = [lift(paths, item) for item in items[: paths.places.get(index.term, len(items))]]
    kinds = functools.reduce(frozenset.union, [symbol.kinds for symbol in symbols])
    if all(symbol.term == terms.constant(place) for place, symbol in enumerate(symbols)):
        return Symbol(paths, index.term, kinds)
    pairing = paths.pairings.get(index.term)
    if pairing is None or (row := paths.known_place(pairing.row)) is None:
        return Symbol(paths, term_at(paths.atoms, index.term, [symbol.term for symbol in symbols]), kinds)
    # It is the column that this row holds. Said so, the term is the same on each path on which the row holds one.
    is_row = [terms.constant(int(each == row)) for each in range(paths.places[pairing.row])]
    is_held = [term_at(paths.atoms, holder, is_row) for holder in pairing.holders]
    return Symbol(paths, dot(is_held, [symbol.term for symbol in symbols]), kinds)


def pick_pair(paths: Paths, row: Symbol, column: Symbol, table: Sequence[Sequence[Any]]) -> Symbol | None:
    """`table[row][column]` of a pair from a solver that had rows to spare. None for other indices, or other items.

    Summed over all of the pairs, this is plainly the sum over the columns, which is far shorter than `pick` makes it.
    """
    pairing = paths.pairings.get(column.term)
    if pairing is None or pairing.row != row.term or len(table) < paths.places[row.term]:
        return None
    if not all(picks(paths, column, line) for line in table):
        return None
    lines = [[lift(paths, item) for item in line[: len(pairing.holders)]] for line in table[: paths.places[row.term]]]
    held = [term_at(paths.atoms, each, [line[j].term for line in lines]) for j, each in enumerate(pairing.holders)]
    kinds = frozenset[type]().union(*(item.kinds for line in lines for item in line))
    return Symbol(paths, dot(pairing.is_column, held), kinds)
