"""A list in one cell, as forms give it: Oak;Elm;Ash; for a ranking, or Mon, Tue for the boxes ticked."""

import collections
import itertools
import re
from collections.abc import Collection, Sequence

import attrs

from mechcheck._base.errors import InputError
from mechcheck._tables import words
from mechcheck._tables.frame import ANSWER, CHOICE, LabelledRows, Memory, Remarks, Role, having, padded, picker
from mechcheck._tables.keys import Keys, SuggestedKeys, Unclear
from mechcheck._tables.limits import MOST_CELLS, within
from mechcheck._tables.spelling import Speller

_SEPARATORS = ";>\n,"
_DAY_AND_DATE = re.compile(
    r"\b((?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|[a-z]{3,9}\.? \d\d?(?=, \d{4}\b)),(?= (?:[a-z]{3,9}\.? )?\d)",
    re.IGNORECASE,
)


def _separator(cells: Collection[str]) -> str:
    return next((mark for mark in _SEPARATORS if any(mark in cell for cell in cells)), "")


def _split(cell: str, separator: str) -> list[str]:
    if separator == ",":
        # The commas in "Monday, March 3, 2025" and in "Oak (old, tall)" part nothing.
        cell = _DAY_AND_DATE.sub("\\1\0", cell)
        cell = re.sub(r"\([^()]*\)", lambda match: match[0].replace(",", "\0"), cell)
    elif separator == ">":
        # A tie, as the columns of choices write it.
        cell = cell.replace("=", "|")
    items = cell.split(separator) if separator else [cell]
    return [item.strip().replace("\0", ",") for item in items if words.fold(item) not in words.NOTHING]


def _lists(cells: Collection[str]) -> list[list[str]]:
    separator = _separator(cells)
    return [_split(cell, separator) for cell in cells]


def _parts_of_names(lists: Sequence[list[str]], warnings: list[str]) -> set[tuple[str, str]]:
    """The pairs of items that are one option with a comma in its name, as "Trees" and "shrubs and flowers" are.

    Neither comes without the other, and the second is in lower case where every option starts with a capital. With
    less evidence they may be two options that go together, and only draw a warning.
    """
    following = collections.defaultdict[str, list[str]](list)
    preceding = collections.defaultdict[str, set[str]](set)
    for items in lists:
        for first, second in itertools.pairwise(["", *items, ""]):
            following[first].append(second)
            preceding[second].add(first)
    is_capitalised = not any(item[:1].islower() for item in following.pop("", ()))
    spellings = collections.Counter(map(words.fold, following))

    def goes_on(item: str) -> bool:
        return is_capitalised and item.partition(" ")[0].islower() and spellings[words.fold(item)] == 1

    pairs = set[tuple[str, str]]()
    for first, seconds in following.items():
        # "Park, north" and "Park, south" may share their start.
        is_continued = all(map(goes_on, seconds))
        are_its_own = all(second and preceding[second] == {first} for second in seconds)
        is_inseparable = are_its_own and len(set(seconds)) == 1 and len(seconds) > 2
        if is_continued and are_its_own and len(seconds) > 1:
            pairs.update((first, second) for second in seconds)
        elif ((is_continued and are_its_own) or is_inseparable) and not words.is_time_of_day(first):
            warnings.append(
                f"{first!r:.50} and {seconds[0]!r:.50} always come together, and are read as two options; "
                "if they are one, replace the comma in its name"
            )
    return pairs


def _rejoined(items: list[str], pairs: set[tuple[str, str]]) -> list[str]:
    whole = items[:1]
    for pair in itertools.pairwise(items):
        whole.append(f"{whole.pop()}, {pair[1]}" if pair in pairs else pair[1])
    return whole


def _are_lists(lists: Sequence[list[str]]) -> bool:
    """Whether some item comes both first and later, which the parts of names such as "Doe, Jo" do not."""
    return bool({items[0] for items in lists if items} & {item for items in lists for item in items[1:]})


def _asks_for_order(label: str) -> bool:
    return bool(re.search("rank|order|prefer", label.lower()))


def applies_to_ranking(frame: LabelledRows, roles: Sequence[Role], keys: Keys, remarks: Remarks) -> bool:
    """Whether a lone column of choices holds a ranking in each cell, and not one name."""
    if keys.layout or len(places := having(roles, "choice")) != 1:
        return keys.layout == "list"
    cells, label = frame.distinct(places[0]), frame.labels[places[0]]
    separator, lists = _separator(cells), _lists(cells)
    as_list = SuggestedKeys("If each cell is a ranking", {"layout": "list"})
    if max(map(len, lists), default=0) < 2 and not any(cell.endswith(";") for cell in cells):
        return False
    if not _are_lists(lists) and separator in ",\n":
        if max(map(len, lists)) > 2 or len({items[0] for items in lists if items}) < len(lists):
            remarks.doubt(f"a cell such as {max(sorted(cells), key=len)!r:.50} is read as one name", as_list)
        return False
    pairs = {pair for items in lists[:1000] for pair in itertools.combinations(items[:30], 2)}
    reordered = any((second, first) in pairs for first, second in pairs)
    if reordered or separator == ">" or _asks_for_order(label):
        return True
    raise Unclear(
        f"the lists in the column {label!r} all keep one order, so they may be ticked boxes and not rankings",
        [as_list, SuggestedKeys("If each cell is one name", {"layout": "rows"})],
    )


def suggested_keys(frame: LabelledRows, roles: Sequence[Role], keys: Keys) -> SuggestedKeys | None:
    """This layout, for a table whose cells fit no other. It is sure where one question's cells plainly hold lists."""
    places = having(roles, "answer")
    cells = {cell for place in places for cell in frame.filled(place)}
    questions = {words.question(frame.labels[place]) for place in places}
    if keys.layout or not cells:
        return None
    lists = _lists(cells)
    one_question = len(places) == 1 or (len(questions) == 1 and "" not in questions)
    timed = all(words.is_time_of_day(item) for items in lists for item in items)
    if not (one_question or timed or _are_lists(lists)):
        return None
    if any(words.looks_like_data(item) for items in lists for item in items):
        return None
    plainly = _are_lists(lists) or all(cell.endswith(";") for cell in cells)
    plainly = plainly or (max(map(len, lists)) > 1 and timed)
    # Where everyone lists everything, the order must be what matters.
    is_ranking = len({frozenset(items) for items in lists}) == 1 < len(lists)
    is_ranking = is_ranking or bool(re.search("rank|order", frame.labels[places[0]].lower()))
    sure = one_question and plainly and not is_ranking
    return SuggestedKeys("If a cell lists the options that she accepts", {"layout": "list"}, sure)


def reshape(
    frame: LabelledRows, roles: Sequence[Role], remarks: Remarks, ranked: bool
) -> tuple[LabelledRows, list[Role], list[Role]]:
    """A frame with a column for each choice or else each option, its roles, and the roles to show."""
    places, kept = having(roles, "answer", "choice"), having(roles, "name", "own", "weight")
    if not places or (ranked and len(places) > 1):
        raise InputError("the lists must be in one column; pick it with --set columns=LABEL")
    separator = _separator(set().union(*map(frame.distinct, places)))
    speller, pairs = Speller(remarks.warnings), set[tuple[str, str]]()
    if separator == "," and len(places) == 1:
        split = Memory(lambda cell: _split(cell, separator))
        pairs = _parts_of_names([split[row[places[0]]] for row in frame.rows], [] if ranked else remarks.warnings)
        remarks.notes += [f"{', '.join(pair)!r:.70} as one option" for pair in sorted(pairs)[:3]]

    def items(cells: tuple[str, ...]) -> tuple[str, ...]:
        if len(places) == 1:
            named = _rejoined(_split(cells[0], separator), pairs)
            return tuple(named if ranked else map(speller.spell, named))
        # A grid of boxes has a column for each day, and lists the hours.
        days = (frame.labels[place].rpartition("[")[2].rstrip("]") for place in places)
        hours = zip(days, cells, strict=True)
        return tuple(speller.spell(f"{day} {item}") for day, cell in hours for item in _split(cell, separator))

    answers_of, facts_of = picker(places), picker(kept)
    listed = {cells: items(cells) for cells in dict.fromkeys(map(answers_of, frame.rows))}
    if ranked:
        labels = [f"choice {number + 1}" for number in range(max(map(len, listed.values())))]
    else:
        labels = list(dict.fromkeys(item for own in listed.values() for item in own))
    within(len(frame.rows) * len(labels), MOST_CELLS, "cells (people times options)")
    spread = {
        cells: padded(own, len(labels)) if ranked else tuple("yes" if label in own else "" for label in labels)
        for cells, own in listed.items()
    }
    rows = [facts_of(row) + spread[answers_of(row)] for row in frame.rows]
    wide = attrs.evolve(
        frame, labels=[*(frame.labels[place] for place in kept), *labels], rows=rows, column_word="option"
    )
    shown = [Role("answer", "a list of options") if place in places else role for place, role in enumerate(roles)]
    return wide, [*(roles[place] for place in kept), *[CHOICE if ranked else ANSWER] * len(labels)], shown
