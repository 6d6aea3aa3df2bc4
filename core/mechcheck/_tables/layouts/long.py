"""A row for each answer: a person, an option, and what she says of it."""

from collections.abc import Sequence

import attrs

from mechcheck._base.errors import InputError
from mechcheck._tables import ranks, repeats, words
from mechcheck._tables.frame import ANSWER, LabelledRows, Role, having, picker
from mechcheck._tables.keys import Keys, SuggestedKeys, Unclear
from mechcheck._tables.limits import MOST_CELLS, within
from mechcheck._tables.spelling import Speller
from mechcheck._tables.words import some

_MEANING = "If each row is one answer of a person"


def _holds_options(frame: LabelledRows, place: int) -> bool:
    return ranks.holds_names(frame, place) and not any(map(words.looks_like_data, frame.filled(place)))


def _option_first(frame: LabelledRows, places: Sequence[int]) -> list[int]:
    def evidence(place: int) -> tuple[bool, bool, bool]:
        label = frame.labels[place]
        return _holds_options(frame, place), words.names_options(label), words.spaced(label) not in words.VALUE

    return sorted(places, key=evidence, reverse=True)


def _people_repeat(frame: LabelledRows, roles: Sequence[Role]) -> bool:
    rows = frame.rows[:5000]
    names = list(map(picker(having(roles, "name", "group")), rows))
    return any(map(any, map(picker(having(roles, "name")), rows))) and len(set(names)) < len(names)


def applies(frame: LabelledRows, roles: Sequence[Role], keys: Keys) -> bool:
    """Whether the user or the labels say so. Options that are numbers show it in no other way."""
    if keys.layout or len(places := having(roles, "answer")) != 2:
        return keys.layout == "long"
    option, value = (frame.labels[place] for place in _option_first(frame, places))
    holds_options = words.names_options(option) or words.numbers_submissions(option)
    return holds_options and words.spaced(value) in words.VALUE and _people_repeat(frame, roles)


def suggested_keys(frame: LabelledRows, roles: Sequence[Role], keys: Keys) -> SuggestedKeys | None:
    """This layout, for a table whose cells fit no other. It is sure where people come again, with other options."""
    places = _option_first(frame, having(roles, "answer"))
    if keys.layout or len(places) != 2 or not having(roles, "name"):
        return None
    option, value = places
    if (
        not _holds_options(frame, option)
        or _holds_options(frame, value)
        or words.is_about_a_person(frame.labels[option])
    ):
        return None
    pairs = list(map(picker([*having(roles, "name", "group"), option]), frame.rows[:5000]))
    people = {pair[:-1] for pair in pairs}
    # One name that comes twice among many may be two people.
    sure = len(set(pairs)) == len(pairs) >= 1.3 * len(people) and _people_repeat(frame, roles)
    likely = _people_repeat(frame, roles) or words.spaced(frame.labels[value]) in words.VALUE - {"rank"}
    return SuggestedKeys(_MEANING, {"layout": "long"}, sure) if sure or (likely and frame.repeats(option)) else None


def reshape(
    frame: LabelledRows, roles: Sequence[Role], speller: Speller, replaces: repeats.Replaces | None
) -> tuple[LabelledRows, list[Role], list[Role]]:
    """A frame with a row for each person, its roles, and the roles to show for the columns as they were."""
    answers, kept = having(roles, "answer"), having(roles, "name", "own", "weight")
    if not 1 <= len(answers) <= 2 or not having(roles, "name"):
        raise InputError(
            "a long table has a column for the person, one for the option and one for the answer. "
            f"Here the columns of answers are {some([frame.labels[place] for place in answers], 8) or 'missing'}. "
            "Pick the right ones with --set name and --set columns"
        )
    option, *value = _option_first(frame, answers)
    name_of, facts_of = picker(having(roles, "name")), picker(kept)
    people: dict[tuple[str, ...], int] = {}
    options: dict[str, int] = {}
    firsts, cells, lines = list[int](), dict[tuple[int, int], str](), dict[tuple[int, int], int]()
    for place, (row, number) in enumerate(zip(frame.rows, frame.numbers, strict=True)):
        where = f"{frame.row_word} {number} ({' '.join(name_of(row)) or 'no name'})"
        if not any(name_of(row)) or (not row[option] and value and row[value[0]]):
            raise InputError(f"{where} lacks its person or its option; fill it in")
        person = people.setdefault(tuple(map(words.essence, name_of(row))), len(people))
        if person == len(firsts):
            firsts.append(place)
        for fact in having(roles, "own", "weight"):
            if row[fact] not in ("", frame.rows[firsts[person]][fact]):
                raise InputError(f"{where} changes her {frame.labels[fact]}; give it on her first row")
        if not row[option]:
            continue
        cell = person, len(kept) + options.setdefault(speller.spell(row[option]), len(options))
        answer = row[value[0]] if value else "yes"
        if cells.setdefault(cell, answer) != answer:
            if replaces is None:
                cause = f"{where} answers for {row[option]} again, after {frame.row_word} {lines[cell]}; keep one"
                raise Unclear(cause, repeats.offers(frame, value))
            if not replaces((answer,), (cells[cell],)):
                continue
        cells[cell], lines[cell] = answer, number
    within(len(people) * len(options), MOST_CELLS, "cells (people times options)")
    rows = [[*facts_of(frame.rows[place]), *[""] * len(options)] for place in firsts]
    for (person, place), answer in cells.items():
        rows[person][place] = answer
    labels = [*(frame.labels[place] for place in kept), *options]
    wide = attrs.evolve(
        frame.only(firsts), labels=labels, rows=list(map(tuple, rows)), column_word="option", cell_numbers=lines
    )
    shown = [Role("answer", "option") if place == option else role for place, role in enumerate(roles)]
    return wide, [*(roles[place] for place in kept), *[ANSWER] * len(options)], shown
