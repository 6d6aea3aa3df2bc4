"""The protocol of a setting whose instances can be read from a table."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

from mechcheck._model.setting import Setting
from mechcheck._tables.table import Sheet, Table


class Tabular(Setting):
    """Instances can be read from a table."""

    goal: str = ""
    """What an organiser does with this setting, such as "pick a date"."""
    sample: str = ""
    """A small CSV file."""
    file_parameters: Mapping[str, str] = MappingProxyType({})
    """What `--set` may tell `read`, each with its help."""
    option_parameters: tuple[str, ...] = ()
    """The `parameters` with a value for each option. `--set KEY=FILE` then reads them from a table, as a mapping."""
    unsupported: Mapping[str, str] = MappingProxyType({})
    """Keys that users may well try, each with a sentence that says it is not supported, and what comes nearest."""
    placeholders: Mapping[str, Any] = MappingProxyType({})
    """Values to suggest for parameters that a file may lack."""

    def suits(self, sheet: Sheet, instance: Any) -> bool:
        """Whether `mechcheck list FILE` should suggest this setting for a table that it could read."""
        return True

    def read_text(self, text: str, parameters: Mapping[str, Any], warn: Callable[[str], None]) -> dict[str, Any] | None:
        """The keywords for `build` from a text file in a form of this setting's own, or None for any other text."""
        return None

    @abstractmethod
    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords for `build`. Those in `self.parameters` that the user set are added afterwards."""
