"""What each column is for. The user's word comes first, then the setting's, then labels that the cells bear out."""

import re
from collections.abc import Iterable, Sequence

import attrs

from mechcheck._base.errors import InputError
from mechcheck._tables import ranks, words
from mechcheck._tables.frame import (
    ANSWER,
    HIDDEN_NAME,
    NAME,
    WEIGHT,
    LabelledRows,
    Remarks,
    Role,
    Wants,
    having,
    picker,
)
from mechcheck._tables.keys import Keys, SuggestedKeys, Unclear, find, select, spelled
from mechcheck._tables.rows import adds_up
from mechcheck._tables.words import bare, fold, looks_like_data

_WHOLE = re.compile(r"\d{1,18}(\.0+)?")


class Columns:
    """The roles of a frame's columns, while they are being given. A column that gets no other role is an answer."""

    def __init__(self, frame: LabelledRows, keys: Keys, remarks: Remarks) -> None:
        self.frame, self.keys, self.remarks, self.labels = frame, keys, remarks, frame.labels
        self._roles: dict[int, Role] = dict(frame.apart)
        self.chosen = select("columns", keys.columns, frame.labels)
        """The columns that --set columns names, each with whether it names it in full."""

    @property
    def roles(self) -> list[Role]:
        return [self._roles.get(place, ANSWER) for place in range(len(self.labels))]

    @property
    def answers(self) -> list[int]:
        return [place for place in range(len(self.labels)) if place not in self._roles]

    @property
    def undecided(self) -> list[int]:
        return [place for place in self.answers if not self.chosen.get(place)]

    def beside(self, place: int) -> list[int]:
        return [other for other in self.answers if other != place]

    def give(self, places: Iterable[int], role: Role) -> None:
        self._roles.update(dict.fromkeys(places, role))

    def ignore(self, places: Iterable[int], reason: str = "") -> None:
        self.give(places, Role("ignored", reason))

    def spell(self, places: Iterable[int]) -> str:
        return ",".join(spelled(self.labels, places))

    def without(self, *places: int) -> SuggestedKeys:
        return self.keys.leaving_out(self.labels, *places)

    def as_weight(self, place: int) -> SuggestedKeys:
        return SuggestedKeys(f"If {self.labels[place]!r} counts the people", {"weight": self.spell([place])})


def _as_told(columns: Columns) -> None:
    keys, labels = columns.keys, columns.labels
    columns.ignore(find(keys.ignore, labels)[0].keys() - {columns.frame.group})
    if not keys.hides_names:
        columns.give(select("name", keys.name, labels), NAME)
    if len(weights := select("weight", keys.weight, labels)) > 1:
        raise InputError(f"--set weight names {len(weights)} columns; name one")
    columns.give(weights, WEIGHT)
    if (group := columns.frame.group) is not None and columns.roles[group] in (NAME, WEIGHT):
        raise InputError(f"the column {labels[group]!r} labels the groups, and can have no other role")


def _own(columns: Columns, wanted: Sequence[str]) -> None:
    if not wanted:
        return
    found: dict[str, int] = {}
    for place in columns.undecided:
        label = columns.labels[place]
        if (key := words.declared(label, wanted)) and (place != columns.frame.first or not words.names_people(label)):
            if found.setdefault(key, place) != place:
                raise Unclear(f"the column {key!r} comes twice; keep one", [columns.without(place)])
            columns.give([place], Role("own", key))


def _clerical(frame: LabelledRows, place: int) -> str:
    """What a column holds, if that is the bookkeeping of a form."""
    label, filled = frame.labels[place], frame.filled(place)
    name = bare(label)
    if place in frame.bookkeeping:
        return "the survey's own record"
    if words.REMARKS.search(name) and not words.position(label):
        return "" if filled and all(map(looks_like_data, filled)) else "comments"
    if words.position(label) is not None:
        return ""
    if words.EMAIL.fullmatch(name):
        return "" if filled and all(map(looks_like_data, filled)) else "e-mail addresses"
    if name in words.TIMESTAMP:
        return "" if filled and all(map(looks_like_data, filled)) and len(filled[0]) <= 4 else "timestamps"
    is_stamped = words.OF_A_MOMENT.fullmatch(words.spaced(label)) and all(map(words.STAMP.fullmatch, filled))
    # Among a few proposed times, each is chosen again and again.
    if is_stamped and len(set(filled)) > len(filled) / 2 and not words.CHOICE.search(name):
        return "timestamps"
    if filled and all(map(words.ADDRESS.fullmatch, filled)):
        return "e-mail addresses"
    return "timestamps" if filled and all(map(words.MOMENT.fullmatch, filled)) else ""


def _is_count(frame: LabelledRows, place: int) -> bool:
    filled = frame.filled(place)
    labelled = words.COUNT.fullmatch(words.spaced(frame.labels[place]))
    return bool(labelled and filled) and not any(map(ranks.is_name, filled))


def _look_like_ids(frame: LabelledRows, given: Sequence[str], others: Sequence[int]) -> bool:
    """Whether whole numbers count the rows, or are long and far above every answer."""
    numbers = [int(float(cell)) for cell in given]
    if len(frame.sample) == len(frame.rows):
        counting = numbers[0] < 2 or len(numbers) > 2
        counting = counting and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    else:
        counting = numbers == sorted(numbers)
    answers = (float(cell) for place in others for cell in frame.filled(place) if _WHOLE.fullmatch(cell))
    return counting or min(numbers) >= max(1000, 20 * max(answers, default=0))


def _first_holds_answers(columns: Columns, others: list[int], wants: Wants) -> bool:
    """Whether the first column, whose label does not say, is one more column of answers."""
    frame, first = columns.frame, columns.frame.first
    label, given = columns.labels[first], frame.filled(first)
    if not label or not given or first < frame.indexed:
        return False
    if not all(map(looks_like_data, given)):
        # The options of the other columns, again and again, are no people.
        elsewhere = {cell for place in others for cell in frame.filled(place)}
        return frame.repeats(first) and set(given) <= elsewhere
    ranked = ranks.share(frame, [first, *others], ranks.is_strict)
    completes = ranked >= ranks.MOSTLY and ranked > ranks.share(frame, others, ranks.is_strict)
    if completes and (frame.repeats(first) or (len(given) > 1 and ranked == 1 and all(map(all, frame.sample)))):
        return True
    stem = words.question(label)
    alike = words.is_time(label) or (stem and any(words.question(columns.labels[p]) == stem for p in others))
    if alike or any(map(ranks.is_name, given)):
        return True
    as_answers = SuggestedKeys("If the first column holds answers", {"name": "none"})
    unlike_names = frame.repeats(first) or not all(map(_WHOLE.fullmatch, given))
    unlike_ids = unlike_names or not (words.starts_header(label) or _look_like_ids(frame, given, others))
    if unlike_names or (completes and ranks.share(frame, others, bool)) or (unlike_ids and not wants.numbered):
        as_names = SuggestedKeys("If the first column holds names", {"name": columns.spell([first])})
        raise Unclear(f"its first column ({label}) could hold names or answers", [as_answers, as_names])
    if unlike_ids:
        columns.remarks.doubt(f"the numbers in the first column ({label}) are read as names", as_answers)
    return False


def _recurs(frame: LabelledRows, place: int) -> bool:
    return 0 < len(frame.distinct(place)) < sum(1 for row in frame.rows if row[place])


def _regulars(columns: Columns, places: list[int]) -> list[int]:
    """In a log whose answers the user has named: the one other column whose words recur, once in a group."""
    frame = columns.frame
    if frame.group is None or not columns.chosen:
        return []
    found = []
    for place in places:
        if place in columns.chosen or place in frame.alike or not ranks.holds_names(frame, place):
            continue
        entries = {(row[frame.group], row[place]) for row in frame.rows}
        if _recurs(frame, place) and len(entries) >= ranks.MOSTLY * len(frame.rows):
            found.append(place)
    return found if len(found) == 1 else []


def _names(columns: Columns, clerical: dict[int, str], wants: Wants) -> list[int]:
    """The columns that name the people: one, or a first and a last name, or none."""
    frame, labels, first = columns.frame, columns.labels, columns.frame.first
    free = [place for place in columns.undecided if place not in frame.bookkeeping]
    halves = [place for place in free if bare(labels[place]) in words.PART_OF_NAME]
    if {"first", "last"} <= {bare(label) for label in labels} and "second" not in map(bare, labels):
        halves = [
            place for place in free if bare(labels[place]) in ("first", "last") and ranks.holds_names(frame, place)
        ]
    wholes = [place for place in free if words.is_full_name(labels[place])]
    wholes = [place for place in wholes if not (words.names_options(labels[place]) and frame.repeats(place))]
    if halves and len(halves + wholes) == 2:
        return sorted(halves + wholes)
    if wholes and labels[first] and (words.is_id(labels[first]) or not words.names_people(labels[first])):
        return wholes[:1]
    named = [place for place in free if words.names_people(labels[place])]
    in_words = [place for place in named if ranks.holds_names(frame, place) and not words.is_id(labels[place])]
    if frame.group is not None and named:
        # The same people come in many groups, and an id that counts the rows does not.
        recurring = [place for place in named if place not in frame.alike and _recurs(frame, place)]
        if recurring:
            return [next((place for place in recurring if place in in_words), recurring[0])]
    elif frame.group is not None and words.spaced(labels[first]) in words.VALUE:
        worded = [place for place in free if place != first and ranks.holds_names(frame, place)]
        return [place for place in worded if place not in clerical and not frame.repeats(place)][:1]
    if first in named:
        better = [place for place in in_words if not frame.repeats(place) and len(columns.answers) > 2]
        return better[:1] if better and words.is_id(labels[first]) else [first]
    others = [place for place in columns.beside(first) if place not in clerical and not _is_count(frame, place)]
    others = [place for place in others if place not in named]
    if first in free and first not in clerical:
        is_fact = words.is_about_a_person(labels[first]) and frame.repeats(first)
        is_weight = wants.weighted and _is_count(frame, first)
        if in_words and all(map(looks_like_data, frame.filled(first))) and labels[first]:
            return in_words[:1]
        ids = [place for place in named if frame.filled(place) and not frame.repeats(place)]
        are_answers = frame.repeats(first) and bool(labels[first]) and all(map(looks_like_data, frame.filled(first)))
        if ids and len(frame.rows) > 2 and (are_answers or len(frame.distinct(first)) == 1):
            return ids[:1]
        alone = not others and (wants.weighted or len(labels) - len(frame.apart) == 1)
        is_choice = words.position(labels[first])
        if not (alone or is_fact or is_weight or is_choice or _first_holds_answers(columns, others, wants)):
            return [first]
    named = [place for place in named if bare(labels[place]) != "no" and not _is_count(frame, place)]
    addresses = [place for place in clerical if "@" in "".join(frame.filled(place)) and place in free]
    return (
        named
        or addresses
        or _regulars(columns, others)
        or [place for place in free if place == first and place in clerical]
    )[:1]


def _numbers_options(frame: LabelledRows, place: int, naming: list[int]) -> bool:
    """Whether several people give the same number in a column of submissions, and one person several."""
    if not naming or not words.numbers_submissions(frame.labels[place]) or not frame.repeats(place):
        return False
    rows = frame.rows[:5000]
    people, pairs = set(map(picker(naming), rows)), set(map(picker([*naming, place]), rows))
    return len(pairs) > max(len(people), len({row[place] for row in rows}))


def _ids(columns: Columns, naming: list[int]) -> None:
    frame = columns.frame
    for place in columns.undecided:
        label = columns.labels[place]
        # After the names, "No" is an option.
        if words.is_id(label) and (place < min(naming, default=0) or bare(label) != "no"):
            is_option = ranks.completes_rankings(frame, place, columns.beside(place))
            if not (is_option or _numbers_options(frame, place, naming)):
                columns.ignore([place], "ids")
        elif words.is_any_id(label) and not (words.names_options(label) or words.position(label)):
            is_constant = frame.repeats(place) and len(frame.distinct(place)) == 1
            if (
                is_constant
                and columns.beside(place)
                and not ranks.completes_rankings(frame, place, columns.beside(place))
            ):
                columns.ignore([place], "the same id in every row")


def _totals(columns: Columns) -> None:
    frame, labels = columns.frame, columns.labels
    totals = [place for place in columns.undecided if words.may_name_a_total(labels[place])]
    for place in reversed(totals):
        terms = [term for term in columns.answers if term not in totals] or columns.beside(place)
        rows = [row for row in frame.sample if row[place]]
        mean = bare(labels[place]) in words.MEANS
        summed = bool(terms) and all(adds_up([row[term] for term in terms], row[place], mean) for row in rows)
        is_option = ranks.completes_rankings(frame, place, terms)
        if terms and place == columns.answers[-1] and words.names_a_total(labels[place]):
            is_total = summed or (bare(labels[place]) == "total" and not is_option)
        else:
            ranked = ranks.share(frame, columns.answers, ranks.is_weak) == 1
            is_total = summed and min(len(rows), len(terms)) > 1 and not (ranked or _is_count(frame, place))
        if is_total:
            columns.ignore([place], "totals")


def _unlabelled(columns: Columns) -> None:
    frame = columns.frame
    for place in [place for place in columns.answers if not columns.labels[place]]:
        filled = next((number for row, number in zip(frame.rows, frame.numbers, strict=True) if row[place]), None)
        if filled is not None:
            raise Unclear(
                f"{frame.column_word} {place + 1} has no label, but {frame.row_word} {filled} has a cell there",
                [columns.without(place)],
            )
        columns.ignore([place], "empty")


def _weight(columns: Columns) -> None:
    """A count is a weight where it cannot be one more answer."""
    if WEIGHT in columns.roles:
        return
    frame = columns.frame
    counts = [place for place in columns.undecided if _is_count(frame, place)]
    for place in counts:
        others = [other for other in columns.beside(place) if other not in counts]
        others = [other for other in others if other in columns.chosen or not columns.chosen]
        if not others or ranks.completes_rankings(frame, place, others):
            continue
        numbers = ranks.ranks(frame.distinct(place))
        texts = {fold(cell) for other in others for cell in frame.filled(other)}
        ticks = texts <= words.ANSWERS | {"0", "1"} and numbers[-1:] > [1]
        in_words = any(words.position(columns.labels[other]) or ranks.holds_names(frame, other) for other in others)
        too_high = numbers[-1:] > [len(others)] and ranks.share(frame, [place, *others], ranks.is_strict) < 1
        if not (in_words or ticks or too_high or numbers[:1] == [-1] or columns.chosen):
            columns.remarks.doubt(
                f"the column {columns.labels[place]!r} is read as an option", columns.as_weight(place)
            )
        elif len(counts) > 1:
            raise Unclear("several columns could say how many people a row stands for", map(columns.as_weight, counts))
        else:
            columns.give([place], WEIGHT)


def warn_of_unknown_columns(columns: Columns) -> None:
    """Warn of a column that is read as answers, but is unlike the others."""
    frame, labels = columns.frame, columns.labels
    if len(columns.answers) < 2:
        return
    first_name = next((place for place, role in enumerate(columns.roles) if role == NAME), 0)
    answers = [place for place in columns.answers if place not in columns.chosen]
    polled = [place for place in answers if all(fold(cell) in words.ANSWERS for cell in frame.filled(place) or [""])]
    for place in answers:
        if words.is_about_a_person(labels[place]):
            reason = "is read as answers"
        elif place == answers[0] < first_name:
            reason = "stands before the names, and is read as answers"
        elif len(polled) == len(answers) - 1 > 1 and place not in polled and _holds_large_numbers(frame, place):
            reason = "holds numbers among columns of yes and no, and is read as answers"
        else:
            continue
        columns.remarks.doubt(f"the column {labels[place]!r} {reason}", columns.without(place))


def _holds_large_numbers(frame: LabelledRows, place: int) -> bool:
    cells = frame.filled(place)
    return len(cells) > 1 and all(_WHOLE.fullmatch(cell) and float(cell) > len(frame.rows) for cell in cells)


def assign(frame: LabelledRows, wants: Wants, keys: Keys, remarks: Remarks) -> Columns:
    """The roles that hold whatever the answers are. `ranked_roles` goes on from here where they are rankings."""
    columns = Columns(frame, keys, remarks)
    _as_told(columns)
    _own(columns, wants.columns)
    clerical = {place: reason for place in columns.undecided if (reason := _clerical(frame, place))}
    if not keys.name:
        columns.give(_names(columns, clerical, wants), NAME)
    for place in clerical.keys() & set(columns.answers):
        columns.ignore([place], clerical[place])
    _ids(columns, [place for place, role in enumerate(columns.roles) if role == NAME])
    _totals(columns)
    if wants.weighted:
        _weight(columns)
    if columns.chosen:
        columns.ignore([place for place in columns.answers if place not in columns.chosen], "not in --set columns")
    _unlabelled(columns)
    return columns


def _may_be_hidden(columns: Columns, place: int) -> bool:
    role = columns.roles[place]
    if not columns.frame.filled(place):
        return False
    if role.kind == "ignored":
        return role.detail != "timestamps"
    # A column called "Name" may hold votes for names. But whoever gives `repeats` says that some column names people.
    return role == ANSWER and columns.keys.repeats is not None and words.names_people(columns.labels[place])


def mark_hidden_names(columns: Columns, wants: Wants) -> None:
    """Under `--set name=none`, a column that is left out may still show who answered twice."""
    try:
        usual = assign(columns.frame, wants, attrs.evolve(columns.keys, name=()), Remarks())
    except InputError:
        return
    naming = having(usual.roles, "name")
    if all(_may_be_hidden(columns, place) for place in naming):
        columns.give(naming, HIDDEN_NAME)
