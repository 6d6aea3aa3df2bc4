"""Carrying users' files to workers that were not forked, here or on another machine."""

import sys
import tempfile
from pathlib import Path

import attrs

from mechcheck._base.addresses import Address
from mechcheck._base.importing import known_files
from mechcheck._base.packages import is_library
from mechcheck._base.sources import load_at, loaded_addresses

_COPIES: dict[tuple[Path, int], tempfile.TemporaryDirectory[str]] = {}
"""By their root and their content, so that two targets from one package share its modules."""


@attrs.frozen
class CodeFile:
    """A loaded file, with the user's modules that have been imported from its root, by relative path."""

    key: str
    address: Address
    files: dict[str, bytes]


def _is_installed(path: Path) -> bool:
    prefixes = (sys.prefix, sys.base_prefix, Path(__file__).parents[1])
    return is_library(path) or any(path.is_relative_to(prefix) for prefix in prefixes)


def loaded_sources() -> list[CodeFile]:
    """What `restore` needs to load the same files in another process, in the order in which it must."""
    addresses = {key: address for key, address in loaded_addresses().items() if address.path.is_file()}
    if not addresses:
        return []
    paths = {path for path in known_files() if not _is_installed(path) and path.is_file()}
    paths |= {address.path for address in addresses.values()}
    files = {
        root: {path.relative_to(root).as_posix(): path.read_bytes() for path in paths if path.is_relative_to(root)}
        for root in {address.root for address in addresses.values()}
    }
    return [CodeFile(key, address, files[address.root]) for key, address in addresses.items()]


def _copy_of(source: CodeFile) -> Path:
    key = source.address.root, hash(frozenset(source.files.items()))
    if key not in _COPIES:
        _COPIES[key] = tempfile.TemporaryDirectory(prefix="mechcheck-")
        for relative, content in source.files.items():
            copy = Path(_COPIES[key].name, relative)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
    return Path(_COPIES[key].name).resolve()


def restore(source: CodeFile) -> None:
    """Load a file in a worker: in place if it is the same there, and otherwise from a copy."""
    address = source.address
    code = source.files[address.path.relative_to(address.root).as_posix()]
    if not (address.path.is_file() and address.path.read_bytes() == code):
        address = address.moved(_copy_of(source))
    load_at(address, code, source.key)


def discard_copies() -> None:
    """Delete the copies that `restore` made."""
    while _COPIES:
        _COPIES.popitem()[1].cleanup()
