"""Which rows of a log are people. It asks `rows`, but trusts no sign that one small group could give by chance."""

from collections.abc import Mapping, Sequence

import attrs

from mechcheck._base.errors import InputError
from mechcheck._tables import words
from mechcheck._tables.frame import LabelledRows, Remarks, Wants, padded
from mechcheck._tables.keys import Keys, SuggestedKeys
from mechcheck._tables.rows import RowSorter, squared

_LAST_ROWS = 500
_LONGEST_TITLE = 20


def _drop_grand_totals(sorter: RowSorter, group: int) -> None:
    """At the end of a log, a total has no label, or has its name in place of one."""
    frame = sorter.frame
    places = sorter.remaining(range(len(frame.rows))[-_LAST_ROWS:])
    rows = [padded(frame.rows[place], len(frame.labels)) for place in places]
    labels = [row[group] for row in rows]
    for place, row in zip(reversed(places), reversed(rows), strict=True):
        title = row[group] or sorter.title(row) or row[0]
        is_alone = not row[group] or (labels.count(row[group]) == 1 and not _names_someone(sorter, row))
        if place in sorter.kept or not is_alone or len(title) >= _LONGEST_TITLE or not words.may_name_a_total(title):
            return
        sorter.gone.add(place)
        sorter.remarks.ignored.append(f"the row {title!r}")


def _names_someone(sorter: RowSorter, row: tuple[str, ...]) -> bool:
    return any(row[place] and words.names_people(sorter.frame.labels[place]) for place in sorter.titled)


def tidied_log(frame: LabelledRows, keys: Keys, separator: str, remarks: Remarks) -> LabelledRows:
    """A log without the rows that belong to no group: those left out, repeated headers, footnotes and grand totals."""
    assert frame.group is not None
    sorter = RowSorter(frame, keys, remarks)
    sorter.drop_ignored()
    sorter.drop_repeated_headers()
    sorter.drop_footnotes()
    _drop_grand_totals(sorter, frame.group)
    return squared(frame.only(sorter.remaining(range(len(frame.rows)))), separator, remarks)


def set_apart_in_groups(
    frame: LabelledRows, groups: Mapping[str, Sequence[int]], wants: Wants, keys: Keys, remarks: Remarks
) -> dict[str, tuple[list[int], dict[str, int]]]:
    """Of each group's rows, the people; and the setting's own rows by key.

    Among thousands of groups, many a last row is the sum of the others. So a subtotal is left out only if it is called
    one, and looks like one in every group in which that name comes.
    """
    whole = RowSorter(frame, keys, remarks)
    titles = [whole.title(row) for row in frame.rows]
    suspects = {title for title in set(titles) if words.may_name_a_total(title)}
    own_rows: dict[str, dict[str, int]] = {}
    verdicts: dict[str, set[bool]] = {}
    for label, places in groups.items():
        own_rows[label] = {}
        if not wants.rows and suspects.isdisjoint(titles[place] for place in places):
            continue
        sorter = RowSorter(frame.only(places), attrs.evolve(keys, keep=()), remarks)
        sorter.kept = {row for row, place in enumerate(places) if place in whole.kept}
        try:
            own_rows[label] = {key: places[row] for key, row in sorter.own_rows(wants.rows).items()}
        except InputError as error:
            raise InputError(f"in the group {label!r:.80}, {error}") from error
        for row, place in enumerate(places):
            if titles[place] in suspects:
                verdicts.setdefault(titles[place], set()).add(row not in sorter.kept and sorter.is_total(row))
    totals = {title for title, seen in verdicts.items() if seen == {True}}
    remarks.ignored += [f"the row {title!r}" for title in titles if title in totals]
    for title in (title for title, seen in verdicts.items() if len(seen) > 1):
        remarks.doubt(
            f"{title!r} is read as a person, but in some groups it looks like a total",
            SuggestedKeys(f"If {title!r} is a total", keys.ignoring([title])),
        )
    return {
        label: ([p for p in places if titles[p] not in totals and p not in own_rows[label].values()], own_rows[label])
        for label, places in groups.items()
    }
