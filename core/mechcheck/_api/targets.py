"""From what a user names to a mechanism or a setting."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from mechcheck._base.errors import InputError, unknown
from mechcheck._base.folders import files_to_load
from mechcheck._base.registry import defined_members, find, members, own_members, registry, split_file
from mechcheck._base.sources import load_file, load_source, loading_together
from mechcheck._model.mechanism import MECHANISMS, Mechanism
from mechcheck._model.setting import SETTINGS, Setting

NameOrPath: TypeAlias = str | os.PathLike[str]


def find_mechanism(given: Mechanism | NameOrPath) -> Mechanism:
    """A mechanism from its name, its FILE.py:NAME or package.module:NAME, or the path of a table that `prove` saved."""
    if isinstance(given, Mechanism):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{given!r} is not a mechanism; decorate it with @mechcheck.mechanism(setting)")
    text = os.fspath(given)
    if text.lower().endswith(".json"):
        from mechcheck._synthesis.saved import load_table

        return load_table(text)
    if os.path.isdir(text) and not is_installed_name(text):
        raise InputError(f"{text} is a folder, which only check and measure take. Name a mechanism, as FILE.py:NAME")
    return find(MECHANISMS, text)


def find_setting(given: Setting | Mechanism | str) -> Setting:
    """A setting from its name, its FILE.py:NAME or package.module:NAME, or that of a mechanism."""
    if isinstance(given, Mechanism):
        return given.setting
    return given if isinstance(given, Setting) else find(SETTINGS, str(given))


def _in_folder(folder: Path) -> list[Mechanism]:
    """The mechanisms that a folder's files define. If any of those files is broken, none is checked."""
    found, failures = [], []
    for path in files_to_load(folder):
        try:
            found += defined_members(load_file(path), MECHANISMS)
        except InputError as error:
            failures.append(f"{path} could not be loaded: {error}")
    if failures:
        failure = InputError(failures[0])
        for other in failures[1:]:
            failure.add_note(other)
        raise failure
    return found


def _is_folder(target: NameOrPath) -> bool:
    """An installed name comes first, so that a new folder does not change what a command means."""
    if not os.path.isdir(target):
        return False
    if not isinstance(target, str) or not is_installed_name(target):
        return True
    if not _is_a_plugins_project(Path(target)) and files_to_load(Path(target)):
        message = f"This is taken as the installed name. For the folder, write ./{target}."
        warnings.warn_explicit(message, UserWarning, target, 0)
    return False


def _is_a_plugins_project(folder: Path) -> bool:
    """`new` names a folder like the mechanism that it installs, so either would be the same."""
    project = folder / "pyproject.toml"
    return project.is_file() and b"entry-points.mechcheck" in project.read_bytes()


def is_installed_name(name: str) -> bool:
    """Whether a plugin offers a mechanism or a setting of this name."""
    offers: list[Mechanism | Setting] = [*registry().offers(MECHANISMS), *registry().offers(SETTINGS)]
    return any(each.name == name for each in offers)


def _whole_source(target: object) -> str | None:
    """FILE.py or package.module, if the target is one of those without a name."""
    in_file = split_file(target) if isinstance(target, str) else None
    return in_file[0] if in_file and in_file[0] == target else None


def stands_for_several(target: str) -> bool:
    """Whether a target is a whole file, module or folder."""
    return _is_folder(target) or _whole_source(target) is not None


def mechanisms_of(setting: Setting, target: object) -> list[Mechanism]:
    """Those in the file or module that the setting's target names, or else the installed ones. There may be none."""
    in_file = split_file(target) if isinstance(target, str) else None
    candidates = members(load_source(in_file[0]), MECHANISMS).values() if in_file else registry().offers(MECHANISMS)
    return [each for each in dict.fromkeys(candidates) if each.setting is setting]


def _stood_for(target: Mechanism | Setting | NameOrPath) -> list[Mechanism]:
    if isinstance(target, str | os.PathLike):
        if _is_folder(target):
            return _in_folder(Path(target))
        target = os.fspath(target)
    if source := _whole_source(target):
        module = load_source(source)
        folders = () if source.endswith(".py") else getattr(module, "__path__", ())
        inside = [mechanism for folder in folders for mechanism in _in_folder(Path(folder))]
        return [*own_members(module, MECHANISMS), *inside]
    if (setting := _as_setting(target)) is not None:
        return mechanisms_of(setting, target)
    assert not isinstance(target, Setting)
    return [find_mechanism(target)]


def find_all(targets: Iterable[Mechanism | Setting | NameOrPath]) -> list[Mechanism]:
    """The mechanisms that names, settings, files, modules and folders stand for. No target means all installed."""
    installed = registry().offers(MECHANISMS)
    found: list[Mechanism] = []
    with loading_together():
        for target in targets:
            if not (chosen := _stood_for(target)):
                raise InputError(f"{target} has no mechanism to check; see @mechcheck.mechanism")
            found += chosen
    return list(dict.fromkeys(found or installed))


def _as_setting(target: Any) -> Setting | None:
    if not isinstance(target, str):
        return target if isinstance(target, Setting) else None
    if in_file := split_file(target):
        value = getattr(load_source(in_file[0]), in_file[1], None)
        return value if isinstance(value, Setting) else None
    name = target.rpartition(":")[2]
    settings = [each.name for each in registry().offers(SETTINGS)]
    mechanisms = [each.name for each in registry().offers(MECHANISMS)]
    if name in mechanisms or target.lower().endswith(".json"):
        return None
    if name not in settings:
        if os.sep in target and not os.path.exists(target):
            raise InputError(f"there is no file or folder {target}")
        raise unknown("mechanism or setting", target, [*mechanisms, *settings])
    return find_setting(target)


def find_either(given: Mechanism | Setting | str) -> Mechanism | Setting:
    """A mechanism or a setting. A file whose mechanisms share one setting stands for that."""
    if isinstance(given, Mechanism | Setting):
        return given
    if source := _whole_source(given):
        if not members(load_source(source), MECHANISMS):
            return find_setting(given)
        settings = {each.setting for each in find_all([given])}
        return settings.pop() if len(settings) == 1 else find_mechanism(given)
    return _as_setting(given) or find_mechanism(given)
