"""A refusal that knows which `--set` keys would settle it."""

import shlex
from collections.abc import Iterable, Mapping

import attrs

from mechcheck._base.errors import InputError


@attrs.frozen
class Cure:
    """One way to read a file: what it assumes, and the `--set` keys that ask for it."""

    meaning: str
    keys: Mapping[str, str]
    sure: bool = False
    """No other reading fits the cells, so this one is taken without asking."""
    of_the_setting: bool = False
    """The keys are the setting's own, and not the table reader's."""

    @property
    def flags(self) -> list[str]:
        return [word for key, value in self.keys.items() for word in ("--set", f"{key}={value}")]

    def then(self, more: "Cure") -> "Cure":
        """Both cures as one."""
        meaning = f"{self.meaning}, and {more.meaning[0].lower()}{more.meaning[1:]}" if more.meaning else self.meaning
        return Cure(meaning, {**self.keys, **more.keys})

    def __str__(self) -> str:
        return f"{self.meaning}: {shlex.join(self.flags)}"


class Unclear(InputError):
    """A file that could be read in other ways. `cause` is the message without them."""

    def __init__(self, cause: str, cures: Iterable[Cure] = ()) -> None:
        self.cause, self.cures = cause, list(cures)
        super().__init__(". ".join([cause, *map(str, self.cures)]))


def located(where: str, error: InputError, more: Iterable[Cure] = ()) -> Unclear:
    """The same error with its place in front, and perhaps more cures."""
    if isinstance(error, Unclear):
        return Unclear(f"{where}: {error.cause}", error.cures or more)
    return Unclear(f"{where}: {error}", more)
