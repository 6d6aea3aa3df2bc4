"""The roles of columns where the answers are rankings: which are choices, which are ranks, and of which question."""

import collections
import itertools
from collections.abc import Callable, Sequence

import attrs

from mechcheck._tables import ranks, words
from mechcheck._tables.choice_labels import choice_labels
from mechcheck._tables.frame import CHOICE, LabelledRows
from mechcheck._tables.keys import SuggestedKeys, Unclear, find
from mechcheck._tables.layouts import long, transposed
from mechcheck._tables.roles import Columns, warn_of_unknown_columns
from mechcheck._tables.words import bare, fold, some


def _only(columns: Columns, places: Sequence[int], meaning: str) -> SuggestedKeys:
    """The suggestion that reads just these columns, by their common start where that names no other."""
    letters = zip(*(columns.labels[place][:40] for place in places), strict=False)
    start = "".join(each[0] for each in itertools.takewhile(lambda each: len(set(each)) == 1, letters))
    pattern = start.partition(",")[0].rstrip(" [(-:") + "*"
    short = len(places) > 1 and pattern.isprintable() and set(find([pattern], columns.labels)[0]) == set(places)
    return SuggestedKeys(meaning, {"columns": pattern if short else columns.spell(places)})


def _refuse_races(columns: Columns, races: dict[str, list[int]]) -> None:
    suggestions = []
    for name, places in races.items():
        label = columns.labels[places[0]]
        as_typed = label[: len(name) or None] if fold(label).startswith(name) else name
        suggestions.append(_only(columns, places, f"For {as_typed!r:.70}"))
    raise Unclear(f"it holds {len(races)} races or questions, and one is read at a time", suggestions)


def _by_question(columns: Columns, places: Sequence[int]) -> dict[str, list[int]]:
    questions = collections.defaultdict(list)
    for place in places:
        questions[words.question(columns.labels[place])].append(place)
    return questions


def _labelled_choices(columns: Columns) -> list[int]:
    """The columns whose labels say first, second and so on, where the cells can be the options chosen."""
    frame, labels, answers = columns.frame, columns.labels, columns.answers
    places = [place for place in answers if words.position(labels[place]) is not None]
    if not places:
        numbered = [place for place in answers if labels[place].rpartition("[")[2].rstrip("]").isdecimal()]
        return numbered if any(ranks.holds_names(frame, place) for place in numbered) else []
    if any(ranks.holds_names(frame, place) for place in places):
        return places
    plainly = all(words.CHOICE.search(fold(labels[place])) for place in places)
    rest = [place for place in answers if place not in places and not words.is_about_a_person(labels[place])]
    if not rest:
        return places if plainly or not any(words.question(labels[place]) for place in places) else []
    # Numbers under "First" and "Second" could be the ranks of two options with those names.
    as_ranks = ranks.share(frame, answers, ranks.is_weak) >= ranks.MOSTLY
    return places if plainly or (len(places) > 1 and not as_ranks) else []


def _choices(columns: Columns, places: list[int]) -> None:
    frame, labels = columns.frame, columns.labels
    chosen = {fold(cell) for place in places for cell in frame.filled(place)} - words.NOTHING
    labelled = choice_labels(frame, places)
    positions = [each.position for each in labelled.values() if each.position is not None]
    # Marks for each option at each rank repeat the positions too. The check of plausibility refuses those.
    if len(set(positions)) < len(positions) and not (len(places) > 2 and words.are_marks(chosen)):
        races = collections.defaultdict(list)
        for place in places:
            races[labelled[place].question].append(place)
        if len(races) > 1:
            _refuse_races(columns, races)
        starts = [number for number, position in enumerate(positions) if position == positions[0]]
        runs = (places[start:stop] for start, stop in itertools.pairwise([*starts, len(places)]))
        _refuse_races(columns, {f"the columns from {run[0] + 1} on": run for run in runs})
    for place in [place for place in columns.answers if place not in places]:
        cells, label = {fold(cell) for cell in frame.filled(place)} - words.NOTHING, labels[place]
        if columns.chosen.get(place):
            places = sorted([*places, place])
        elif cells and cells <= chosen and ranks.holds_names(frame, place) and not words.is_about_a_person(label):
            raise Unclear(
                f"the column {label!r} names options, but its label does not say which choice it is",
                [
                    columns.without(place),
                    _only(columns, sorted([*places, place]), "To take the choices from left to right"),
                ],
            )
        else:
            if words.COUNT.fullmatch(words.spaced(label)):
                columns.remarks.doubt(f"the column {label!r} is left out", columns.as_weight(place))
            columns.ignore([place], "beside the choices")
    columns.give(places, CHOICE)


def _sharing_options(frame: LabelledRows, places: Sequence[int]) -> list[list[int]]:
    """The groups of several columns that name the same options, as the choices of one race do."""
    groups: list[tuple[list[int], set[str]]] = []
    for place in places:
        options = {cell for cell in frame.filled(place) if fold(cell) not in words.NOTHING | words.OVERVOTE}
        joined = [group for group in groups if not options.isdisjoint(group[1])]
        groups = [group for group in groups if group not in joined]
        members = sorted([place, *(other for others, _ in joined for other in others)])
        groups.append((members, options.union(*(named for _, named in joined))))
    return sorted(members for members, _ in groups if len(members) > 1)


def _names_without_order(columns: Columns, named: list[int]) -> None:
    """Columns of names whose labels give no order: one is a single choice, and several are separate questions."""
    frame, labels = columns.frame, columns.labels
    if columns.chosen and all(place in named or not frame.filled(place) for place in columns.answers):
        columns.give(columns.answers, CHOICE)
        return
    if suggestion := long.suggested_keys(frame, columns.roles, columns.keys):
        raise Unclear(f"the column {labels[named[0]]!r} holds names, and not ranks", [suggestion])
    facts = [place for place in columns.undecided if words.is_about_a_person(labels[place])]
    if len(columns.answers) == len(facts) + 1 and set(named) - set(facts):
        columns.ignore(facts, "about the person")
    if len(columns.answers) == 1:
        columns.give(columns.answers, CHOICE)
        return
    suggestions = [_only(columns, [place], f"For {labels[place]!r:.70} alone") for place in named if place not in facts]
    if len(columns.answers) - len(named) > 1:
        suggestions.insert(0, columns.without(*named))
    races = _sharing_options(frame, named)
    meanings = (
        ["To take the choices from left to right"]
        if len(races) == 1
        else [f"For the race from {labels[race[0]]!r:.70} on" for race in races]
    )
    suggestions[:0] = [_only(columns, race, meaning) for race, meaning in zip(races, meanings, strict=True)]
    raise Unclear(
        f"{frame.filled(named[0])[0]!r:.40} in the column {labels[named[0]]!r} is not a rank. The labels "
        f"({some([labels[place] for place in columns.answers])}) do not say which choice or question each column is",
        suggestions,
    )


def _strays(columns: Columns) -> None:
    """A column of numbers that spoils rankings which are sound without it, as a year does."""
    frame = columns.frame

    def sound(places: Sequence[int], test: Callable[[Sequence[int]], bool] = ranks.is_strict) -> float:
        return ranks.share(frame, places, test)

    def beyond(place: int) -> bool:
        given = ranks.ranks(frame.filled(place))
        return bool(given) and not any(1 <= rank <= len(columns.answers) for rank in given)

    open_ = [place for place in columns.answers if place not in columns.chosen]
    facts = [place for place in open_ if words.is_about_a_person(columns.labels[place])]
    rest = [place for place in columns.answers if place not in facts]
    tests = (ranks.is_strict, ranks.is_weak)
    if facts and len(rest) > 1 and any(sound(rest, t) >= ranks.MOSTLY > sound(columns.answers, t) for t in tests):
        if sound(columns.answers, ranks.is_weak) == 1:
            as_option = SuggestedKeys(
                "If it is an option, tied with others", {"columns": columns.spell(columns.answers)}
            )
            columns.remarks.doubt(f"the column {columns.labels[facts[0]]!r} is left out", as_option)
        columns.ignore(facts, "about the person")
    if sound(columns.answers) >= ranks.MOSTLY or len(columns.answers) > 200:
        return
    open_ = [place for place in open_ if place in columns.answers]
    far = [place for place in open_ if beyond(place) and not ranks.holds_names(frame, place)]
    rest = [place for place in columns.answers if place not in far]
    if far and len(rest) > 1 and sound(rest, ranks.is_weak) >= ranks.MOSTLY:
        raise Unclear(
            f"no number under {some([repr(columns.labels[place]) for place in far])} can be a rank "
            f"among {len(columns.answers)} options",
            [
                columns.without(*far),
                SuggestedKeys("If they are ranks all the same", {"columns": columns.spell(columns.answers)}),
            ],
        )
    odd = [place for place in open_ if len(open_) > 2 and sound(columns.beside(place)) == 1]
    if len(odd) == 1 and len(frame.rows) > 1:
        text = (
            f"the column {columns.labels[odd[0]]!r} is read as an option, but the ranks have no tie or gap without it"
        )
        columns.remarks.doubt(text, columns.without(*odd))


def _races(columns: Columns) -> None:
    """The ranks start from 1 again in each race."""
    frame, answers = columns.frame, columns.answers
    if ranks.share(frame, answers, ranks.is_strict) >= ranks.MOSTLY:
        return
    races = _by_question(columns, answers)
    ranked = {
        name: places
        for name, places in races.items()
        if len(places) > 1 and ranks.share(frame, places, ranks.is_strict) >= 0.5
    }
    if len(ranked) > 1:
        _refuse_races(columns, ranked)
    if columns.chosen:
        return
    for cut in range(2, min(len(answers) - 1, 50)):
        halves = answers[:cut], answers[cut:]
        complete = all(len(frame.filled(place)) == len(frame.sample) for place in answers)
        if complete and len(frame.rows) > 2 and all(ranks.share(frame, half, ranks.is_strict) == 1 for half in halves):
            text = f"the ranks start again at {columns.labels[answers[cut]]!r}, and are read as ties in one ranking"
            columns.remarks.doubt(text, _only(columns, halves[0], "If there are two races, for the first"))


def _transposed(columns: Columns) -> None:
    """Rankings that run down the columns."""
    frame, answers = columns.frame, columns.answers
    if columns.keys.layout or not ranks.run_down(frame, answers):
        return
    text = "the ranks count 1, 2, 3, … down the columns, and not along the rows"
    # In a small table with ties or gaps, that may be chance.
    is_large = len(frame.rows) > 2 and sum(1 for place in answers if frame.filled(place)) > 3
    if ranks.share(frame, answers, ranks.is_weak) < 0.5 or (
        is_large and not ranks.share(frame, answers, ranks.is_strict)
    ):
        raise Unclear(text, [transposed.TURNED, transposed.UPRIGHT])
    columns.remarks.doubt(f"{text}; each row is read as a person", transposed.TURNED)


def assign_ranked(columns: Columns) -> None:
    """Mark the columns of choices, or else leave as answers those that hold the ranks of one question."""
    frame = columns.frame
    if choices := _labelled_choices(columns):
        _choices(columns, choices)
        return
    if len(columns.answers) == 1 and any(map(words.explained_rank, frame.filled(columns.answers[0]))):
        # A lone column ranks nothing, so "1 - Agree" is an option there.
        columns.give(columns.answers, CHOICE)
        return
    named = [place for place in columns.answers if ranks.holds_names(frame, place)]
    numeric = [place for place in columns.answers if place not in named]
    if (
        len(numeric) == 1
        and not named
        and words.asks_for_one(columns.labels[numeric[0]])
        and len(frame.distinct(numeric[0])) > 1
    ):
        columns.give(numeric, CHOICE)
    elif named and (len(numeric) < 2 or ranks.share(frame, numeric, ranks.is_weak) < ranks.MOSTLY):
        _names_without_order(columns, named)
    elif named:
        cell, labels = frame.filled(named[0])[0], [columns.labels[place] for place in named]
        sure = all(words.is_about_a_person(label) or words.names_people(label) for label in labels)
        suggestion = attrs.evolve(columns.without(*named), sure=sure)
        raise Unclear(f"{cell!r:.40} in the column {labels[0]!r} is not a rank", [suggestion])
    else:
        _transposed(columns)
        _races(columns)
        _strays(columns)
        if not any(ranks.completes_rankings(frame, p, columns.beside(p)) for p in _odd_labels(columns)):
            warn_of_unknown_columns(columns)


def _odd_labels(columns: Columns) -> list[int]:
    return [
        place
        for place in columns.answers
        if place == columns.frame.first or words.is_about_a_person(bare(columns.labels[place]))
    ]
