"""`logging`, `print` and the clocks that are read for them. They change no result, but their arguments run."""

import json
import logging
import sys
import time
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import FLOAT, INT
from mechcheck._methods.symbolic.interpreter.boundary import contents, cure_for, name_of
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel, Library
from mechcheck._methods.symbolic.interpreter.opaque import TEXT, Opaque, Secret, kinds_of
from mechcheck._methods.symbolic.interpreter.text import TextWriter, is_fixed
from mechcheck._methods.symbolic.unprovable import NeedsFloats, Unprovable

_LEVELS = ("debug", "info", "warning", "error", "exception", "critical")
_LOGGERS = (logging.Logger, logging.RootLogger)
_RESERVED = frozenset({"message", "asctime", *vars(logging.LogRecord("", 0, "", 0, "", (), None))})
"""The names that `extra=` may not have."""
_HOSTS = frozenset({"_pytest", "click", "colorama", "distributed", "ipykernel", "mechcheck", "rich"})
"""Packages that put their own streams and handlers in place, only to show or keep what is written."""
_CLOCKS = ("time", "monotonic", "perf_counter", "process_time")


def require_standard(part: Any) -> None:
    """The user's own handler, filter or stream could do anything, such as raise, or count for the mechanism."""
    kind = type(part)
    package = kind.__module__.partition(".")[0]
    is_standard = package in _HOSTS or (package in sys.stdlib_module_names and package != "__main__")
    is_patched = any(callable(member) and hasattr(kind, name) for name, member in getattr(part, "__dict__", {}).items())
    if not is_standard or callable(part) or (is_patched and package == "logging"):
        raise Unprovable(f"writes through a {name_of(part if callable(part) else kind)}", cure_for("logging"))


def _parts_of_handler(handler: Any) -> Iterator[Any]:
    yield from (handler, *handler.filters)
    yield from filter(None, (handler.formatter, getattr(handler, "stream", None)))
    if getattr(handler, "target", None) is not None:
        yield from _parts_of_handler(handler.target)


def require_standard_logger(logger: Any) -> None:
    """Refuse unless a record meets only Python's own code on its way, at whatever level."""
    if logging.getLogRecordFactory() is not logging.LogRecord:
        raise Unprovable("logs through a custom record factory", cure_for("logging"))
    parts = [logger, *logger.filters]
    while logger is not None:
        parts += [part for handler in logger.handlers for part in _parts_of_handler(handler)]
        logger = logger.parent if logger.propagate else None
    for part in parts:
        require_standard(part)


def _logger_of(holder: Any) -> Any:
    return _logger_of(holder.logger) if type(holder) is logging.LoggerAdapter else holder


def _extras_of(holder: Any) -> list[Any]:
    return [holder.extra, *_extras_of(holder.logger)] if type(holder) is logging.LoggerAdapter else []


def _log(
    machine: Interpreter,
    logger: Any,
    /,
    msg: Any,
    *arguments: Any,
    exc_info: Any = None,
    extra: Any = None,
    stack_info: Any = False,
    stacklevel: Any = 1,
) -> None:
    """Whether the record is made depends on the level. So making it must neither fail nor change anything."""
    require_standard_logger(_logger_of(logger))
    writer = TextWriter(machine, is_optional=True)
    if type(stacklevel) is not int or type(stack_info) is not bool:
        raise TypeError("the arguments do not fit a logger")
    if not isinstance(exc_info, bool | BaseException | None):
        raise Unprovable("gives a logger an exc_info that is not an exception")
    try:
        for error in (exc_info, *(frame.handling for frame in machine.frames)):
            writer.converted(error, str)
        for fields in (extra, *_extras_of(logger)):
            _write_extra(writer, fields)
        _write_message(writer, writer.converted(msg, str), arguments)
    except Exception as error:
        raise Unprovable(f"logs a message that raises {type(error).__name__} when it is written") from None


def _write_message(writer: TextWriter, template: Any, arguments: tuple[Any, ...]) -> None:
    if not arguments:
        return
    if type(template) is Opaque:
        template.refuse()
    is_mapping = len(arguments) == 1 and type(arguments[0]) is dict and len(arguments[0]) > 0
    writer.interpolated(template, arguments[0] if is_mapping else arguments)


def _write_extra(writer: TextWriter, fields: Any) -> None:
    if fields is None:
        return
    if type(fields) is not dict or not all(type(name) is str and name not in _RESERVED for name in fields):
        raise Unprovable("gives a logger an `extra` that is not a dict, or that has a key which LogRecord reserves")
    for value in fields.values():
        writer.in_any_way(value)


def _log_at(machine: Interpreter, logger: Any, /, level: Any, *arguments: Any, **keywords: Any) -> None:
    if type(level) is not int:
        raise Unprovable("logs at a level that is not a fixed integer")
    _log(machine, logger, *arguments, **keywords)


def _get_logger(_: Interpreter, /, name: Any = None) -> Any:
    if type(name) not in (str, type(None)) or logging.getLoggerClass() is not logging.Logger:
        raise Unprovable("gets a logger whose name is not fixed text, or whose class is a custom one")
    return _checked(logging.getLogger(name))


def _checked(logger: Any) -> Any:
    if type(logger) not in (*_LOGGERS, logging.LoggerAdapter):
        raise Unprovable(f"uses a {name_of(type(logger))}", cure_for("logging"))
    return logger


class _Stream:
    """Stands in for `sys.stdout` or `sys.stderr`."""

    def __init__(self, name: str) -> None:
        self.name = name


_STDOUT, _STDERR = _Stream("stdout"), _Stream("stderr")


def _write(machine: Interpreter, stream: _Stream, text: Any, /) -> Opaque:
    require_standard(getattr(sys, stream.name))
    if kinds_of(text) != TEXT:
        raise TypeError("a stream takes only text")
    return Opaque(machine.paths, INT, Secret("counts the characters that it writes"))


def _flush(machine: Interpreter, stream: _Stream, /) -> None:
    _write(machine, stream, "")


def _print(
    machine: Interpreter, /, *values: Any, sep: Any = None, end: Any = None, file: Any = None, flush: Any = False
) -> None:
    if file is not None and type(file) is not _Stream:
        raise Unprovable("prints to a file other than sys.stdout and sys.stderr")
    bool(flush)  # The real one tests its truth, which may fork, raise or refuse.
    for text in (sep, end, *(TextWriter(machine).converted(value, str) for value in values)):
        _write(machine, file or _STDOUT, "" if text is None else text)


def _json_kinds(value: Any, depth: int = 12) -> set[type]:
    """The classes of the leaves, if `json` need not ask the user's code about any."""
    if type(value) in (list, tuple, dict) and depth:
        if type(value) is dict and not all(type(key) in (str, int) for key in value):
            raise Unprovable("calls json.dumps on a dict whose keys are neither plain text nor integers")
        return {kind for part in contents(value) for kind in _json_kinds(part, depth - 1)}
    return set(kinds_of(value))


def _dumps(machine: Interpreter, value: Any, /, *, default: Any = None, indent: Any = None) -> Any:
    kinds = _json_kinds(value) - {str, int, float, bool, type(None)}
    if default is str:
        kinds -= {Fraction, Decimal}
    if kinds or default not in (None, str) or type(indent) not in (int, type(None)):
        deed = "calls json.dumps on what may be more than lists, dicts, text, integers and floats"
        raise NeedsFloats(deed) if kinds == {Fraction} else Unprovable(deed)
    if is_fixed(value):
        return json.dumps(value, default=default, indent=indent)
    return TextWriter(machine).converted(value, repr)


def _read_clock(name: str, machine: Interpreter, /) -> Opaque:
    secret = Secret(f"uses time.{name}", "the time may be logged or added to a total, but not looked at")
    return Opaque(machine.paths, INT if name.endswith("_ns") else FLOAT, secret)


class Logs(Library):
    """The model of `logging` and `print`. A proof holds at every level, since whether one is enabled is guessed."""

    modules = frozenset({"logging"})

    def __init__(self, paths: Paths) -> None:
        self._paths = paths
        self._enabled: dict[tuple[Any, int], bool] = {}
        clocks = [clock + unit for clock in _CLOCKS for unit in ("", "_ns")]
        self.names = {
            ("sys", "stdout"): _STDOUT,
            ("sys", "stderr"): _STDERR,
            ("json", "dumps"): json.dumps,
            **{("time", name): getattr(time, name) for name in clocks},
        }
        on_the_root: dict[str, Model] = {**dict.fromkeys(_LEVELS, _log), "log": _log_at}
        self._models: dict[int, Model] = {
            **{id(getattr(logging, name)): partial(self._on_the_root, model) for name, model in on_the_root.items()},
            **{id(getattr(time, name)): partial(_read_clock, name) for name in clocks},
            id(logging.getLogger): _get_logger,
            id(logging.LoggerAdapter): lambda _, logger, extra=None: logging.LoggerAdapter(_checked(logger), extra),
            id(print): _print,
            id(json.dumps): _dumps,
        }
        self._methods: dict[str, Model] = {**on_the_root, "isEnabledFor": self._is_enabled}

    def _on_the_root(self, model: Model, machine: Interpreter, /, *arguments: Any, **keywords: Any) -> None:
        model(machine, logging.root, *arguments, **keywords)

    def _is_enabled(self, _: Interpreter, logger: Any, /, level: Any) -> bool:
        if type(level) is not int:
            raise Unprovable("asks about a level that is not a fixed integer")
        if (key := (_logger_of(logger), level)) not in self._enabled:
            self._enabled[key] = self._paths.guess()
        return self._enabled[key]

    def begin_run(self) -> None:
        self._enabled = {}

    def model_of(self, function: Any) -> Model | None:
        return self._models.get(id(function))

    def owns(self, kind: type) -> bool:
        return kind in _LOGGERS or kind is logging.LoggerAdapter or kind is _Stream

    def admit(self, value: Any) -> list[Any]:
        if type(value) is not logging.LoggerAdapter:
            return []
        require_standard(value)
        return [_checked(value.logger), value.extra]

    def class_of(self, value: Any) -> type:
        return type(getattr(sys, value.name) if type(value) is _Stream else value)

    def copy(self, machine: Interpreter, value: Any, is_deep: bool) -> Any:
        return value if type(value) in _LOGGERS else super().copy(machine, value, is_deep)

    def read(self, machine: Interpreter, holder: Any, name: str) -> Any:
        if type(holder) is _Stream:
            if name not in ("write", "flush"):
                return super().read(machine, holder, name)
            return BoundModel(_write if name == "write" else _flush, holder)
        if name == "name":
            return _logger_of(holder).name
        if name == "getChild" and type(holder) in _LOGGERS:
            prefix = "" if holder is logging.root else f"{holder.name}."
            return BoundModel(lambda machine, suffix, /: _get_logger(machine, prefix + suffix))
        if name not in self._methods:
            raise Unprovable(f"uses .{name} of a logger", "only the methods that log, and isEnabledFor, are modelled")
        return BoundModel(self._methods[name], holder)
