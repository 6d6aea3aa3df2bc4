"""What the XML of a sheet tells beside its values: errors, formulas without a value, and merged cells."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

import attrs

from mechcheck._tables.limits import MOST_CELLS, within

Place = tuple[int, int]

# A sheet without any of these has no error and no formula, and need not be parsed a second time.
_WORTH_PARSING = re.compile(rb"""[<:]f[\s>/]|=\s*["']e["']|&#|\x00|<!""")


@attrs.define
class Hidden:
    """The cells without a value, and the corners of merged cells, as rows and columns from 0."""

    faults: list[Place] = attrs.field(factory=list)
    merged: list[tuple[Place, Place]] = attrs.field(factory=list)


def address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = column // 26 - 1, column % 26
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


def _place(text: str) -> Place | None:
    if not (match := re.fullmatch(r"\$?([A-Z]+)\$?(\d+)", text.upper())):
        return None
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - 64
    return int(match[2]) - 1, column - 1


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _named(parent: ElementTree.Element, name: str) -> Iterator[dict[str, str]]:
    return (_attributes(element) for element in parent.iter() if _local(element.tag) == name)


def _sheet_file(archive: zipfile.ZipFile, sheet: int) -> str:
    link = list(_named(ElementTree.fromstring(archive.read("xl/workbook.xml")), "sheet"))[sheet]["id"]
    relations = _named(ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels")), "Relationship")
    target = next(relation["Target"] for relation in relations if relation["Id"] == link).lstrip("/")
    wanted = posixpath.normpath(target if target.startswith("xl/") else f"xl/{target}").lower()
    return next(name for name in archive.namelist() if name.lower() == wanted)


def _excel(archive: zipfile.ZipFile, sheet: int) -> Hidden:
    hidden, file, row = Hidden(), _sheet_file(archive, sheet), -1
    if not _WORTH_PARSING.search(archive.read(file)):
        return hidden
    for _, element in ElementTree.iterparse(archive.open(file)):
        if _local(element.tag) != "row":
            continue
        # A row or a cell without an address follows the one before it.
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            row, column = _place(cell.get("r", "")) or (row, column + 1)
            parts = {_local(part.tag): part.text for part in cell}
            has_value = parts.get("v") or "is" in parts or ("v" in parts and cell.get("t") == "str")
            if cell.get("t") == "e" or ("f" in parts and not has_value):
                hidden.faults.append((row, column))
        element.clear()
    return hidden


def _open_document_row(element: ElementTree.Element, rows: range, hidden: Hidden) -> None:
    column = 0
    for cell in element:
        given = _attributes(cell)
        columns = range(column, column + int(given.get("number-columns-repeated", 1)))
        types = [value for key, value in cell.items() if _local(key) == "value-type"]
        shown = "".join(cell.itertext())
        no_value = not types and not len(cell)
        if "error" in types or ("formula" in given and (no_value or shown.startswith(("#", "Err:")))):
            within(len(hidden.faults) + len(rows) * len(columns), MOST_CELLS, "cells")
            hidden.faults += [(row, place) for row in rows for place in columns]
        down, across = (int(given.get(f"number-{side}-spanned", 1)) - 1 for side in ("rows", "columns"))
        if (down or across) and (types or shown):
            hidden.merged += [((row, column), (row + down, column + across)) for row in rows]
        column = columns.stop


def _open_document(archive: zipfile.ZipFile, sheet: int) -> Hidden:
    hidden, passed, row = Hidden(), 0, 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if _local(element.tag) == "table":
            passed += 1
        elif _local(element.tag) == "table-row":
            if passed == sheet:
                rows = range(row, row + int(_attributes(element).get("number-rows-repeated", 1)))
                _open_document_row(element, rows, hidden)
                row = rows.stop
            element.clear()
    return hidden


def is_open_document(archive: zipfile.ZipFile) -> bool:
    return "content.xml" in archive.namelist()


def inspect(archive: zipfile.ZipFile, sheet: int) -> Hidden:
    """What the XML of the sheet with this index holds beside its values."""
    if is_open_document(archive):
        return _open_document(archive, sheet)
    return _excel(archive, sheet) if "xl/workbook.xml" in archive.namelist() else Hidden()
