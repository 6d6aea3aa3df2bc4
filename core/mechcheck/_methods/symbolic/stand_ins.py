"""Models of mechcheck's own helpers.

Properties and settings are interpreted like any other code, so a proof rests on the same definition as a witness.
These helpers cannot be: they keep caches, hash numbers, or allow for rounding.
"""

import enum
import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mechcheck._base import copies, fingerprints, numbers, values
from mechcheck._judge import rivals
from mechcheck._judge.preferences import Comparison, Preferences
from mechcheck._judge.skipping import Skipped, assume
from mechcheck._judge.trial import Trial
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.symbols import DECIMAL, FRACTION, INT, Symbol, choose, is_number, lift
from mechcheck._methods.symbolic.algebra.terms import ABOVE, EQUAL, Condition
from mechcheck._methods.symbolic.interpreter import conversions, operators
from mechcheck._methods.symbolic.interpreter.boundary import SCALARS, is_plain_data
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.models.arrays import plain
from mechcheck._methods.symbolic.unknowns import adds_up_to_one, is_between
from mechcheck._methods.symbolic.unprovable import BY_DOMINANCE, NOT_SHOWN, Unprovable
from mechcheck._model.custom import CustomSetting
from mechcheck._model.outcomes import Lottery
from mechcheck._model.parameter_set import ParameterSet
from mechcheck._properties import objective
from mechcheck._types.base import Types
from mechcheck._types.numbers import Numbers
from mechcheck._types.orders import rankings
from mechcheck._types.ranges import is_described, is_in_range, is_vast_range
from mechcheck._types.simplex import Simplex
from mechcheck._types.subsets import subsets
from mechcheck._types.vectors import Vectors
from mechcheck._workers.heartbeat import Heartbeat

_DRAWS = Lottery.__iter__
"""The method itself. During a proof, the class holds a detour in its place."""


class Margin:
    """How large a difference between utilities or scores must be, as a share of the numbers at hand, to count."""

    def __init__(self, unit: float) -> None:
        self.share = Fraction(0)
        self._unit = unit

    def exceeds(self, machine: Interpreter, types: Any, larger: Any, smaller: Any) -> Condition:
        """That one number is above another by more than the margin. Either may be infinite."""
        if not is_number(larger) or not is_number(smaller):
            return bool(larger > smaller)
        high, low = lift(machine.paths, larger), lift(machine.paths, smaller)
        gap = terms.minus(high.term, low.term)
        if not self.share:
            return terms.has_sign(gap, ABOVE)
        everyone = terms.constant(0)
        for number in _numbers_in(types):
            everyone = terms.plus(everyone, abs(lift(machine.paths, number)).term)
        sizes = [terms.constant(numbers.exact(self._unit)), everyone, abs(high).term, abs(low).term]
        return terms.all_of(terms.compared(gap, terms.times(terms.constant(self.share), s), ABOVE) for s in sizes)

    def excess(self, machine: Interpreter, types: Any, larger: Any, smaller: Any, beyond: Any = 0) -> Any:
        """By how much one number is above another, if that is more than `beyond` and the margin; or else 0."""
        if not is_number(larger) or not is_number(smaller):
            return math.inf if larger > smaller else 0
        gap = lift(machine.paths, larger) - smaller
        counts = self.exceeds(machine, types, larger, lift(machine.paths, smaller) + beyond)
        return choose(counts, gap, lift(machine.paths, 0))


def _numbers_in(value: Any) -> list[Any]:
    if isinstance(value, tuple):
        return [number for part in value for number in _numbers_in(part)]
    # To miss those in a user's object only makes the margin smaller.
    return [value] if is_number(value) else []


def _wording(function: Callable[..., str]) -> Model:
    """A helper that puts a fault into words. Real calls are then asked for that fault, and may not have it."""

    def apply(_: Interpreter, *given: Any) -> str:
        if not is_plain_data(list(given)):
            raise Unprovable(NOT_SHOWN)
        return function(*given)

    return apply


def _on_number(function: Callable[..., Any], model: Callable[[Symbol], Any] | None = None) -> Model:
    """A helper whose first argument is a number. Without a model, it refuses a symbol."""

    def apply(_: Interpreter, value: Any, *more: Any) -> Any:
        if type(value) is Symbol and model is not None:
            return model(value)
        if not is_plain_data([value, *more]):
            raise Unprovable(f"calls {function.__name__} on an object, or on a number that depends on the reports")
        return function(value, *more)

    return apply


def _as_number(symbol: Symbol) -> Symbol:
    if Decimal not in symbol.kinds:
        return symbol
    return Symbol(symbol.paths, symbol.term, symbol.kinds - DECIMAL | FRACTION)


def _at_least_zero(symbol: Symbol) -> Symbol:
    if symbol < 0:
        raise Unprovable("An amount is negative")
    return _as_number(symbol)


def _total(machine: Interpreter, items: Any) -> Any:
    listed = [plain(machine.paths, item) for item in operators.iterate(machine, items)]
    if not all(type(item) in SCALARS or type(item) is Symbol for item in listed):
        raise Unprovable("A total is taken of something other than numbers")
    if Symbol not in map(type, listed):
        return numbers.total(listed)
    # Added one by one, the plain floats would round, and `total` rounds only once.
    paths = next(item.paths for item in listed if type(item) is Symbol)
    result: Any = sum(lift(paths, item) if is_number(item) else item for item in listed)
    return Symbol(paths, result.term, result.kinds | INT) if type(result) is Symbol else result


def _is_immutable(machine: Interpreter, value: Any) -> bool:
    if isinstance(value, tuple | frozenset):
        return all(_is_immutable(machine, part) for part in value)
    return type(value) is Symbol or type(value) in SCALARS or isinstance(value, enum.Enum)


def _apply(machine: Interpreter, setting: CustomSetting, function: Any, instance: Any, *more: Any) -> Any:
    """No run really changes a parameter, so only a type that is an object needs a copy."""
    names = setting.parameter_set.named_by(function) if instance.parameters else ()
    parameters = {name: machine.boundary.admit(value) for name, value in instance.parameters if name in names}
    types = tuple([_own(machine, setting, instance, type_) for type_ in instance.types])
    return machine.call(function, [types, *copies.own_containers(more)], parameters)


def _own(machine: Interpreter, setting: CustomSetting, instance: Any, outcome: Any) -> Any:
    """A run that changes a thing is refused, so none needs a double."""
    if _is_immutable(machine, outcome):
        return outcome
    return conversions.copy_keeping(machine, outcome, lambda item: setting.arguments(instance).is_known(item))


def _fingerprint(machine: Interpreter, value: Any) -> Any:
    """The core uses it only to merge what is equal. Merging less changes no expectation and no comparison."""
    if machine.is_in_users_code():
        raise Unprovable("calls fingerprint")
    return fingerprints.fingerprint(value) if is_plain_data(value) else object()


def _draws(machine: Interpreter, lottery: Lottery) -> Any:
    draws = list(machine.interpret(_DRAWS, [lottery]))
    if machine.is_in_users_code() and not is_plain_data([outcome for outcome, _ in draws]):
        raise Unprovable("goes through a lottery whose outcomes depend on the reports", "put it inside another lottery")
    return iter(draws)


def _assume(machine: Interpreter, condition: Any) -> None:
    if not condition:
        machine.throw(Skipped())


def _trusted(function: Callable[..., Any]) -> Model:
    """A helper that runs natively: it looks at no report, calls no user's function, and changes only a cache."""
    return lambda _, *arguments: function(*arguments)


def _of_plain_items(maker: Callable[[Any], Types]) -> Model:
    """`mc.subsets` or `mc.rankings`, which a function for `outcomes=` may call, as a list of their values."""

    def model(machine: Interpreter, items: Any) -> Any:
        if not is_plain_data(listed := list(operators.iterate(machine, items))):
            raise Unprovable(f"calls {maker.__name__} on items that are not plain constants")
        if is_vast_range(types := maker(listed)):
            raise Unprovable(f"makes {types!r}, which are too many to list")
        return tuple(types)

    return model


def _same_outcome(machine: Interpreter, first: Any, second: Any) -> Condition:
    first, second = plain(machine.paths, first), plain(machine.paths, second)
    if is_number(first) and is_number(second):
        return terms.compared(lift(machine.paths, first).term, lift(machine.paths, second).term, EQUAL)
    if type(first) in (tuple, list) and type(second) in (tuple, list):
        pairs = zip(first, second, strict=False)
        return len(first) == len(second) and terms.all_of(_same_outcome(machine, *pair) for pair in pairs)
    return bool(first == second)


def _outcomes(machine: Interpreter, setting: CustomSetting, instance: Any) -> Any:
    given = machine.call(setting.given_outcomes, [instance])
    return iter(list(given)) if is_described(given) else operators.iterate(machine, given)


def _outcome_range(machine: Interpreter, setting: CustomSetting, instance: Any) -> Types | None:
    given = machine.call(setting.given_outcomes, [instance]) if setting.constrains() else None
    return given if is_vast_range(given) else None


def _is_in_range(machine: Interpreter, types: Types, outcome: Any) -> Condition:
    outcome = plain(machine.paths, outcome)
    if isinstance(types, Vectors):
        fits = type(outcome) in (tuple, list) and len(outcome) == len(types.parts)
        return fits and terms.all_of(_is_in_range(machine, *pair) for pair in zip(types.parts, outcome, strict=True))
    if isinstance(types, Simplex):
        shares = Vectors([Numbers(0, None)] * types.length)
        if (are_shares := _is_in_range(machine, shares, outcome)) is False:
            return False
        parts = [lift(machine.paths, plain(machine.paths, share)).term for share in outcome]
        return terms.all_of([are_shares, adds_up_to_one(parts)])
    if not isinstance(types, Numbers):
        if not is_plain_data(outcome):
            raise Unprovable("An outcome that depends on the reports is compared with outcomes that are not numbers")
        return is_in_range(types, outcome)
    if not is_number(outcome):
        return False
    atoms, term = machine.paths.atoms, lift(machine.paths, outcome).term
    is_whole = types.kind != "integer" or terms.compared(term, atoms.floor(term), EQUAL)
    return terms.all_of([is_whole, is_between(term, types.low, types.high, atoms.constant)])


def _infeasibility(machine: Interpreter, setting: CustomSetting, instance: Any, outcome: Any) -> str | None:
    if not setting.constrains():
        return None
    if (numbers_ := _outcome_range(machine, setting, instance)) is not None:
        is_listed = _is_in_range(machine, numbers_, setting.listed_part(outcome))
    else:
        listed = _outcomes(machine, setting, instance)
        is_listed = terms.any_of(_same_outcome(machine, setting.listed_part(outcome), other) for other in listed)
    return None if machine.paths.decide(is_listed) else "it is not among the setting's outcomes"


def stand_ins(margin: Margin, any_outcome: Callable[[Types], Any]) -> dict[Any, Model]:
    """Each helper that is not interpreted, with its model. `any_outcome` gives an unknown one of a range."""

    def exceeds(machine: Interpreter, _: Preferences, instance: Any, larger: Any, smaller: Any, *__: Any) -> bool:
        return machine.paths.decide(margin.exceeds(machine, instance.types, larger, smaller))

    def comparing(with_epsilon: bool) -> Model:
        def compare(
            machine: Interpreter, preferences: Preferences, instance: Any, agent: int, type_: Any, *prospects: Any
        ) -> Comparison:
            if preferences.by_dominance(*prospects[:2]):
                raise Unprovable(BY_DOMINANCE)
            now, then = (machine.call(preferences.value, [instance, agent, type_, each]) for each in prospects[:2])
            up = margin.excess(machine, instance.types, then, now, preferences.epsilon if with_epsilon else 0)
            return Comparison(up, margin.excess(machine, instance.types, now, then))

        return compare

    return {
        numbers.as_number: _on_number(numbers.as_number, _as_number),
        numbers.amount: _on_number(numbers.amount, _at_least_zero),
        numbers.absolute: _on_number(numbers.absolute, abs),
        numbers.exact: _on_number(
            numbers.exact, lambda s: Symbol(s.paths, s.term, INT if s.kinds == INT else INT | FRACTION)
        ),
        numbers.simplest: _on_number(numbers.simplest, lambda s: Symbol(s.paths, s.term, s.kinds | INT)),
        numbers.show_number: _wording(numbers.show_number),
        numbers.total: _total,
        values.show_value: _wording(values.show_value),
        values.freeze: _on_number(values.freeze),
        fingerprints.fingerprint: _fingerprint,
        _DRAWS: _draws,
        assume: _assume,
        Heartbeat.beat: lambda *_: None,
        Trial.applies: _trusted(Trial.applies),
        Trial.saw_ratio: lambda *_: None,
        # It serves only to report the ratio, and would make a linear question a nonlinear one.
        objective.quotient: lambda *_: math.inf,
        Preferences.exceeds: exceeds,
        Preferences.compare: comparing(with_epsilon=False),
        Preferences.weigh: comparing(with_epsilon=True),
        copies.own_containers: _trusted(copies.own_containers),
        copies.own_if_mutable: lambda _, types: types,
        subsets: _of_plain_items(subsets),
        rankings: _of_plain_items(rankings),
        CustomSetting.apply: _apply,
        CustomSetting._own: _own,
        ParameterSet.bound: _trusted(ParameterSet.bound),
        ParameterSet.first_argument: _trusted(ParameterSet.first_argument),
        rivals.promising: lambda _, __, outcomes, *___: [any_outcome(outcomes)],
        CustomSetting.outcomes: _outcomes,
        CustomSetting.outcome_range: _outcome_range,
        CustomSetting.infeasibility: _infeasibility,
    }
