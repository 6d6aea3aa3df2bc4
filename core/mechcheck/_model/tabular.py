"""The protocol of a setting whose instances can be read from a table."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import attrs

from mechcheck._model.setting import Setting
from mechcheck._tables.table import Sheet, Table


@attrs.frozen(kw_only=True)
class StatedCount:
    """How a file says that it was counted. `Tabular.stated_count` returns one.

    `mechcheck run` warns if it counts in another way, and `mechcheck list FILE` gives the file's own command first.
    """

    rule: str = ""
    """The file's own name for its rule, if it gives one."""
    mechanism: str = ""
    """The name of the mechanism that counts by that rule, or that comes nearest to it."""
    keys: Mapping[str, str] = attrs.field(factory=dict)
    """The `--set` keys that this mechanism needs for that."""
    is_exact: bool = True
    """Whether the mechanism and the keys count by that very rule."""
    is_followed: bool = True
    """Whether the instance was read with those keys."""
    differences: Callable[[Any], str | None] | None = None
    """If the file records a result, a function of an outcome's JSON. It says how the two differ, or returns `None`."""


class Tabular(Setting):
    """The protocol of a setting whose instances can be read from files and from data frames.

    A subclass must define `read`, which gets a `Table` whatever the form of the file. Every other member has a default,
    which it may replace. For a format of your own, define `read_text`.
    """

    goal: str = ""
    """What an organiser does with this setting, such as "pick a date"."""
    sample: str = ""
    """The text of a small CSV file, which `mechcheck list` shows as an example."""
    file_parameters: Mapping[str, str] = MappingProxyType({})
    """The `--set` keys that tell `read` how to read a file, each with its line of help."""
    option_parameters: tuple[str, ...] = ()
    """The names of the `parameters` that have a value for each option. `--set KEY=FILE` reads those from a table."""
    unsupported: Mapping[str, str] = MappingProxyType({})
    """Keys that users may try in vain. Each has a sentence that says it is not supported, and what comes nearest."""
    placeholders: Mapping[str, Any] = MappingProxyType({})
    """For each parameter that a file may lack, a value to show in a suggested command."""

    def check_reading(self, sheet: Sheet, parameters: Mapping[str, Any]) -> None:
        """Look for signs that the table was misread, or is not meant for this setting. It is called after `read`.

        Raise `sheet.table.unclear(...)` on a strong sign, and call `sheet.table.doubt(...)` on a weak one. Both take
        the cause, and the keys of each other reading.
        """

    def stated_count(self, text: str, instance: Any) -> StatedCount | None:
        """Return how the file says that it was counted, or `None`. It is called after `read_text` gave `instance`."""
        return None

    def suits(self, sheet: Sheet, instance: Any) -> bool:
        """Say whether `mechcheck list FILE` should suggest this setting for a table that it could read."""
        return True

    def read_text(self, text: str, parameters: Mapping[str, Any], warn: Callable[[str], None]) -> dict[str, Any] | None:
        """Return the keywords for `build` from a file in this setting's own format, or `None` for any other text.

        Call `warn` with a sentence to tell the user of a doubt.
        """
        return None

    @abstractmethod
    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Return the keywords for `build` from a table. `parameters` holds what the user gave with `--set`.

        The keys of `Setting.parameters` that the user gave are added afterwards, so you need not pass them on.
        """
