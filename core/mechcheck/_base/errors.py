"""The errors that users meet."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class InputError(ValueError):
    """Bad input or usage. The message names the cause."""


class NotApplicable(InputError):
    """A property makes no sense in a setting."""


class MechanismError(RuntimeError):
    """A mechanism or a solver failed, or returned nonsense."""


class Nonsense(MechanismError):
    """A wrapper of ours refuses what a user's function takes or returns. The message is the whole story."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that nothing has, with the nearest names that something does have."""
    names = sorted(set(known))
    close = difflib.get_close_matches(str(name).lower(), names, n=3)
    if close:
        advice = "Did you mean " + " or ".join(map(repr, close)) + "?"
    elif names:
        advice = "Choose from: " + ", ".join(names[:50]) + (", …" if len(names) > 50 else ".")
    else:
        advice = "There is none to choose from here."
    return InputError(f"unknown {kind} {name!r}. {advice}")


def import_extra(module: str, extra: str) -> ModuleType:
    """A module that an extra installs, or an error that says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f'this needs the {extra!r} extra ({error}). In a clone of mechcheck, run: pip install ".[{extra}]"'
        ) from error


def describe(error: BaseException) -> str:
    """An error's class and message, in a line."""
    text = str(error)
    return f"{type(error).__name__}: {text}" if text else type(error).__name__
