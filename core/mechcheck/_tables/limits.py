"""How large a file may be."""

from pathlib import Path

from mechcheck._base.errors import InputError

MOST_BYTES = 500_000_000
MOST_CELLS = 50_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 100_000
MOST_NESTING = 100


def within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"it has more than {limit:,} {what}, which is the limit")


def read_bytes(path: Path) -> bytes:
    try:
        within(path.stat().st_size, MOST_BYTES, "bytes")
        content = bytearray()
        with path.open("rb") as file:
            # A pipe or a device has no size to ask for.
            while piece := file.read(1 << 24):
                content += piece
                within(len(content), MOST_BYTES, "bytes")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from error
    if not content.strip():
        raise InputError("it is empty")
    return bytes(content)
