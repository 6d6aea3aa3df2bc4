"""A log with a column for each person, as in `auction,Ana,Bo,Cy`. It is laid out anew, with a row for each answer."""

from collections.abc import Mapping, Sequence

import attrs

from mechcheck._tables import words
from mechcheck._tables.frame import LabelledRows, Remarks, Role, TextRow, Wants, having, picker
from mechcheck._tables.keys import Keys
from mechcheck._tables.layouts.transposed import UPRIGHT
from mechcheck._tables.numerals import is_number
from mechcheck._tables.roles import assign
from mechcheck._tables.spelling import told_apart
from mechcheck._tables.words import some


def _roles(frame: LabelledRows, keys: Keys, remarks: Remarks, is_titled: bool) -> list[Role]:
    """Here the people's columns are the answers, and the column that would hold names holds the options."""
    title = f"#{frame.first + 1}" if is_titled else "none"
    return assign(frame, Wants(), attrs.evolve(keys, name=(title,)), remarks).roles


def applies(frame: LabelledRows, groups: Mapping[str, Sequence[int]], keys: Keys, remarks: Remarks) -> bool:
    """Whether the user says so, or each group is one row of numbers that names nobody."""
    if keys.layout or keys.name or len(groups) < len(frame.rows):
        return keys.layout == "columns"
    people = having(_roles(frame, keys, Remarks(), is_titled=False), "answer")
    labels = [label for place, label in enumerate(frame.labels) if place not in frame.apart]
    if len(people) < 2 or any(words.names_people(label) and not words.is_id(label) for label in labels):
        return False
    if not all(is_number(cell) for place in people for cell in frame.filled(place)):
        return False
    names = some([frame.labels[place] for place in people], 12)
    remarks.doubt(f"each row is read as an instance, and each of these columns as a person: {names}", UPRIGHT)
    return True


def reshape(
    frame: LabelledRows, groups: Mapping[str, Sequence[int]], keys: Keys, remarks: Remarks
) -> tuple[LabelledRows, Keys, list[tuple[str, Role]]]:
    """The new frame, the keys that read it, and the roles to show for the columns as they were.

    Where a group has several rows, each is about an option, which its first cell names.
    """
    assert frame.group is not None
    is_titled = len(groups) < len(frame.rows)
    roles, kept = _roles(frame, keys, remarks, is_titled), sorted(frame.apart)
    people, kept_cells, title = having(roles, "answer"), picker(kept), picker(having(roles, "name"))
    names = dict(zip(people, told_apart([frame.labels[place] for place in people])[0], strict=True))
    rows: list[TextRow] = []
    numbers: list[int] = []
    for members in groups.values():
        present = [place for place in people if any(frame.rows[member][place] for member in members)]
        for member in members:
            row = frame.rows[member]
            rows += [(*kept_cells(row), names[place], *title(row), row[place]) for place in present]
            numbers += [frame.numbers[member]] * len(present)
    labels = [*kept_cells(tuple(frame.labels)), "name", *(["option"] if is_titled else []), "value"]
    apart = {new: frame.apart[old] for new, old in enumerate(kept)}
    upright = LabelledRows(labels, rows, numbers, frame.row_word, group=kept.index(frame.group), apart=apart)
    layout = "long" if is_titled else "rows"
    told = attrs.evolve(keys, name=(f"#{len(kept) + 1}",), columns=(), ignore=(), weight=(), layout=layout)
    shown = {"answer": Role("answer", "a person"), "name": Role("answer", "option")}
    remarks.notes.append("a column for each person, who takes no part where hers is blank")
    return upright, told, [(label, shown.get(role.kind, role)) for label, role in zip(frame.labels, roles, strict=True)]
