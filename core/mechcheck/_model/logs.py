"""A log: many instances of one setting, by label."""

from collections.abc import Mapping
from typing import TypeAlias, TypeGuard

from mechcheck._model.instance import Instance

Groups: TypeAlias = Mapping[str, Instance]


def is_log(given: object) -> TypeGuard[Groups]:
    """Whether it maps labels to instances, as what `load` returns under `group` does."""
    return isinstance(given, Mapping) and bool(given) and all(isinstance(each, Instance) for each in given.values())


def in_group(label: str, text: object) -> str:
    """A message about one instance, as it is told of a log."""
    return f"in the group {label!r:.80}, {text}"
