"""A table that holds many instances, one for each label in a column."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import attrs

from mechcheck._base.errors import InputError
from mechcheck._tables import ranks, words
from mechcheck._tables.frame import LabelledRows, Remarks, Role, Wants, having
from mechcheck._tables.group_column import with_group_column
from mechcheck._tables.keys import Keys, SuggestedKeys, Unclear, find, spelled
from mechcheck._tables.layouts import wide_log
from mechcheck._tables.layouts.transposed import TURNED
from mechcheck._tables.log_rows import set_apart_in_groups, tidied_log
from mechcheck._tables.numerals import Numerals, is_number
from mechcheck._tables.reading import Reading, in_layout, with_roles
from mechcheck._tables.source import Cells
from mechcheck._tables.spelling import lookalikes
from mechcheck._tables.text import FAULT, RawCells

_ENOUGH_REPEATS = 3
"""So many rows must repeat their group's cell before that says anything about a column."""
_ALIKE = "the same for everyone in a group"


class WholeLogFault(Unclear):
    """A refusal that arose while some group was being read, but is no fault of that group."""


@attrs.frozen
class _Plan:
    """What a setting's declarations make of the whole log. `whole` holds every group's people, as the file has them."""

    whole: Reading
    groups: Mapping[str, tuple[LabelledRows, dict[str, LabelledRows]]]


class Log:
    """The rows of a table, by their label in the column that `--set group` names.

    The header, the layout, the decimal mark and the role of each column are decided once, from the whole file. Five
    rows are too little evidence for those: a last bid that happens to be the sum of the others is no total, and a
    column must not hold names in one auction and bids in the next. Only then is each group read by itself, with the
    lines that it has in the file.

    A column that bears the name of one of the setting's `parameters`, and has one value in each group, gives that
    parameter group by group, unless it is among those `given`.
    """

    def __init__(self, cells: Cells, keys: Keys, parameters: Collection[str], given: Collection[str]) -> None:
        if not isinstance(cells, RawCells):
            raise InputError(f"a {cells.notes[0]} file holds one instance, and --set group is for tables")
        self.cells, self.keys, self.remarks = cells, keys, Remarks()
        self.frame = tidied_log(with_group_column(cells, keys, self.remarks), keys, cells.separator, self.remarks)
        assert self.frame.group is not None
        self.column = self.frame.labels[self.frame.group]
        self._gather()
        self._given, self._plans = given, dict[Wants, _Plan]()
        self._namesakes = self._named_like(parameters)
        self._shown: list[tuple[str, Role]] | None = None
        self._set_parameters_apart()
        if wide_log.applies(self.frame, self.groups, keys, self.remarks):
            self._turn_over()
        elif len(self.groups) == len(self.frame.rows) > 1 and not keys.layout:
            self.remarks.doubt(f"no label under {self.column!r} comes twice, so each group is one person", TURNED)
        self.remarks.warnings += lookalikes(self.groups, "groups")[:5]

    def _gather(self) -> None:
        frame = self.frame
        assert frame.group is not None
        self.groups: dict[str, list[int]] = {}
        """The places of each group's rows, in the order in which the labels first come."""
        for place, row in enumerate(frame.rows):
            self.groups.setdefault(row[frame.group], []).append(place)
        self._unlabelled = self.groups.pop("", [])
        for label, members in self.groups.items():
            if label.startswith(FAULT) or words.SPREADSHEET_ERROR.fullmatch(label):
                raise InputError(f"{self._where(members[0])} has a spreadsheet's error under {self.column!r}")
        if not frame.rows:
            raise InputError("it has a header, but no people")
        if not self.groups:
            raise self._no_label(self._unlabelled[0])

    def _where(self, place: int) -> str:
        return f"{self.frame.row_word} {self.frame.numbers[place]}"

    def _no_label(self, place: int) -> InputError:
        return InputError(
            f"{self._where(place)} has no label under {self.column!r}, so it is in no group; "
            "give every row its group's label, or remove the row"
        )

    def _turn_over(self) -> None:
        if self._unlabelled:
            raise self._no_label(self._unlabelled[0])
        self._set_apart(self._replaced())
        before = self.groups
        self.frame, self.keys, self._shown = wide_log.reshape(self.frame, before, self.keys, self.remarks)
        self._namesakes = {}
        self._gather()
        self.remarks.ignored += [f"the group {label!r}, which is blank" for label in before if label not in self.groups]

    def _set_apart(self, roles: Mapping[int, Role]) -> None:
        self.frame = attrs.evolve(self.frame, apart={**self.frame.apart, **roles})

    def _unspoken_for(self) -> list[int]:
        """The columns to which neither the user nor this class has given a role."""
        keys, labels = self.keys, self.frame.labels
        told = {place for pieces in (keys.ignore, keys.name, keys.weight) for place in find(pieces, labels)[0]}
        told |= {place for place, in_full in find(keys.columns, labels)[0].items() if in_full}
        return [place for place in range(len(labels)) if place not in told and place not in self.frame.apart]

    def _named_like(self, parameters: Collection[str]) -> dict[int, str]:
        known = {words.spaced(key).replace("-", " "): key for key in parameters}
        labels = {place: words.spaced(self.frame.labels[place]).replace("-", " ") for place in self._unspoken_for()}
        found = {place: known[label] for place, label in labels.items() if label in known}
        if len(set(found.values())) < len(found):
            raise InputError("two columns bear the name of one parameter; keep one")
        return found

    def _change_in(self, place: int) -> tuple[str, int, int] | None:
        """A group and two of its rows that differ in this column, if there are any. Blanks differ from nothing."""
        rows = self.frame.rows
        for label, members in self.groups.items():
            filled = [member for member in members if rows[member][place]]
            for member in filled:
                if not _is_same(rows[member][place], rows[filled[0]][place]):
                    return label, filled[0], member
        return None

    def _set_parameters_apart(self) -> None:
        for place, key in list(self._namesakes.items()):
            if key not in self._given and self._change_in(place) is None:
                self._set_apart({place: Role("parameter", key)})
                self.remarks.notes.append(f"each group's {key} from the column {self.frame.labels[place]!r}")
                del self._namesakes[place]

    def _replaced(self, declared: Sequence[str] = ()) -> dict[int, Role]:
        """The other columns that bear a parameter's name. Unless the setting reads them, the user's value counts."""
        roles = {}
        for place, key in self._namesakes.items():
            label = self.frame.labels[place]
            if words.declared(label, declared):
                continue
            if key not in self._given and (change := self._change_in(place)):
                raise Unclear(
                    f"in the group {change[0]!r}, {self._where(change[2])} gives a different {key} from "
                    f"{self._where(change[1])}, and a group can have only one",
                    [self.keys.leaving_out(self.frame.labels, place)],
                )
            self.remarks.warnings.append(f"--set {key} replaces the column {label!r}")
            roles[place] = Role("ignored", f"replaced by --set {key}")
        return roles

    @cached_property
    def _parameter_columns(self) -> dict[str, int]:
        return {role.detail: place for place, role in self.frame.apart.items() if role.kind == "parameter"}

    @cached_property
    def _numerals(self) -> Numerals:
        columns = [place for place in range(len(self.frame.labels)) if place != self.frame.group]
        rows = self.frame.rows
        return Numerals(self.keys.decimal, self.cells.separator, lambda: (row[p] for row in rows for p in columns))

    def parameters(self, label: str, commas_are_marks: bool) -> dict[str, object]:
        """Those that the columns give a group. A cell such as 3,2 may be a list, and is left as text unless told."""
        found: dict[str, object] = {}
        for key, place in self._parameter_columns.items():
            if text := next(filter(None, (self.frame.rows[member][place] for member in self.groups[label])), ""):
                found[key] = text
                if is_number(text) and (commas_are_marks or "," not in text):
                    found[key] = self._numerals.read(text)
        return found

    @cached_property
    def _alike(self) -> list[int]:
        """The columns that are the same for everyone in each group, and so may well be about the group."""
        if len(self.groups) + len(self._unlabelled) == len(self.frame.rows):
            return []
        filled = (place for place in self._unspoken_for() if self.frame.distinct(place))
        return [place for place in filled if self._change_in(place) is None and self._is_on_first_rows(place)]

    def _is_on_first_rows(self, place: int) -> bool:
        """What is said of a whole group may be said only once, but then on its first row, and of most groups."""
        filled = [[bool(self.frame.rows[row][place]) for row in own] for own in self.groups.values()]
        is_usual = all(all(own) for own in filled if any(own)) or 2 * sum(own[0] for own in filled) > len(filled)
        return is_usual and all(own[0] for own in filled if any(own))

    @property
    def _repeats(self) -> int:
        return sum(map(len, self.groups.values())) - len(self.groups)

    def _descriptions(self, wants: Wants) -> dict[int, Role]:
        """The columns that describe a group in words, such as its date or what was sold."""
        frame = self.frame
        if self.keys.layout in ("long", "list") or len(frame.labels) - len(frame.apart) - len(self._alike) < 2:
            return {}
        found = {}
        for place in self._alike:
            label, cells = frame.labels[place], frame.filled(place)
            is_answer = words.position(label) or words.spaced(label) in words.VALUE or words.CHOICE.search(label)
            is_data = any(words.looks_like_data(cell) or words.fold(cell) in words.ANSWERS for cell in cells)
            if ranks.holds_names(frame, place) and not (is_answer or is_data or words.declared(label, wants.columns)):
                found[place] = Role("ignored", _ALIKE)
        return found

    def _plan(self, wants: Wants) -> _Plan:
        if wants in self._plans:
            return self._plans[wants]
        apart = {**self.frame.apart, **self._descriptions(wants), **self._replaced(wants.columns)}
        frame, remarks = attrs.evolve(self.frame, apart=apart, alike=frozenset(self._alike)), Remarks()
        # A setting's own row that has no label, such as the capacities, holds for every group.
        rows = {label: [*members, *self._unlabelled] for label, members in self.groups.items()}
        groups, people = {}, list[int]()
        for label, (kept, own) in set_apart_in_groups(frame, rows, wants, self.keys, remarks).items():
            if strays := set(self._unlabelled).intersection(kept):
                raise self._no_label(min(strays))
            groups[label] = frame.only(kept), {key: frame.only([place]) for key, place in own.items()}
            people += kept
        everyone = frame.only(people)
        own_rows = [row for _, own in groups.values() for row in own.values()]
        roles, layout = with_roles(everyone, own_rows, wants, self.keys, remarks, self.cells.faulty)
        shown = self._shown or list(zip(frame.labels, roles, strict=True))
        self._plans[wants] = _Plan(Reading(everyone, roles, self.keys, remarks, shown, layout=layout), groups)
        return self._plans[wants]

    def read(self, label: str, wants: Wants) -> Reading:
        """The reading of one group. Its remarks are only those about that group."""
        try:
            plan = self._plan(wants)
        except InputError as error:
            raise WholeLogFault(getattr(error, "cause", str(error)), getattr(error, "suggestions", ())) from error
        whole, (frame, own_rows) = plan.whole, plan.groups[label]
        if not frame.rows:
            raise InputError("it has no people")
        own = Reading(frame, whole.roles, self.keys, Remarks(), (), own_rows, whole.layout, whole)
        reading = in_layout(own, wants, self.cells.separator)
        return reading if self._shown is None else attrs.evolve(reading, shown=self._shown)

    def lines_of(self, label: str) -> list[int]:
        """Where in the file a group's rows are."""
        return list(dict.fromkeys(self.frame.numbers[member] for member in self.groups[label]))

    def doubt_answers(self, whole: Reading) -> None:
        """A reserve price, or a mark for the winner, must not be taken for a bid on a second unit."""
        frame, answers = whole.frame, having(whole.roles, "answer")
        ticked = [p for p in answers if set(map(words.fold, frame.distinct(p))) <= words.ANSWERS | {"0", "1"}]
        if len(ticked) == len(answers) or self.keys.columns or whole.layout != "rows":
            return
        alike = [place for place in self._alike if place in answers]
        if marked := [place for place in ticked if place not in alike and len(frame.distinct(place)) > 1]:
            self.remarks.doubt(
                f"the column {frame.labels[marked[0]]!r} holds only marks such as 0 and 1, and is read as answers",
                self.keys.leaving_out(frame.labels, marked[0]),
            )
        if not alike or len(alike) == len(answers):
            return
        cause = f"the column {frame.labels[alike[0]]!r} is {_ALIKE}"
        without = self.keys.leaving_out(frame.labels, *alike)
        if self._repeats < _ENOUGH_REPEATS:
            self.remarks.doubt(f"{cause}, and is read as answers", without)
            return
        everything = {"columns": ",".join(spelled(frame.labels, answers))}
        raise Unclear(
            f"{cause}, but the setting has no parameter of that name",
            [without, SuggestedKeys("If it holds answers all the same", everything)],
        )


def _is_same(first: str, second: str) -> bool:
    """Whether two cells are equal, but for the zeros that end a decimal."""
    if first == second:
        return True
    short = [text.rstrip("0").rstrip(".") if "." in text else text for text in (first, second)]
    return short[0] == short[1] and is_number(first) and is_number(second)
