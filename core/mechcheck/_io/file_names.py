"""The files that a saved document names.

In memory, a target names its file by an absolute path. A saved document names it from its own folder, so that both can
move together, as they do into another clone. `registry.relocated` leads back from such a name.
"""

import os
import shlex
from pathlib import Path
from typing import Any

_TARGET_KEYS = ("target", "setting", "checker", "checkers", "among_checkers", "may_report")
_PART_KEYS = ("results", "measures", "scope", "witness", "crashes", "repair")
"""The parts that hold targets. Any other part may hold users' own data, with any keys."""


def _path_from(folder: Path, file: str) -> str:
    # A link to a file keeps its own name, but ".." must lead out of the folder that is really there.
    place = Path(file).absolute().parent.resolve() / Path(file).name
    if place.parts[:2] != folder.parts[:2] and len(folder.parts) > 1:
        # No project holds both, so they will not move together.
        return str(place)
    return Path(os.path.relpath(place, folder)).as_posix()


def _target_from(folder: Path, target: Any) -> Any:
    if isinstance(target, list):
        return [_target_from(folder, each) for each in target]
    if not isinstance(target, str) or not os.path.isabs(target):
        return target
    file, mark, name = target.rpartition(".py:")
    return f"{_path_from(folder, file + '.py')}:{name}" if mark else _path_from(folder, target)


def _part_from(folder: Path, part: Any) -> Any:
    if isinstance(part, list):
        return [_part_from(folder, each) for each in part]
    if not isinstance(part, dict):
        return part
    renamed = dict(part)
    for key, value in part.items():
        if key in _TARGET_KEYS:
            renamed[key] = _target_from(folder, value)
        elif key in _PART_KEYS:
            renamed[key] = _part_from(folder, value)
        elif key == "command" and str(value).startswith("mechcheck "):
            renamed[key] = shlex.join(_target_from(folder, shlex.split(value)))
    return renamed


def as_saved_at(path: Path, document: Any) -> Any:
    """The document, with its files named from the folder in which it is to be saved."""
    folder = path.resolve().parent
    renamed = _part_from(folder, document)
    for result in renamed.get("results", ()):
        if file := result["scope"]["file"]:
            result["scope"]["file"] = _path_from(folder, file)
    return renamed
