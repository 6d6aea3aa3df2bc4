"""From what a user names to a mechanism or a setting."""

import os
from collections.abc import Iterable
from typing import Any, TypeAlias

from mechcheck._base.errors import InputError, unknown
from mechcheck._base.registry import find, members, own_members, registry, split_file
from mechcheck._base.sources import load_file
from mechcheck._model.mechanism import MECHANISMS, Mechanism
from mechcheck._model.setting import SETTINGS, Setting

NameOrPath: TypeAlias = str | os.PathLike[str]


def find_mechanism(given: Mechanism | NameOrPath) -> Mechanism:
    """A mechanism from its name, its FILE.py:NAME, or the path of a table that `prove` saved."""
    if isinstance(given, Mechanism):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{given!r} is not a mechanism; decorate it with @mechcheck.mechanism(setting)")
    text = os.fspath(given)
    if text.lower().endswith(".json"):
        from mechcheck._synthesis.saved import load_table

        return load_table(text)
    return find(MECHANISMS, text)


def find_setting(given: Setting | Mechanism | str) -> Setting:
    """A setting from its name or its FILE.py:NAME, or that of a mechanism."""
    if isinstance(given, Mechanism):
        return given.setting
    return given if isinstance(given, Setting) else find(SETTINGS, str(given))


def find_all(targets: Iterable[Mechanism | Setting | NameOrPath]) -> list[Mechanism]:
    """The mechanisms that names, settings and files stand for. No target means every installed one."""
    installed = registry().offers(MECHANISMS)
    found: list[Mechanism] = []
    for target in targets:
        if isinstance(target, str) and target.endswith(".py"):
            chosen = own_members(load_file(target), MECHANISMS)
        elif (setting := _as_setting(target)) is not None:
            in_file = split_file(target) if isinstance(target, str) else None
            candidates = members(load_file(in_file[0]), MECHANISMS).values() if in_file else installed
            chosen = [each for each in candidates if each.setting is setting]
        else:
            assert not isinstance(target, Setting)
            chosen = [find_mechanism(target)]
        if not chosen:
            raise InputError(f"{target} has no mechanism to check; see @mechcheck.mechanism")
        found += chosen
    return list(dict.fromkeys(found or installed))


def _as_setting(target: Any) -> Setting | None:
    if not isinstance(target, str):
        return target if isinstance(target, Setting) else None
    if in_file := split_file(target):
        value = getattr(load_file(in_file[0]), in_file[1], None)
        return value if isinstance(value, Setting) else None
    name = target.rpartition(":")[2]
    settings = [each.name for each in registry().offers(SETTINGS)]
    mechanisms = [each.name for each in registry().offers(MECHANISMS)]
    if name in mechanisms or target.lower().endswith(".json"):
        return None
    if name not in settings:
        raise unknown("mechanism or setting", target, [*mechanisms, *settings])
    return find_setting(target)


def find_either(given: Mechanism | Setting | str) -> Mechanism | Setting:
    """A mechanism or a setting. A file whose mechanisms share one setting stands for that."""
    if isinstance(given, Mechanism | Setting):
        return given
    if isinstance(given, str) and given.endswith(".py"):
        if not members(load_file(given), MECHANISMS):
            return find_setting(given)
        settings = {each.setting for each in find_all([given])}
        return settings.pop() if len(settings) == 1 else find_mechanism(given)
    return _as_setting(given) or find_mechanism(given)
