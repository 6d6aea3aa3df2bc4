"""The `warnings` module. A warning has no effect on a result, unless a filter turns it into an error."""

import logging
import re
import sys
import warnings
from typing import Any, NamedTuple

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.interpreter.libraries import Library
from mechcheck._methods.symbolic.interpreter.opaque import TEXT, kinds_of
from mechcheck._methods.symbolic.interpreter.text import TextWriter
from mechcheck._methods.symbolic.models.logs import require_standard, require_standard_logger
from mechcheck._methods.symbolic.unprovable import Unprovable

_ACTIONS = ("error", "ignore", "always", "default", "module", "once")


class _Filter(NamedTuple):
    action: str
    category: Any
    is_certain: bool
    """It takes every warning of its category, whatever the message and wherever that comes from."""


class _Catcher:
    """Stands in for `catch_warnings`, with the filter that it is to add."""

    def __init__(self, filters: list[_Filter]) -> None:
        self.filters, self.is_used = filters, False


def _filter(action: Any, category: Any, is_certain: bool = True) -> _Filter:
    if type(action) is not str or action not in _ACTIONS or not issubclass(category, Warning):
        raise Unprovable("adds a warnings filter with an invalid action or category")
    return _Filter(action, category, is_certain)


def _filters_of_the_process() -> list[_Filter]:
    filters = [
        _Filter(action, category, message is None and module is None and not line)
        for action, message, category, module, line in warnings.filters
    ]
    return [*filters, _Filter(vars(warnings)["defaultaction"], Warning, True)]


def _catcher(_: Interpreter, /, *, action: Any = None, category: Any = Warning, **others: Any) -> _Catcher:
    if others:
        raise Unprovable(f"calls warnings.catch_warnings with {min(others)}=")
    return _Catcher([] if action is None else [_filter(action, category)])


def _require_standard_display() -> None:
    for function in (warnings.showwarning, warnings.formatwarning):
        module = str(getattr(function, "__module__", None))
        if module == "logging":
            require_standard_logger(logging.getLogger("py.warnings"))
        elif module not in ("warnings", "_py_warnings"):
            raise Unprovable("warns through a custom showwarning or formatwarning")
    require_standard(sys.stderr)


class Alerts(Library):
    """The model of `warnings`. The filters of a `catch_warnings` are kept here, so the real ones never change."""

    modules = frozenset({"warnings"})

    def __init__(self, paths: Paths) -> None:
        paths.may_raise_warning = lambda category: True in self._are_errors(category)
        self._added: list[list[_Filter]] = []
        """For each `catch_warnings` that is open, from the innermost: its filters, the first in force first."""
        self._models: dict[int, Model] = {
            id(warnings.warn): self._warn,
            id(warnings.catch_warnings): _catcher,
            id(warnings.simplefilter): lambda _, action, category=Warning: self._add(_filter(action, category)),
            id(warnings.filterwarnings): self._filter_warnings,
        }

    def begin_run(self) -> None:
        self._added = []

    def state(self) -> list[list[_Filter]]:
        return [list(filters) for filters in self._added]

    def is_as_usual(self) -> bool:
        return not any(self._added)

    def model_of(self, function: Any) -> Model | None:
        return self._models.get(id(function))

    def owns(self, kind: type) -> bool:
        return kind is _Catcher

    def class_of(self, value: Any) -> type:
        return warnings.catch_warnings

    def enter(self, machine: Interpreter, manager: _Catcher) -> tuple[None, Model]:
        if manager.is_used:
            raise Unprovable("enters one catch_warnings twice")
        manager.is_used = True
        self._added.insert(0, manager.filters)

        def leave(*_: Any) -> None:
            del self._added[0]

        return None, leave

    def _add(self, added: _Filter) -> None:
        if not self._added:
            raise Unprovable("changes the warnings filters beyond the call", "do that inside `with catch_warnings()`")
        self._added[0].insert(0, added)

    def _filter_warnings(
        self, _: Interpreter, /, action: Any, message: Any = "", category: Any = Warning, module: Any = ""
    ) -> None:
        if type(message) is not str or type(module) is not str:
            raise TypeError("a filter takes plain text")
        # An invalid pattern raises here, as it does in the real one.
        re.compile(message)
        re.compile(module)
        self._add(_filter(action, category, is_certain=not message and not module))

    def _are_errors(self, category: type[Warning]) -> set[bool]:
        """For each filter that may take a warning of this class, whether it raises."""
        filters = [*(each for added in self._added for each in added), *_filters_of_the_process()]
        fitting = [each for each in filters if issubclass(category, each.category)]
        last = next(place for place, each in enumerate(fitting) if each.is_certain)
        return {each.action == "error" for each in fitting[: last + 1]}

    def _warn(self, machine: Interpreter, /, message: Any, category: Any = None, stacklevel: Any = 1) -> None:
        if type(stacklevel) is not int or not (isinstance(message, Warning) or kinds_of(message) == TEXT):
            raise Unprovable("warns with something that is neither text nor a Warning")
        warning = message if isinstance(message, Warning) else machine.call(category or UserWarning, [message])
        if not isinstance(warning, Warning):
            raise TypeError("the category must be a Warning")
        TextWriter(machine, is_optional=True).converted(warning, str)
        are_errors = self._are_errors(type(warning))
        if are_errors == {False}:
            return _require_standard_display()
        if are_errors == {True}:
            machine.throw(warning)
        refusal = Unprovable(f"gives a {type(warning).__name__}, which a filter may turn into an error")
        refusal.raised = type(warning)
        raise refusal
