"""From a workbook to a grid. A small workbook can ask for any amount of memory, so a worker reads it."""

import contextlib
import datetime
import io
import sys
import zipfile
from pathlib import Path
from typing import Any

from mechcheck._base.errors import InputError, MechanismError, unknown
from mechcheck._tables.frame import padded
from mechcheck._tables.limits import MOST_CELLS, within
from mechcheck._tables.numerals import with_plain_point
from mechcheck._tables.text import FAULT, RawCells
from mechcheck._tables.workbook_xml import Hidden, Place, address, inspect, is_open_document

_MOST_UNPACKED = 1_500_000_000
_BASE_MEMORY = 1_000_000_000
_SECONDS = 600.0


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest are left over from its arithmetic.
        return with_plain_point(str(int(value)) if value.is_integer() and abs(value) < 1e16 else f"{value:.15g}")
    if isinstance(value, datetime.datetime | datetime.time):
        return str(value).removesuffix(":00")
    return str(value)


def _limit_memory(unpacked: int) -> None:
    if sys.platform == "linux":
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        with contextlib.suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (used + _BASE_MEMORY + 10 * unpacked,) * 2)


def _errors_among(values: list[list[Any]]) -> list[Place]:
    from python_calamine import CellError

    rows = ((row, cells) for row, cells in enumerate(values) if CellError in map(type, cells))
    return [(row, column) for row, cells in rows for column, value in enumerate(cells) if type(value) is CellError]


def _cells(sheet: Any, hidden: Hidden, merged: list[tuple[Place, Place]]) -> RawCells:
    values = sheet.to_python(skip_empty_area=False, preserve_errors=True)
    faults = [*hidden.faults, *_errors_among(values)]
    height = max([len(values), *(row + 1 for row, _ in faults)])
    width = max([*map(len, values), *(column + 1 for _, column in faults)])
    within(height * width, MOST_CELLS, "cells")
    values += [[] for _ in range(height - len(values))]
    for row, column in faults:
        values[row] += [""] * (width - len(values[row]))
        values[row][column] = FAULT + address(row, column)
    grid = RawCells([], [], faulty=bool(faults))
    for number, cells in enumerate(values, 1):
        if any(texts := tuple([sys.intern(_text(value)) for value in cells])):
            grid.rows.append(padded(texts, width))
            grid.numbers.append(number)
    grid.merged = [(range(top + 1, low + 2), range(left, right + 1)) for (top, left), (low, right) in merged]
    return grid


def _read(content: bytes, wanted: str | None) -> RawCells:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
    unpacked = sum(entry.file_size for entry in archive.infolist()) if archive else len(content)
    within(unpacked, _MOST_UNPACKED, "bytes when unpacked")
    _limit_memory(unpacked)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if wanted is not None and wanted not in book.sheet_names:
        raise unknown("sheet", wanted, book.sheet_names)
    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    # Of an OpenDocument file, calamine cannot tell the merged cells.
    tells_merged = archive is None or not is_open_document(archive)
    for name in visible if wanted is None else [wanted]:
        sheet = book.get_sheet_by_name(name, load_merged_cells=tells_merged)
        if sheet.end is not None and (wanted is not None or min(sheet.height, sheet.width) > 1):
            within((sheet.end[0] + 1) * (sheet.end[1] + 1), MOST_CELLS, "cells")
            hidden = inspect(archive, book.sheet_names.index(name)) if archive else Hidden()
            grid = _cells(sheet, hidden, sheet.merged_cell_ranges if tells_merged else hidden.merged)
            if len(book.sheet_names) > 1:
                grid.notes.append(f"sheet {name!r} of {len(book.sheet_names)} (--set sheet=NAME picks another)")
            grid.sheet = name
            if wanted is None:
                grid.other_sheets = tuple(visible[visible.index(name) + 1 :])
            return grid
    raise InputError("no sheet of the workbook holds a table")


def read_workbook(content: bytes, sheet: str | None) -> RawCells:
    from mechcheck._workers.pool import open_pool
    from mechcheck._workers.worker import Task

    try:
        with open_pool(content) as pool:
            grid = pool.perform(Task(_read, (sheet,), _SECONDS, _SECONDS))
    except MechanismError as error:
        raise InputError(f"it cannot be read as a workbook ({error}); save it as CSV") from error
    if not isinstance(grid, RawCells):
        raise InputError("the workbook is damaged, or its cells span too large an area; save it as CSV")
    return grid
