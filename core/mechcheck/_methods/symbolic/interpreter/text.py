"""Turning values into text: f-strings, `str`, `repr`, `format`, `%` and `str.format`.

Text that is the same at every point of the path and in every process is made natively. Other text is opaque. Making it
still has to do whatever else the real code would do: call the user's own `__str__`, or raise because `:d` met a float.
Such errors depend on a number's class and not on its value, so they are found by trying a 1 of each class.
"""

import collections
import dataclasses
import enum
import functools
import math
import numbers
import operator
import re
import string
import types
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NoReturn

import attrs

from mechcheck._methods.symbolic.algebra.symbols import Kinds, Symbol
from mechcheck._methods.symbolic.interpreter import attributes
from mechcheck._methods.symbolic.interpreter.boundary import DICTS, SCALARS, contents, name_of
from mechcheck._methods.symbolic.interpreter.effects import unchanged
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.interpreter.ledgers import Ledger
from mechcheck._methods.symbolic.interpreter.opaque import TEXT, WITHOUT_IDENTITY, Opaque, Secret, kinds_of
from mechcheck._methods.symbolic.unprovable import NeedsFloats, Unprovable

Text = str | Opaque
Conversion = Callable[[Any], str]
"""`str`, `repr` or `ascii`."""

_ADVICE = "such text may be logged, printed or raised, but not looked at or returned"
_OF_A_NUMBER = Secret("turns a number that depends on the reports into text", _ADVICE)
_OF_AN_OBJECT = Secret("turns an object into text", _ADVICE)

_CONTAINERS = frozenset({tuple, list, set, frozenset, collections.deque, *DICTS})
_SHOWING = frozenset({"__str__", "__repr__", "__format__"})
_CONVERSIONS: dict[str | None, Conversion | None] = {None: None, "s": str, "r": repr, "a": ascii}
_BY_VALUE = re.compile(r"%(\([^)]*\))?[-+ #\d.]*[*c]")
"""In a `%` template: a width or a character that is taken from the values."""
_AS_AN_INTEGER = re.compile(r"%(\([^)]*\))?[-+ #\d.]*[hlL]?[diu]")
_STEP = re.compile(r"\.(?P<name>\w+)|\[(?P<key>[^]]+)\]")


def is_fixed(value: Any, depth: int = 12) -> bool:
    """Whether its text is the same everywhere, and takes none of the user's code to make."""
    if type(value) in (tuple, list, dict):
        return depth > 0 and all(is_fixed(part, depth - 1) for part in contents(value))
    if isinstance(value, enum.Enum):
        written = [base for base in type(value).__mro__ if base.__module__ not in ("enum", "builtins")]
        return not any(_SHOWING & vars(base).keys() for base in written) and is_fixed(value._value_, depth - 1)
    return type(value) in SCALARS


def joined(parts: Sequence[Any], separator: str = "") -> Text:
    """`separator.join(parts)`."""
    known = separator.join("" if type(part) is Opaque and part.kinds == TEXT else part for part in parts)
    return next((part.like(TEXT) for part in parts if type(part) is Opaque), known)


class TextWriter:
    """Makes text for one instruction or call.

    `is_optional` is for a logger, which makes its text once for each handler that wants it, and perhaps never. The
    user's own `__str__` must then change nothing.
    """

    def __init__(self, machine: Interpreter, is_optional: bool = False) -> None:
        self._machine, self._is_optional = machine, is_optional
        self._entered: set[int] = set()

    def converted(self, value: Any, convert: Conversion) -> Text:
        """`convert(value)`."""
        kind = type(value)
        if is_fixed(value):
            return convert(value)
        if kind is Symbol:
            is_bare_number = convert is str or value.kinds <= {int, float}
            return Opaque(value.paths, TEXT, _OF_A_NUMBER, value if is_bare_number else None)
        if kind is Opaque:
            return value if convert is str and value.kinds == TEXT else value.like(TEXT)  # type: ignore[no-any-return]
        if kind is Ledger:
            return value.as_text()  # type: ignore[no-any-return]
        if kind in _CONTAINERS:
            return self._of_parts(value, contents(value))
        if isinstance(value, BaseException):
            return self._of_exception(value)
        if self._machine.libraries[kind] is not None or isinstance(value, type | types.FunctionType) or kind is object:
            return self._of_parts(value, ())
        if isinstance(value, enum.Enum) or not self._machine.classes.accepts(kind):
            raise Unprovable(f"turns a {name_of(kind)} into text")
        return self._of_object(value, convert)

    def _of_parts(self, whole: Any, parts: Iterable[Any]) -> Opaque:
        """The text of something that shows the `repr` of each of its parts."""
        texts = []
        if id(whole) not in self._entered:
            self._entered.add(id(whole))
            texts = [self.converted(part, repr) for part in parts]
            self._entered.remove(id(whole))
        secret = next((text.secret for text in texts if type(text) is Opaque), _OF_AN_OBJECT)
        return Opaque(self._machine.paths, TEXT, secret)

    def _of_exception(self, error: BaseException) -> Opaque:
        # Its message may be ours and not Python's. By its class, it shows `str` or `repr` of its arguments.
        for argument in error.args:
            TextWriter(self._machine, is_optional=True).in_any_way(argument)
        return self._of_parts(error, ())

    def _of_object(self, value: Any, convert: Conversion) -> Text:
        kind: Any = type(value)
        if convert is str and kind.__str__ is not object.__str__:
            return self._by_method(value, "__str__")
        if (names := _generated_fields(kind, self._machine.classes.originals)) is not None:
            return self._of_parts(value, (attributes.read(self._machine, value, name) for name in names))
        if kind.__repr__ in (object.__repr__, tuple.__repr__):
            return self._of_parts(value, tuple.__iter__(value) if isinstance(value, tuple) else ())
        text = self._by_method(value, "__repr__")
        return text.encode("ascii", "backslashreplace").decode() if convert is ascii and type(text) is str else text

    def _by_method(self, value: Any, name: str, *arguments: Any) -> Text:
        call = functools.partial(self._machine.call, attributes.special(self._machine, value, name), arguments)
        text = unchanged(self._machine, value, call) if self._is_optional else call()
        if kinds_of(text) != TEXT:
            raise TypeError(f"{name} returned something other than text")
        return text  # type: ignore[no-any-return]

    def in_any_way(self, value: Any) -> None:
        """Follow both `str` and `repr` of a value, of which a logger may make either."""
        self.converted(value, str)
        self.converted(value, repr)

    def formatted(self, value: Any, layout: Any = "") -> Text:
        """`format(value, layout)`."""
        if type(layout) is Opaque:
            layout.refuse()
        if is_fixed(value) or type(layout) is not str:
            return format(value if is_fixed(value) else 0, layout)
        if self._machine.libraries[type(value)] is None and type(type(value).__format__) is types.FunctionType:
            if not self._machine.classes.accepts(type(value)) or isinstance(value, enum.Enum):
                raise Unprovable(f"turns a {name_of(type(value))} into text")
            return self._by_method(value, "__format__", layout)
        if not layout:
            return self.converted(value, str)
        if (kinds := self._kinds_to_try(value)) is None or layout.endswith("c"):
            raise Unprovable(f"formats a {name_of(self._machine.libraries.class_of(value))} as {layout!r}")
        self._try_each(kinds, lambda kind: format(kind(1), layout))
        return self._of_parts(None, [value])

    def _kinds_to_try(self, value: Any) -> Kinds | None:
        """The classes of an unknown number or text; None for any other value."""
        if type(value) in (Symbol, Opaque):
            return kinds_of(value) if kinds_of(value) <= WITHOUT_IDENTITY else None
        if self._machine.libraries[type(value)] is None:
            return None
        kind = self._machine.libraries.class_of(value)
        return frozenset({kind}) if issubclass(kind, numbers.Number) else None

    def _try_each(self, kinds: Kinds, attempt: Callable[[type], Any]) -> None:
        errors: dict[type, Exception] = {}
        for kind in sorted(kinds, key=name_of):
            try:
                attempt(kind)
            except (TypeError, ValueError) as error:
                errors[kind] = error
        if errors:
            self._fail(kinds, errors)

    def _fail(self, kinds: Kinds, errors: dict[type, Exception]) -> NoReturn:
        first = next(iter(errors.values()))
        if len(kinds) == 1:
            self._machine.throw(first)
        deed = f"formats a number in a way that may raise {type(first).__name__}: {first}"
        refusal = NeedsFloats(deed) if Fraction in errors and float in kinds else Unprovable(deed)
        refusal.raised = type(first)
        raise refusal

    def interpolated(self, template: str, values: Any) -> Text:
        """`template % values`."""
        if is_fixed(values):
            return str.__mod__(template, values)
        if _BY_VALUE.search(template.replace("%%", "")):
            raise Unprovable("takes a width or a character for `%` from a value")
        by_name = type(values) is dict and "%(" in template
        given = list(values.values() if by_name else tuple.__iter__(values) if isinstance(values, tuple) else [values])
        unknown = [self._kinds_to_try(value) for value in given]
        if _AS_AN_INTEGER.search(template):
            self._require_finite(value for value, kinds in zip(given, unknown, strict=True) if kinds)
        texts: list[Text] = [self.converted(value, repr) for value, kinds in zip(given, unknown, strict=True) if kinds]

        def attempt(kind: type, shows: Callable[[Any, Conversion], str]) -> str:
            row = [_stand_in(*pair, kind, shows) for pair in zip(given, unknown, strict=True)]
            return str.__mod__(template, dict(zip(values, row, strict=True)) if by_name else tuple(row))

        def show(value: Any, convert: Conversion) -> str:
            texts.append(text := self.converted(value, convert))
            return text if type(text) is str else ""

        self._try_each(frozenset().union(*filter(None, unknown)), lambda kind: attempt(kind, lambda *_: ""))
        known = attempt(int, show)
        return next((text.like(TEXT) for text in texts if type(text) is Opaque), known)

    def _require_finite(self, values: Iterable[Any]) -> None:
        """`%d` raises on inf and nan, which no 1 shows. Only a library's number can be one of those, and not fixed."""
        for value in values:
            if type(value) not in (Symbol, Opaque) and not self._machine.call(math.isfinite, [value]):
                raise Unprovable("gives inf or nan to a `%` that has `%d`")

    def filled(self, template: str, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Text:
        """`template.format(*arguments, **keywords)`."""
        numbering: set[bool] = set()
        unnumbered = iter(range(len(template)))

        def field(name: str) -> Any:
            first = re.split(r"[.[]", name)[0]
            if not first or first.isdecimal():
                numbering.add(bool(first))
                if len(numbering) > 1:
                    raise ValueError("fields are numbered both automatically and by hand")
                return self._part(arguments[int(first) if first else next(unnumbered)], name[len(first) :])
            return self._part(keywords[first], name[len(first) :])

        def fill(text: str, depth: int) -> Text:
            parts: list[Text] = []
            for literal, name, layout, letter in string.Formatter().parse(text):
                parts.append(literal)
                if name is not None:
                    if letter not in _CONVERSIONS or not depth:
                        raise Unprovable("calls str.format on an invalid template")
                    value, convert = field(name), _CONVERSIONS[letter]
                    value = value if convert is None else self.converted(value, convert)
                    parts.append(self.formatted(value, fill(layout or "", depth - 1)))
            return joined(parts)

        return fill(template, 2)

    def _part(self, value: Any, steps: str) -> Any:
        """What the rest of a field's name picks out, as `.price` or `[0]` does."""
        if _STEP.sub("", steps):
            raise Unprovable("calls str.format on an invalid template")
        for name, key in _STEP.findall(steps):
            if name:
                value = attributes.read(self._machine, value, name)
            else:
                value = self._machine.call(operator.getitem, [value, int(key) if key.isdecimal() else key])
        return value


class _Shown:
    """An object among the values of `%`. Python's own `%` decides whether to ask for its `str` or its `repr`."""

    def __init__(self, value: Any, show: Callable[[Any, Conversion], str]) -> None:
        self._value, self._show = value, show

    def __str__(self) -> str:
        return self._show(self._value, str)

    def __repr__(self) -> str:
        return self._show(self._value, repr)

    def __index__(self) -> NoReturn:
        raise Unprovable("gives `%` an object where it wants a number")


def _stand_in(value: Any, kinds: Kinds | None, wanted: type, show: Callable[[Any, Conversion], str]) -> Any:
    if kinds is not None:
        return (wanted if wanted in kinds else min(kinds, key=name_of))(1)
    return value if is_fixed(value) else _Shown(value, show)


def _generated_fields(kind: type, originals: Mapping[Any, Any]) -> list[str] | None:
    """The fields that the `__repr__` of a class shows, if `dataclass` or attrs wrote that."""
    method = originals.get(kind.__repr__, kind.__repr__)
    code = getattr(getattr(method, "__wrapped__", method), "__code__", None)
    if code is None or code.co_name != "__repr__":
        return None
    writer = next(base for base in kind.__mro__ if "__repr__" in vars(base))
    if code.co_filename == "<string>" and hasattr(method, "__wrapped__") and "__dataclass_fields__" in vars(writer):
        return [field.name for field in dataclasses.fields(writer) if field.repr]
    if code.co_filename.startswith("<attrs") and all(type(field.repr) is bool for field in attrs.fields(writer)):
        return [field.name for field in attrs.fields(writer) if field.repr]
    return None
