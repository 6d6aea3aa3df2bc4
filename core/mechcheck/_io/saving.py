"""Writing a file whole or not at all."""

import contextlib
import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from mechcheck._base.errors import InputError


def _draft(path: Path) -> Path:
    return path.with_name(f".mechcheck-{secrets.token_hex(6)}")


def check_writable(path: Path, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    try:
        if path.exists():
            if any(os.path.isfile(other) and path.samefile(other) for other in inputs):
                raise InputError(f"{path} is an input, and an input is never overwritten; choose another name")
            if not path.is_file() or not os.access(path, os.W_OK):
                raise InputError(f"cannot write {path}: it is not a file that may be replaced")
        draft = _draft(path.resolve())
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def write_whole(path: Path, content: str | bytes) -> None:
    target = path.resolve()
    draft = _draft(target)
    try:
        with draft.open("xb") as file:
            file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
