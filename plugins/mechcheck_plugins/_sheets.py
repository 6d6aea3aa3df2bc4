"""A table that was made for one of our settings, when another reads it."""

from collections.abc import Sequence

from mechcheck.extend import Sheet, Table

_COLUMNS = ("length", "period", "cost", "lottery")
_ROWS = ("capacity", "minimum", "copies", "cost", "budget")


def foreign_rows(sheet: Sheet) -> list[str]:
    """The people who bear the name of another setting's row of limits."""
    names = sheet.typed_names
    return [name for name in (*names[:5], *names[-100:]) if name.casefold().rstrip(": ") in (*_ROWS, "capacities")]


def people(
    table: Table, columns: Sequence[str] = (), rows: Sequence[str] = (), repeats_with: str = "", numbered: bool = True
) -> Sheet:
    """As `table.people`. Another setting's row is refused, and its column of numbers is left out with a warning."""
    sheet = table.people(columns, rows, repeats_with, numbered=numbered)
    if strays := foreign_rows(sheet):
        raise table.unclear(
            f"this setting has no use for the row {strays[0]!r}: such limits are not supported here",
            {"To go on without it": {"ignore": ",".join(dict.fromkeys(strays))}},
        )
    labels = [option.casefold().removesuffix(" number").removesuffix("s") for option in sheet.options]
    foreign = [label for label in labels if label in _COLUMNS]
    if not foreign or len(foreign) == len(labels) or sheet.texts <= {"0", "1"} or sheet.looks_ranked:
        return sheet
    cells = sheet.convert(lambda text: not text or table.is_number(text))
    foreign = [label for label in foreign if all(row[labels.index(label)] for row in cells)]
    sheet = table.people([*columns, *foreign], rows, repeats_with, numbered=numbered)
    for label in [label for label in foreign if label in sheet.extras]:
        sheet.extras.remove(label)
        table.warn(f"the column {label!r} is for another setting, and is ignored here")
    return sheet
