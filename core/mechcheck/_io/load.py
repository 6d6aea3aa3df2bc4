"""From a file to an instance. A layout is recognised by its content."""

import contextlib
import gc
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from mechcheck._base.errors import InputError, unknown
from mechcheck._io import documents
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Setting
from mechcheck._model.tabular import Tabular
from mechcheck._tables.layout import interpret
from mechcheck._tables.limits import read_bytes
from mechcheck._tables.preflib import is_preflib, read_preflib
from mechcheck._tables.table import Table
from mechcheck._tables.text import decode, split
from mechcheck._tables.workbook import is_workbook, read_workbook

READER_PARAMETERS = {
    "maybe": "yes or no: what a poll's if-need-be counts as",
    "decimal": "comma or point: the decimal mark, where a number such as 1,234 leaves it open",
    "sheet": "the sheet of a workbook (default: the first)",
}
_CHOICES: dict[str, dict[object, str]] = {
    "maybe": {"yes": "yes", "no": "no", True: "yes", False: "no"},
    "decimal": {"comma": ",", "point": ".", ",": ",", ".": "."},
}


@attrs.frozen
class Loaded:
    instance: Instance
    summary: str
    warnings: list[str]


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    # The collector would walk the growing rows again and again, and none of them is garbage.
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    finally:
        if collecting:
            gc.enable()


def _open(path: Path, parameters: Mapping[str, Any]) -> Table | dict[str, Any]:
    choices = {key: value for key, value in parameters.items() if key in READER_PARAMETERS}
    for key in choices.keys() & _CHOICES.keys():
        given = choices[key].lower() if isinstance(choices[key], str) else choices[key]
        if given not in _CHOICES[key]:
            raise InputError(f"{key} is {given!r}, but it must be {READER_PARAMETERS[key].partition(':')[0]}")
        choices[key] = _CHOICES[key][given]
    content, table = read_bytes(path), Table(path, choices, read_table)
    if is_workbook(content):
        grid = read_workbook(content, choices.get("sheet"))
        table.notes += grid.notes
        return interpret(grid, table)
    text = decode(content, table.notes)
    del content
    if path.suffix.lower() == ".json" or text[:1000].lstrip().startswith("{"):
        return documents.parse(text)
    if is_preflib(text):
        return read_preflib(text, path.suffix.lower()[1:], table)
    return interpret(split(text, table.notes), table)


def open_file(path: Path, parameters: Mapping[str, Any]) -> Table | dict[str, Any]:
    with _reading(path):
        return _open(path, parameters)


def read_table(path: Path, parameters: Mapping[str, Any]) -> Table:
    if not isinstance(table := open_file(path, parameters), Table):
        raise InputError(f"{path}: it is JSON, but a table is needed here")
    return table


def read_document(path: Path) -> dict[str, Any]:
    with _reading(path):
        return documents.parse(decode(read_bytes(path), []))


def checked_parameters(setting: Setting, given: Mapping[str, Any], for_table: bool) -> dict[str, Any]:
    table_keys = [*READER_PARAMETERS, *setting.file_parameters] if isinstance(setting, Tabular) else []
    known = {key.replace("_", "-"): key for key in [*setting.parameters, *table_keys]}
    parameters = {}
    for key, value in given.items():
        if (name := known.get(key.replace("_", "-"))) is None:
            raise unknown(f"parameter of {setting.name}", key, known)
        if not for_table and name not in setting.parameters:
            raise InputError(f"the parameter {key!r} says how to read a table, and there is none here")
        parameters[name] = value
    return parameters


def interpret_file(setting: Setting, opened: Table | dict[str, Any], given: Mapping[str, Any]) -> Loaded:
    parameters = checked_parameters(setting, given, isinstance(opened, Table))
    if not isinstance(opened, Table):
        instance = documents.build_checked(setting, documents.instance_fields(setting, opened) | parameters)
        options = f", {len(instance.options):,} options" * bool(instance.options)
        return Loaded(instance, f"{len(instance.agents):,} people{options}; JSON", [])
    if not isinstance(setting, Tabular):
        raise InputError(f"the setting {setting.name} reads no tables; give the instance as JSON")
    fields = setting.read(opened, parameters)
    for key in setting.parameters.keys() & parameters.keys():
        # What the setting's reader takes in hand itself is left to it.
        if key not in setting.file_parameters:
            if fields.get(key) is not None:
                opened.warn(f"--set {key} replaces the {key} in the file")
            fields[key] = parameters[key]
    return Loaded(documents.build_checked(setting, fields), opened.summary(), opened.warnings)


def _own_form(setting: Setting, path: Path, given: Mapping[str, Any]) -> Loaded | None:
    if not isinstance(setting, Tabular) or type(setting).read_text is Tabular.read_text:
        return None
    content, warnings = read_bytes(path), list[str]()
    parameters = checked_parameters(setting, given, for_table=True)
    fields = None if is_workbook(content) else setting.read_text(decode(content, []), parameters, warnings.append)
    if fields is None:
        return None
    for key in (setting.parameters.keys() & parameters.keys()) - setting.file_parameters.keys():
        fields[key] = parameters[key]
    instance = documents.build_checked(setting, fields)
    return Loaded(instance, f"{len(instance.agents):,} people, {len(instance.options):,} options", warnings)


def load_instance(setting: Setting, path: Path, parameters: Mapping[str, Any]) -> Loaded:
    checked_parameters(setting, parameters, for_table=True)
    with _reading(path):
        return _own_form(setting, path, parameters) or interpret_file(setting, _open(path, parameters), parameters)
