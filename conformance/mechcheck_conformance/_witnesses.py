"""A folder of the witnesses that claim tests have found, each in a file that `mechcheck replay` reads."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import NamedTuple

import mechcheck as mc

_LONGEST_NAME = 40
_DIGITS = 12


class Subject(NamedTuple):
    """What a witness is about. It holds names and no path, so it is the same in every checkout."""

    setting: str
    mechanism: str
    property: str

    def prefix(self) -> str:
        """How the names of its files start. It is safe on every file system, whatever the names hold."""
        names = (re.sub(r"[^a-z0-9]+", "-", name.lower())[:_LONGEST_NAME].strip("-") for name in self[1:])
        return "".join(f"{name or 'unnamed'}--" for name in names)


_tested: dict[Path, set[Subject]] = {}
"""For each folder, what the collected tests replay from it. Several calls of `claim_tests` may share one."""


def _subjects_of(path: Path) -> set[Subject] | None:
    """What the witnesses in a file are about; None if it is damaged, or holds none."""
    try:
        results = json.loads(path.read_bytes())["results"]
        return {Subject(*(str(each[key]) for key in Subject._fields)) for each in results if each["witness"]} or None
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None


class WitnessFolder:
    """The saved witnesses of some claim tests.

    A file belongs to the tests of the mechanism and the property that it names inside, so it may be renamed, and one
    from `mechcheck audit -o` may be added. A new file is named by a digest of its case and is written whole. So a
    witness never replaces another, and processes that test side by side need no lock. No file is ever deleted.
    """

    def __init__(self, path: str | os.PathLike[str], subjects: set[Subject]) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise mc.InputError(f"witnesses is {path!r}, but it must be the path of a folder")
        # A test may change the working directory.
        self.path = Path(path).resolve()
        if self.path.exists() and not self.path.is_dir():
            raise mc.InputError(f"witnesses is {self.path}, which is a file, but it must be a folder")
        _tested.setdefault(self.path, set()).update(subjects)

    def _files(self) -> dict[Path, set[Subject] | None]:
        # Hidden files are what editors and archivers leave behind.
        paths = sorted(path for path in self.path.glob("*.json") if not path.name.startswith("."))
        return {path: _subjects_of(path) for path in paths}

    def files_for(self, subject: Subject) -> list[Path]:
        """The files that may be about a claim: all of its mechanism's, since a property can have several names.

        A damaged file goes by its name, so that its own test tells of it.
        """
        found = []
        for path, subjects in self._files().items():
            if subjects is None:
                is_its_own = path.name.startswith(subject.prefix())
            else:
                is_its_own = any(each._replace(property=subject.property) == subject for each in subjects)
            if is_its_own:
                found.append(path)
        return found

    def is_tested(self, subject: Subject) -> bool:
        """Whether its mechanism has tests that use this folder."""
        return any(each._replace(property=subject.property) == subject for each in _tested[self.path])

    def strays(self) -> dict[Path, set[Subject] | None]:
        """The files that no collected test has by name, each with what it is about, or None if it is damaged."""
        tested = _tested[self.path]
        prefixes = tuple(subject.prefix() for subject in tested)
        return {
            path: subjects
            for path, subjects in self._files().items()
            if (not path.name.startswith(prefixes) if subjects is None else subjects.isdisjoint(tested))
        }

    def keep(self, result: mc.Result) -> Path | None:
        """Save a result's witness, if it has one, and return its file. A file of the same case stays as it is."""
        witness = result.witness
        if witness is None or not witness.instance:
            return None
        subject = Subject(result.setting, result.mechanism, result.property)
        others = [other.instance for other in witness.others]
        case = [subject, witness.instance, witness.reported, others, witness.agents, witness.size, witness.seed]
        digest = hashlib.sha256(json.dumps([*case, result.verdict], sort_keys=True).encode()).hexdigest()
        path = self.path / f"{subject.prefix()}{digest[:_DIGITS]}.json"
        if not path.exists():
            try:
                self.path.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise mc.InputError(f"cannot make the folder {self.path}: {error.strerror}") from error
            result.save(path)
        return path
