"""From what a user names to the thing itself."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from mechcheck._errors import InputError, unknown
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.setting import Setting
from mechcheck._properties.base import Property
from mechcheck._properties.builtin import ALIASES
from mechcheck._registry import registry
from mechcheck._sources import MODULE_PREFIX, load_file

T = TypeVar("T", Mechanism, Setting, Property)


def split_file(text: str) -> tuple[str, str] | None:
    """The file and the name in "FILE.py:name" or "FILE.py"."""
    if text.endswith(".py"):
        return text, ""
    path, mark, name = text.rpartition(".py:")
    return (path + ".py", name) if mark else None


def _members(namespace: Any, kind: type[T]) -> dict[str, T]:
    return {name: value for name, value in vars(namespace).items() if isinstance(value, kind)}


def _from_file(path: str, name: str, kind: Any, word: str) -> Any:
    module = load_file(path)
    members = _members(module, kind)
    if not name:
        own = _own(module, members.values())
        if len(own) == 1:
            return own[0]
        if not own:
            raise InputError(f"{path} defines no {word}; see @mechcheck.mechanism and mechcheck.setting")
        raise InputError(f"{path} has several; name one: " + ", ".join(f"{path}:{key}" for key in members))
    for key, member in members.items():
        if name.replace("-", "_") == key or name == member.name:
            return member
    if hasattr(module, name):
        raise InputError(
            f"{name} in {path} is not a {word}; make it one with mechcheck.{word.replace('property', 'checker')}"
        )
    raise unknown(f"{word} in {path}", name, members)


def _own(module: Any, members: Iterable[Any]) -> list[Any]:
    """What a file defines, without the mechanisms that it only imports, unless those are all that it has."""
    distinct = list(dict.fromkeys(members))
    foreign = [each for each in distinct if isinstance(each, Mechanism) and _home(each) not in (None, module)]
    return [each for each in distinct if each not in foreign] or distinct


def _home(mechanism: Mechanism) -> Any:
    module = sys.modules.get(mechanism.__module__)
    return module if module is not None and mechanism in _members(module, Mechanism).values() else None


def find_mechanism(given: Mechanism | str | os.PathLike[str]) -> Mechanism:
    if isinstance(given, Mechanism):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{given!r} is not a mechanism; decorate it with @mechcheck.mechanism(setting)")
    text = os.fspath(given)
    if in_file := split_file(text):
        return _from_file(*in_file, Mechanism, "mechanism")  # type: ignore[no-any-return]
    if text.lower().endswith(".json"):
        from mechcheck._prove.saved import load_table

        return load_table(text)
    return registry().find("mechanisms", text)  # type: ignore[no-any-return]


def find_setting(given: Setting | Mechanism | str) -> Setting:
    if isinstance(given, Setting | Mechanism):
        return given if isinstance(given, Setting) else given.setting
    if in_file := split_file(str(given)):
        return _from_file(*in_file, Setting, "setting")  # type: ignore[no-any-return]
    return registry().find("settings", given)  # type: ignore[no-any-return]


def find_property(given: Property | str, nearby: Iterable[Any] = ()) -> Property:
    """`nearby` holds properties and modules whose names come before the installed ones."""
    if isinstance(given, Property):
        return given
    if not isinstance(given, str):
        raise InputError(f"{given!r} is not a property; decorate it with @mechcheck.checker")
    if in_file := split_file(given):
        return _from_file(*in_file, Property, "property")  # type: ignore[no-any-return]
    name = given.strip().replace("_", "-")
    local = {
        each.name: each
        for item in nearby
        for each in ([item] if isinstance(item, Property) else _members(item, Property).values())  # type: ignore[type-abstract]
    }
    if name in local:
        return local[name]
    known = [each.name for _, each in registry().offers("properties")]
    name = ALIASES.get(name.lower(), name)
    if name.rpartition(":")[2] not in known:
        raise unknown("property", given, [*known, *local, "strategyproof"])
    return registry().find("properties", name)  # type: ignore[no-any-return]


def find_all(targets: Iterable[Mechanism | Setting | str]) -> list[Mechanism]:
    """The mechanisms that names, settings and files stand for. No target means every installed one."""
    installed: list[Mechanism] = [each for _, each in registry().offers("mechanisms")]
    found: list[Mechanism] = []
    for target in targets:
        if isinstance(target, str) and target.endswith(".py"):
            module = load_file(target)
            chosen = _own(module, _members(module, Mechanism).values())
        elif (setting := _as_setting(target, installed)) is not None:
            in_file = split_file(target) if isinstance(target, str) else None
            pool = _members(load_file(in_file[0]), Mechanism).values() if in_file else installed
            chosen = [each for each in pool if each.setting is setting]
        else:
            assert not isinstance(target, Setting)
            chosen = [find_mechanism(target)]
        if not chosen:
            raise InputError(f"{target} has no mechanism to check; see @mechcheck.mechanism")
        found += chosen
    return list(dict.fromkeys(found or installed))


def _as_setting(target: Any, installed: list[Mechanism]) -> Setting | None:
    if not isinstance(target, str):
        return target if isinstance(target, Setting) else None
    if in_file := split_file(target):
        value = getattr(load_file(in_file[0]), in_file[1], None)
        return value if isinstance(value, Setting) else None
    name = target.rpartition(":")[2]
    settings = [each.name for _, each in registry().offers("settings")]
    mechanisms = [each.name for each in installed]
    if name in mechanisms or target.lower().endswith(".json"):
        return None
    if name not in settings:
        raise unknown("mechanism or setting", target, [*mechanisms, *settings])
    return find_setting(target)


def target_of(mechanism: Mechanism) -> str:
    """What names a mechanism on a command line, or "" if nothing does."""
    if mechanism.saved_at:
        return mechanism.saved_at
    if registered := registry().name_of("mechanisms", mechanism):
        return registered
    # A function that was decorated by a call may be defined in one module and named in another.
    files = [module for name, module in list(sys.modules.items()) if name.startswith(MODULE_PREFIX)]
    for module in [sys.modules.get(mechanism.__module__), *reversed(files)]:
        if file := getattr(module, "__file__", None):
            for name, member in _members(module, Mechanism).items():
                if member is mechanism:
                    return f"{os.path.abspath(file)}:{name}"
    return ""


def surroundings(mechanism: Mechanism) -> list[Any]:
    """Where the names of a mechanism's own checkers are looked up."""
    claimed = [each for claim in mechanism.claims for each in (claim.property, *claim.among)]
    module = sys.modules.get(mechanism.__module__)
    return [*([module] if module else []), *(each for each in claimed if isinstance(each, Property))]


def find_either(given: Mechanism | Setting | str) -> Mechanism | Setting:
    if isinstance(given, str) and given.endswith(".py") and not _members(load_file(given), Mechanism):
        return find_setting(given)
    if isinstance(given, str) and given.endswith(".py"):
        settings = {each.setting for each in find_all([given])}
        return settings.pop() if len(settings) == 1 else find_mechanism(given)
    setting = _as_setting(given, [each for _, each in registry().offers("mechanisms")])
    return setting or find_mechanism(given)  # type: ignore[arg-type]


def relocated(target: str, saved: Path) -> str:
    """A file that has moved is looked for beside the result, and then here."""
    file, name = split_file(target) or (target, "")
    if not file.endswith((".py", ".json")) or Path(file).exists():
        return target
    base = file.replace("\\", "/").rpartition("/")[2]
    moved = next((path for path in (saved.with_name(base), Path(base)) if path.exists()), Path(file))
    return f"{moved}:{name}" if name else str(moved)
