"""From a file to an instance; or to a refusal, with the readings that have been tried and do work."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from mechcheck._base.collector import collector_paused
from mechcheck._base.errors import InputError
from mechcheck._io import documents
from mechcheck._io.parameters import checked_parameters, files_among, keys_of, reader_keys
from mechcheck._model.instance import Instance
from mechcheck._model.logs import Groups
from mechcheck._model.setting import Setting
from mechcheck._model.tabular import Tabular
from mechcheck._tables import words
from mechcheck._tables.account import Account, account
from mechcheck._tables.group_column import suggested_groups
from mechcheck._tables.keys import SuggestedKeys, Unclear, located
from mechcheck._tables.limits import read_bytes
from mechcheck._tables.log_table import LogTable
from mechcheck._tables.per_option import read_per_option
from mechcheck._tables.source import Source, path_of
from mechcheck._tables.spelling import respelled
from mechcheck._tables.table import Table
from mechcheck._tables.text import decode

__all__ = ["Loaded", "checked_parameters", "interpret", "load_instance", "read_document", "reading"]

_MOST_SUGGESTIONS = 24
_LONGEST_SUGGESTION = 3


@attrs.frozen
class Loaded:
    """An instance, and what to tell the user of its reading. `account` and `suits` speak of a table.

    Of a log, `groups` holds every instance by its label, and `instance` is the first.
    """

    instance: Instance
    summary: str
    warnings: list[str]
    account: Account | None = None
    suits: bool = True
    groups: Groups | None = None

    @property
    def content(self) -> Instance | Groups:
        return self.instance if self.groups is None else self.groups


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Puts the file's name before any error."""
    try:
        with collector_paused():
            yield
    except InputError as error:
        raise located(str(path), error) from error


def read_document(path: Path) -> dict[str, Any]:
    with reading(path):
        return documents.parse(decode(read_bytes(path), []))


def _from_files(
    setting: Setting, parameters: Mapping[str, Any], known: set[str], warnings: list[str]
) -> dict[str, Any]:
    """The values by option, for each parameter that names a table of those."""
    found = {}
    for key, path in files_among(setting, parameters).items():
        assert isinstance(setting, Tabular)
        try:
            table = read_per_option(path, key, known, keys_of(setting, parameters).decimal)
        except InputError as error:
            raise located(f"in the {key} file {path}", error) from error
        found[key] = table.values
        for label in table.unused:
            if other := words.declared(label, setting.unsupported):
                warnings.append(f"the column {label!r} of {path} is left out: {setting.unsupported[other]}")
            elif (other := words.declared(label, setting.option_parameters)) and other not in parameters:
                warnings.append(f"the column {label!r} of {path} is left out; --set {other}={path} reads it")
    return found


def _built(setting: Tabular, fields: dict[str, Any], parameters: Mapping[str, Any], warnings: list[str]) -> Instance:
    # What the setting's reader takes in hand itself is left to it.
    for key in sorted((setting.parameters.keys() & parameters.keys()) - setting.file_parameters.keys()):
        if fields.get(key) is not None:
            warnings.append(f"--set {key} replaces the {key} in the file")
        fields[key] = parameters[key]
    return documents.build_checked(setting, fields)


def _plainly(instance: Instance, form: str, warnings: list[str]) -> Loaded:
    options = f", {len(instance.options):,} options" if instance.options else ""
    return Loaded(instance, f"{len(instance.agents):,} people{options}{form}", warnings)


def _by_option(
    by_option: Mapping[str, Mapping[str, Any]], files: Mapping[str, str], options: Sequence[str]
) -> dict[str, dict[str, Any]]:
    """The values from other files, under this table's spelling of its options."""
    found = {}
    for key, values in by_option.items():
        found[key] = dict(zip(respelled(values, options), values.values(), strict=True))
        if missing := [option for option in options if option not in found[key]]:
            raise InputError(f"{files[key]} has no {key} for {missing[0]}; add a row for it")
    return found


def _one_group(
    setting: Tabular, table: LogTable, label: str, parameters: Mapping[str, Any], by_option: Mapping[str, Any]
) -> Instance:
    files = files_among(setting, parameters)

    def attempt(own: Mapping[str, Any]) -> Instance:
        table.turn_to(label)
        fields, warnings = setting.read(table, {**parameters, **own, **by_option}), list[str]()
        table.notes += [f"{key} from {path}" for key, path in files.items()]
        from_files = _by_option(by_option, files, table.sheet._chosen)
        instance = _built(setting, fields, {**parameters, **own, **from_files}, warnings)
        table.note_group(label, warnings)
        return instance

    table.turn_to(label)
    own = table.log.parameters(label, commas_are_marks=False)
    try:
        return attempt(own)
    except InputError as error:
        # The setting has taken 2,5 for a list, and it may be a number with a decimal comma.
        try:
            as_numbers = table.log.parameters(label, commas_are_marks=True)
        except InputError as unclear:
            raise unclear if isinstance(unclear, Unclear) else error from None
        if as_numbers == own:
            raise
    return attempt(as_numbers)


def _from_log(setting: Tabular, source: Source, parameters: dict[str, Any], listing: bool) -> Loaded:
    table, warnings = LogTable(source, keys_of(setting, parameters), setting.parameters, parameters), list[str]()
    known = source.texts(parameters.get("sheet")) if files_among(setting, parameters) else set()
    by_option, groups = _from_files(setting, parameters, known, warnings), dict[str, Instance]()
    for label in table.log.groups:
        try:
            groups[label] = _one_group(setting, table, label, parameters, by_option)
        except InputError as error:
            # A column that is no answer may well be the cause.
            table.doubt_columns()
            raise table.in_group(label, error) from error
    table.doubt_columns()
    told = table.whole_account()
    suits = not listing or setting.suits(table.sheet, groups[label])
    return Loaded(next(iter(groups.values())), told.summary, [*told.warnings, *warnings], told, suits, groups)


def _from_table(setting: Tabular, source: Source, parameters: dict[str, Any], listing: bool) -> Loaded:
    if (keys := keys_of(setting, parameters)).group:
        return _from_log(setting, source, parameters, listing)
    table, files = Table(source, keys), files_among(setting, parameters)
    by_option = _from_files(
        setting, parameters, source.texts(parameters.get("sheet")) if files else set(), table.warnings
    )
    fields = setting.read(table, parameters | by_option)
    table.notes += [f"{key} from {path}" for key, path in files.items()]
    told = account(table)
    parameters |= _by_option(by_option, files, told.options)
    if not listing and not told.repeats_names:
        # The cells may take as much memory as the instance will.
        source.forget()
        del table
    instance = _built(setting, fields, parameters, told.warnings)
    return Loaded(instance, told.summary, told.warnings, told, not listing or setting.suits(table.sheet, instance))


def _read(setting: Setting, source: Source, given: Mapping[str, Any], listing: bool) -> Loaded:
    warnings: list[str] = []
    if isinstance(setting, Tabular) and source.text is not None:
        parameters = checked_parameters(setting, given, for_table=True)
        if (fields := setting.read_text(source.text, parameters, warnings.append)) is not None:
            if keys_of(setting, parameters).group:
                raise InputError("a file of this kind holds one instance, and --set group is for tables")
            return _plainly(_built(setting, fields, parameters, warnings), "", warnings)
    parameters = checked_parameters(setting, given, for_table=not source.is_json)
    if source.is_json:
        fields = documents.instance_fields(setting, documents.parse(source.text or ""))
        fields |= parameters | _from_files(setting, parameters, set(), warnings)
        return _plainly(documents.build_checked(setting, fields), "; JSON", warnings)
    if not isinstance(setting, Tabular):
        raise InputError(f"the setting {setting.name} reads no tables; give the instance as JSON")
    try:
        return _from_table(setting, source, parameters, listing)
    except Unclear as error:
        spelling = reader_keys(setting)
        suggestions = [_respelled(suggestion, spelling) for suggestion in error.suggestions]
        # A suggestion that changes nothing has been tried already.
        suggestions = [
            suggestion
            for suggestion in suggestions
            if any(given.get(key) != value for key, value in suggestion.keys.items())
        ]
        sure = next((suggestion for suggestion in suggestions if suggestion.sure), None)
        if sure is None:
            raise Unclear(error.cause, suggestions) from error
    return _read(setting, source, {**given, **sure.keys}, listing)


def _respelled(suggestion: SuggestedKeys, spelling: Mapping[str, str]) -> SuggestedKeys:
    if suggestion.of_the_setting:
        return suggestion
    return attrs.evolve(suggestion, keys={spelling.get(key, key): value for key, value in suggestion.keys.items()})


def _working(
    setting: Setting, source: Source, given: Mapping[str, Any], suggestions: Sequence[SuggestedKeys], depth: int
) -> list[SuggestedKeys]:
    """The suggestions under which the file does give an instance, each with the further keys that this takes."""
    working: list[SuggestedKeys] = []
    if depth:
        for suggestion in suggestions[:_MOST_SUGGESTIONS]:
            tried = {**given, **suggestion.keys}
            try:
                _read(setting, source, tried, listing=True)
            except InputError as error:
                working += map(
                    suggestion.then,
                    _working(setting, source, tried, _suggestions(setting, tried, error), depth - 1)[:3],
                )
            else:
                working.append(suggestion)
    # Two ways may lead to the same keys.
    keys = [suggestion.keys for suggestion in working]
    return [suggestion for place, suggestion in enumerate(working) if suggestion.keys not in keys[:place]]


def _suggestions(setting: Setting, given: Mapping[str, Any], error: InputError) -> list[SuggestedKeys]:
    if isinstance(error, Unclear) and error.suggestions:
        return error.suggestions
    placeholders = setting.placeholders if isinstance(setting, Tabular) else {}
    lacking = {key: str(value) for key, value in placeholders.items() if key not in given and key in str(error)}
    return (
        [SuggestedKeys(f"With your own {' and '.join(lacking)} in place of this one", lacking, of_the_setting=True)]
        if lacking
        else []
    )


def _as_logs(setting: Setting, source: Source, given: Mapping[str, Any], listing: bool) -> list[SuggestedKeys]:
    """The readings of a table as a log that do give instances."""
    if not isinstance(setting, Tabular) or source.is_json:
        return []
    try:
        keys = keys_of(setting, checked_parameters(setting, given, for_table=True))
        found = suggested_groups(source.cells(keys.sheet), keys, of_options_too=not listing)
    except InputError:
        return []
    spelt = [_respelled(suggestion, reader_keys(setting)) for suggestion in found]
    return _working(setting, source, given, spelt, _LONGEST_SUGGESTION)


def _doubt_further_columns(setting: Setting, source: Source, given: Mapping[str, Any], loaded: Loaded) -> None:
    """Warn if a log can also be read by its column of bids alone. One of tuples, such as value and budget, cannot."""
    if loaded.account is None or (found := loaded.account.lone_amount) is None:
        return
    spelt = [_respelled(suggestion, reader_keys(setting)) for suggestion in found.suggestions]
    for suggestion in _working(setting, source, given, spelt, depth=1)[:1]:
        loaded.warnings.append(f"{found.cause}. {suggestion}")
        loaded.account.doubts.append(suggestion)


def interpret(setting: Setting, source: Source, given: Mapping[str, Any], listing: bool = False) -> Loaded:
    """The setting's reading of a file. With `listing`, the source is kept for others, and `suits` is asked."""
    try:
        loaded = _read(setting, source, given, listing)
    except InputError as error:
        suggestions = _working(setting, source, given, _suggestions(setting, given, error), _LONGEST_SUGGESTION)
        suggestions = [*_as_logs(setting, source, given, listing), *suggestions]
        raise Unclear(error.cause if isinstance(error, Unclear) else str(error), suggestions) from error
    if loaded.account is not None and loaded.account.repeats_names:
        for suggestion in _as_logs(setting, source, given, listing)[:1]:
            loaded.warnings.insert(0, f"names are repeated as in a log, but it is read as one instance. {suggestion}")
            loaded.account.doubts.append(suggestion)
    _doubt_further_columns(setting, source, given, loaded)
    return loaded


def load_instance(setting: Setting, given: Any, parameters: Mapping[str, Any]) -> Loaded:
    """The reading of a file, which is given by its path, or of a data frame."""
    checked_parameters(setting, parameters, for_table=True)
    with reading(path_of(given)):
        return interpret(setting, Source(given), parameters)
