"""Whose code failed or hung: the mechanism's, the utility's, a checker's, a generator's.

The functions that call users' code are marked, and the answer is read off the stack afterwards. So it costs
nothing while all goes well.
"""

import os
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from mechcheck._base.errors import describe

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_CULPRITS: dict[tuple[str, str], str] = {}
_FOLLOWERS: list[Callable[[str, str, str], None]] = []


class Frame(NamedTuple):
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


def culprit_of(stack: Sequence[Frame], marks: Mapping[tuple[str, str], str] = _CULPRITS) -> str:
    """The part of users' code that a stack is in, outermost frame first. Another process's stack needs its marks."""
    culprits = (marks.get((frame.file, frame.function)) for frame in reversed(stack))
    return next(filter(None, culprits), "the setting")


def place_of(stack: Sequence[Frame]) -> str:
    """In brackets: the last line of the user's own code, and the innermost line, if a library has that."""
    outside = [frame for frame in stack if not frame.file.startswith((_PACKAGE + os.sep, "<frozen"))]
    if not outside:
        return ""
    libraries = (os.path.dirname(os.__file__) + os.sep, os.sep + "site-packages" + os.sep)
    own = [frame for frame in outside if not any(part in frame.file for part in libraries)] or outside
    place = f"{os.path.basename(own[-1].file)}, line {own[-1].line}"
    if (innermost := outside[-1]) != own[-1]:
        path = innermost.file.rpartition(libraries[1])[2].removeprefix(libraries[0])
        place += f"; in {innermost.function}, at {path}, line {innermost.line}"
    return f" ({place})"


def stack_of(error: BaseException) -> list[Frame]:
    """The frames that an exception passed through, the outermost first."""
    frames = traceback.walk_tb(error.__traceback__)
    return [Frame(frame.f_code.co_filename, line, frame.f_code.co_name) for frame, line in frames]


def raised(error: BaseException, culprit: str | None = None) -> str:
    """An exception of users' code in a line: whose it is, what it says, and where it comes from."""
    stack = stack_of(error)
    culprit = culprit or culprit_of(stack)
    if isinstance(error, SystemExit):
        return f"{culprit} tried to exit, with status {error.code!r}"
    return f"{culprit} raised {describe(error)}{place_of(stack)}"
