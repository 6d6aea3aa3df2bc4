"""Finding the code that a saved result names, from another folder or in another checkout."""

import os
from pathlib import Path

from mechcheck._base.addresses import address_of_module
from mechcheck._base.importing import installed_spec
from mechcheck._base.packages import file_in

_FOLDERS_ABOVE = 3
"""How far above a saved result its project may start, as it does for tests/witnesses/result.json."""


def moved_file(file: str, saved: Path) -> Path:
    """The file that a saved result names: from the result's own folder, or by an absolute path.

    One that is not there is looked for beside the result, and here. The longest end of its path that exists wins.
    """
    folder = saved.resolve().parent if saved.name else Path.cwd()
    named = Path(os.path.normpath(folder / file))
    parts = [part for part in file.replace("\\", "/").split("/") if part not in ("", "..")]
    ends = ("/".join(parts[start:]) for start in range(len(parts)))
    places = [named, *(start / end for end in ends for start in (folder, Path.cwd()))]
    return next((place for place in places if os.path.isfile(place)), named)


def moved_module(module: str, saved: Path) -> Path | str:
    """A module that is neither here nor installed is looked for around the result, and given as its file."""
    if address_of_module(module) or installed_spec(module.partition(".")[0]):
        return module
    roots = (root for folder in saved.resolve().parents[:_FOLDERS_ABOVE] for root in (folder, folder / "src"))
    return next(filter(None, (file_in(root, module.split(".")) for root in roots)), module)
