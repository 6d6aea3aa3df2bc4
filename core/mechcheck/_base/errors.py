"""The errors that users meet, and whose code is to blame: the mechanism's, the utility's, a checker's.

The functions that call users' code are marked, and the culprit is read off the stack afterwards. So it costs
nothing while all goes well.
"""

import functools
import importlib
import importlib.metadata
import inspect
import itertools
import os
import re
import shlex
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import ModuleType
from typing import Any, NamedTuple, TypeVar, cast

from mechcheck._base.spelling import is_misspelling

F = TypeVar("F", bound=Callable[..., Any])

_MOST_CHOICES = 80


class InputError(ValueError):
    """Bad input or usage, such as an unknown name or a file that cannot be read. The message names the cause.

    It is a `ValueError`. The command line prints its message, and exits with status 2.
    """


class NotApplicable(InputError):
    """A property makes no sense in a setting."""


class MechanismError(RuntimeError):
    """A mechanism or a solver failed, or returned nonsense."""


class Nonsense(MechanismError):
    """A wrapper of ours refuses what a user's function takes or returns. The message is the whole story."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that nothing has, with the names that it misspells, or else all that there are."""
    names = sorted(set(known))
    close = [each for each in names if is_misspelling(str(name), each)][:3]
    if close:
        advice = "Did you mean " + " or ".join(map(repr, close)) + "?"
    elif names:
        advice = "Choose from: " + ", ".join(names[:_MOST_CHOICES]) + (", …" if len(names) > _MOST_CHOICES else ".")
    else:
        advice = "There is none to choose from here."
    return InputError(f"unknown {kind} {name!r}. {advice}")


def suggests_keywords(kind: str) -> Callable[[F], F]:
    """Make a function answer a keyword that it lacks with `unknown`. Its signature stays, for editors and mypy."""

    def decorate(function: F) -> F:
        parameters = inspect.signature(function).parameters.values()
        known = {each.name for each in parameters if each.kind is not each.VAR_POSITIONAL}

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            if strange := keywords.keys() - known:
                raise unknown(kind, min(strange), known)
            return function(*arguments, **keywords)

        return cast(F, checked)

    return decorate


def _packages_of(extra: str) -> list[str]:
    """What an extra installs. To name mechcheck itself would risk a stranger's package of that name."""
    wanted = (each for each in importlib.metadata.requires("mechcheck") or () if re.search(f"== .{extra}.$", each))
    return [re.split("[<>=;]", each)[0].strip() for each in wanted]


def import_extra(module: str, extra: str) -> ModuleType:
    """A module that an extra installs, or an error that says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        command = shlex.join(["pip", "install", *_packages_of(extra)])
        raise InputError(f"this needs the {extra!r} extra ({error}). To add it, run `{command}`") from error


def describe(error: BaseException) -> str:
    """An error's class and message, in a line."""
    text = str(error)
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_LIBRARIES = (f"{os.sep}site-packages{os.sep}", f"{os.sep}dist-packages{os.sep}", os.path.dirname(os.__file__) + os.sep)
_COMPILED = (".pyx", ".pxd", ".pxi", ".c", ".cpp")
_CULPRITS: dict[tuple[str, str], str] = {}
_FOLLOWERS: list[Callable[[str, str, str], None]] = []


class StackLevel(NamedTuple):
    """One level of a stack."""

    file: str
    line: int
    function: str


def calls_into(culprit: str) -> Callable[[F], F]:
    """Mark a function as the one that calls this part of users' code, such as "the utility"."""

    def mark(function: F) -> F:
        file, name = function.__code__.co_filename, function.__code__.co_name
        _CULPRITS[file, name] = culprit
        for follower in _FOLLOWERS:
            follower(file, name, culprit)
        return function

    return mark


def follow_marks(follower: Callable[[str, str, str], None]) -> None:
    """Tell `follower` the file, the function and the culprit of every mark, made or still to come."""
    _FOLLOWERS.append(follower)
    for (file, name), culprit in _CULPRITS.items():
        follower(file, name, culprit)


def culprit_of(stack: Sequence[StackLevel], marks: Mapping[tuple[str, str], str] = _CULPRITS) -> str:
    """The part of users' code that a stack is in, outermost frame first. Another process's stack needs its marks."""
    culprits = (marks.get((frame.file, frame.function)) for frame in reversed(stack))
    return next(filter(None, culprits), "the setting")


def _is_installed(frame: StackLevel) -> bool:
    """Whether a frame is a library's. Compiled code names its source without saying where that was installed."""
    return frame.file.endswith(_COMPILED) or any(folder in frame.file for folder in _LIBRARIES)


def has_users_code(stack: Iterable[StackLevel]) -> bool:
    """Whether any frame is neither ours nor a library's."""
    return any(not frame.file.startswith((_PACKAGE, "<frozen")) and not _is_installed(frame) for frame in stack)


def _short_path(frame: StackLevel) -> str:
    """A library's file from its package on, and any other by its name."""
    for folder in _LIBRARIES:
        if folder in frame.file:
            return frame.file.rpartition(folder)[2]
    return os.path.basename(frame.file)


def _users_frames(stack: Sequence[StackLevel], last: StackLevel) -> list[StackLevel]:
    """The user's frames on the way from our code to `last`, the innermost first."""
    callers = itertools.takewhile(lambda frame: not frame.file.startswith(_PACKAGE), stack[stack.index(last) :: -1])
    own = [frame for frame in callers if not _is_installed(frame)]
    # Code without a file may be the user's, typed at a prompt, but beside real files a library has generated it.
    return [frame for frame in own if not frame.file.startswith("<")] or own or [last]


def place_of(stack: Sequence[StackLevel]) -> str:
    """In brackets: the wrapper's line, the last line of the user's own code and the innermost line, each once."""
    stack = [frame for frame in stack if not frame.file.startswith("<frozen")]
    outside = [frame for frame in stack if not frame.file.startswith(_PACKAGE)]
    if not outside:
        return ""
    own = _users_frames(stack, next((frame for frame in reversed(outside) if not _is_installed(frame)), outside[-1]))
    wrapper = next(frame for frame in own if frame.file == own[-1].file)
    first, *deeper = dict.fromkeys([wrapper, own[0], outside[-1]])
    places = [f"in {frame.function}, at {_short_path(frame)}, line {frame.line}" for frame in deeper]
    return f" ({'; '.join([f'{os.path.basename(first.file)}, line {first.line}', *places])})"


def stack_of(error: BaseException) -> list[StackLevel]:
    """The frames that an exception passed through, the outermost first."""
    frames = traceback.walk_tb(error.__traceback__)
    return [StackLevel(frame.f_code.co_filename, line, frame.f_code.co_name) for frame, line in frames]


def raised(error: BaseException, culprit: str | None = None) -> str:
    """An exception of users' code in a line: whose it is, what it says, and where it comes from."""
    if isinstance(error, Nonsense):
        return str(error)
    stack = stack_of(error)
    culprit = culprit or culprit_of(stack)
    if isinstance(error, SystemExit):
        return f"{culprit} tried to exit, with status {error.code!r}"
    while isinstance(error, BaseExceptionGroup):
        # A task group's own error says only that one of its tasks has failed.
        error = error.exceptions[0]
        stack += stack_of(error)
    return f"{culprit} raised {describe(error)}{place_of(stack)}"
