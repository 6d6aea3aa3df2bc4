"""`--set repeats`: which row counts, where a person answered or bid again."""

import re
from collections.abc import Callable, Sequence

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number
from mechcheck._tables import words
from mechcheck._tables.frame import HIDDEN_NAME, LabelledRows, Remarks, Role, TextRow, having, picker
from mechcheck._tables.keys import Keys, SuggestedKeys
from mechcheck._tables.numerals import Numerals, is_number

Replaces = Callable[[TextRow, TextRow], bool]
"""Whether a person's later answers take the place of her earlier ones."""


def offers(frame: LabelledRows, answers: Sequence[int]) -> list[SuggestedKeys]:
    """The keys to offer for repeated names. The highest makes sense of bids, and of any lone column of amounts."""
    last = SuggestedKeys("If only the last counts (repeats=first keeps the first)", {"repeats": "last"})
    label = frame.labels[answers[0]].lower() if answers else ""
    are_amounts = all(is_number(cell) for place in answers for cell in frame.filled(place))
    if are_amounts and (len(answers) == 1 or re.search("bid|unit", label)) and not words.CHOICE.search(label):
        return [SuggestedKeys("If only the highest counts", {"repeats": "highest"}), last]
    return [last]


def replacing(frame: LabelledRows, roles: Sequence[Role], keys: Keys, separator: str) -> Replaces | None:
    """The rule that the user chose, if she chose one."""
    if keys.repeats is None:
        return None
    if keys.repeats != "highest":
        return lambda later, earlier: keys.repeats == "last"
    answers = picker(having(roles, "answer"))
    numerals = Numerals(keys.decimal, separator, lambda: (cell for row in frame.rows for cell in answers(row)))

    def amounts(cells: TextRow) -> list[Number]:
        if wordy := [cell for cell in cells if cell and not is_number(cell)]:
            raise InputError(
                f"repeats=highest compares amounts, but {wordy[0]!r:.40} is not a number; "
                "give --set repeats=first or last"
            )
        return [numerals.read(cell or "0") for cell in cells]

    return lambda later, earlier: amounts(later) > amounts(earlier)


def _warn_of_other_columns(
    frame: LabelledRows, roles: Sequence[Role], pairs: Sequence[tuple[int, int]], keys: Keys, remarks: Remarks
) -> None:
    """`pairs` are an earlier and a later row of one name. A form's own columns may belie the order, or the name."""
    for place in having(roles, "ignored"):
        for earlier, later in pairs:
            before, after = frame.rows[earlier][place], frame.rows[later][place]
            where = f"{frame.row_word}s {frame.numbers[earlier]} and {frame.numbers[later]}"
            if words.ADDRESS.fullmatch(before) and words.ADDRESS.fullmatch(after) and before.lower() != after.lower():
                remarks.warnings.append(f"{where} count as one person, but have different e-mail addresses")
                break
            if keys.repeats != "highest" and words.ISO_MOMENT.fullmatch(before) and after and after < before:
                remarks.warnings.append(
                    f"repeats={keys.repeats} goes by the order of the file, but {where} go back in time"
                )
                break


def _naming(roles: Sequence[Role]) -> list[int]:
    return [place for place, role in enumerate(roles) if role.kind == "name" or role == HIDDEN_NAME]


def _people(frame: LabelledRows, roles: Sequence[Role], within: str) -> list[object]:
    """Who gave each row: her name, with her value in the setting's column `within`."""
    naming = _naming(roles)
    identity = picker([*naming, *(place for place in having(roles, "own") if roles[place].detail == within)])
    name = picker(naming)
    # Rows without a name are nobody's repeats.
    return [
        tuple(map(words.essence, identity(row))) if any(name(row)) else place for place, row in enumerate(frame.rows)
    ]


def warn_of_hidden(frame: LabelledRows, roles: Sequence[Role], within: str, remarks: Remarks) -> None:
    """Warn if a hidden name comes twice. The warning is shown on the report, so it names only the rows."""
    if HIDDEN_NAME not in roles:
        return
    firsts: dict[object, int] = {}
    for place, person in enumerate(_people(frame, roles, within)):
        if (first := firsts.setdefault(person, place)) != place:
            where = f"{frame.row_word}s {frame.numbers[first]} and {frame.numbers[place]}"
            remarks.warnings.append(f"{where} have the same name, and both count; --set repeats=last counts the last")
            return


def counted_rows(
    frame: LabelledRows, roles: Sequence[Role], replaces: Replaces, within: str, keys: Keys, remarks: Remarks
) -> LabelledRows:
    """The frame with one row for each name; or for each name and each value of the setting's column `within`."""
    if not _naming(roles):
        raise InputError("repeats needs a column that names the people, and none was found; give --set name=LABEL")
    answers = picker(having(roles, "answer", "choice"))
    counted: dict[object, int] = {}
    pairs = []
    for place, person in enumerate(_people(frame, roles, within)):
        if (earlier := counted.setdefault(person, place)) != place:
            pairs.append((earlier, place))
            if replaces(answers(frame.rows[place]), answers(frame.rows[earlier])):
                counted[person] = place
    if pairs:
        remarks.notes.append(f"only each person's {keys.repeats} row counts, which leaves out {len(pairs):,}")
        _warn_of_other_columns(frame, roles, pairs, keys, remarks)
    return frame.only(sorted(counted.values()))
