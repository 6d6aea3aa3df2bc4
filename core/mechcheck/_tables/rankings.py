"""Rankings from a reading: by ranks, or by a column for each choice."""

import itertools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, whole
from mechcheck._tables import markers, ranks, words
from mechcheck._tables.choice_labels import choice_labels
from mechcheck._tables.frame import TextRow, picker
from mechcheck._tables.keys import SuggestedKeys, Unclear
from mechcheck._tables.numerals import Numerals, is_number
from mechcheck._tables.reading import Reading
from mechcheck._tables.spelling import Speller
from mechcheck._tables.words import essence, some

T = TypeVar("T")
Tiers = list[list[str]]

_MOST_REMEMBERED = 50_000
_OVERVOTE: list[str] = []
_SCORES = SuggestedKeys("If they are scores, and more is better", {"ranks": "scores"})


def _each_once(function: Callable[[TextRow], T], rows: Iterable[TextRow]) -> list[T]:
    """The function of each row. Equal rows share one result, which saves time and memory in a large vote."""
    known: dict[TextRow, T] = {}
    results = []
    for row in rows:
        if (result := known.get(row)) is None:
            result = function(row)
            if len(known) < _MOST_REMEMBERED:
                known[row] = result
        results.append(result)
    return results


def _meanings(reading: Reading, places: Sequence[int], function: Callable[[str], T]) -> dict[str, T]:
    """What each distinct text in these columns stands for."""
    texts = dict.fromkeys(itertools.chain.from_iterable(map(picker(places), reading.frame.rows)))
    try:
        return {text: function(text) for text in texts}
    except InputError:
        # Once more and slowly, for the error with its row and column.
        reading.convert(reading.frame, places, function)
        raise


def by_choices(reading: Reading) -> tuple[tuple[str, ...], list[Tiers]]:
    """The options that the cells name, and each person's tiers of them."""
    frame, remarks = reading.frame, reading.remarks
    speller = Speller(remarks.warnings)

    def tier(text: str) -> list[str] | None:
        if words.SPREADSHEET_ERROR.fullmatch(text):
            raise InputError(f"{text} is a spreadsheet's error, and not an option; correct it or leave it blank")
        if essence(text) in words.OVERVOTE:
            return _OVERVOTE
        names = (name.strip() for name in text.split("|"))
        return list(dict.fromkeys(speller.spell(name) for name in names if essence(name) not in words.NOTHING)) or None

    tiers = _meanings(reading, reading.answers, tier)
    plain = {text for text, names in tiers.items() if names == [text]}
    cut, twice = set[int](), set[int]()

    def ballot(row: TextRow) -> Tiers:
        filled = list(filter(None, row))
        if len(plain.intersection(filled)) == len(filled):
            return list(map(tiers.__getitem__, filled))  # type: ignore[arg-type]
        ranking: Tiers = []
        seen: set[str] = set()
        for names in map(tiers.__getitem__, filled):
            if names is _OVERVOTE:
                cut.add(id(ranking))
                break
            if names and not seen.isdisjoint(names):
                twice.add(id(ranking))
                names = [name for name in names if name not in seen]
            if names:
                ranking.append(names)
                seen.update(names)
        return ranking

    ballots = _each_once(ballot, map(picker(_in_order(reading)), frame.rows))
    if cut:
        count = sum(id(each) in cut for each in ballots)
        remarks.warnings.append(f"an overvote ends its ballot ({count:,} in the file); the choices before it count")
    if twice:
        row = next(number for number, each in enumerate(ballots) if id(each) in twice)
        who = reading.name(frame, row) or f"{frame.row_word} {frame.numbers[row]}"
        remarks.warnings.append(f"{who} names a choice twice; wherever that happens, its higher place counts")
    for name in speller.names:
        if essence(name) in words.MISSING:
            remarks.doubt(f"{name!r} is read as an option", markers.as_blank(name, reading.keys))
    remarks.notes.append(f"the options named in the cells are {some(speller.names, 8)}")
    return speller.names, ballots


def _in_order(reading: Reading) -> list[int]:
    """The columns of choices, best first: by their labels if all say, or else from left to right."""
    labels = choice_labels(reading.frame, reading.answers)
    positions = {place: label.position for place, label in labels.items() if label.position is not None}
    return sorted(positions, key=positions.__getitem__) if len(positions) == len(reading.answers) else reading.answers


def _judge_numbers(reading: Reading, numbers: dict[str, Number | None]) -> None:
    """Refuse zeros that could mean two things, and warn of numbers that are more like scores than ranks."""
    frame, places = reading.frame, reading.as_cast
    ends = {number: end for text, number in numbers.items() if (end := (words.explained_rank(text) or (0, 0))[1])}
    given = [number for number in numbers.values() if number is not None]
    is_reversed = ends and (ends.get(min(given)) == -1 or (ends.get(max(given)) == 1 and ends.get(min(given)) != 1))
    if is_reversed or any(map(words.counts_merits, numbers)):
        raise Unclear("its words say that a higher number is better", [attrs.evolve(_SCORES, sure=True)])
    if 0 not in numbers.values():
        if ranks.share(frame, places, ranks.is_weak) < 0.5 and not reading.remarks.doubts and any(numbers.values()):
            reading.remarks.doubt(
                "the numbers do not count 1, 2, 3, …, but are read as ranks, where 1 is best", _SCORES
            )
        return
    zeros = {text for text, number in numbers.items() if number == 0}
    rows = [row for row in map(picker(places), frame.rows) if any(row)]
    one_each = all(sum(cell in zeros for cell in row) == 1 for row in rows)
    if one_each or ranks.share(frame, places, ranks.is_strict) < ranks.MOSTLY:
        given_by = [[number for cell in row if (number := numbers[cell]) is not None] for row in rows[:1000]]
        as_ranks = {
            ("If 0 is unranked, and 1 is best", "from-1"): [[rank for rank in row if rank] for row in given_by],
            ("If 0 is best", "from-0"): [[rank + 1 for rank in row] for row in given_by],
        }
        # A reading as ranks is offered only if most rows then count from 1.
        suggestions = [
            SuggestedKeys(meaning, {"ranks": key})
            for (meaning, key), ranked in as_ranks.items()
            if 2 * sum(ranks.is_weak(sorted(map(int, row))) for row in ranked) >= len(ranked)
        ]
        raise Unclear("its numbers include 0, and could be ranks or scores", [*suggestions, _SCORES])
    reading.remarks.notes.append("0 for unranked")


def by_ranks(reading: Reading, options: Sequence[str], numerals: Numerals, as_written: bool) -> list[Tiers]:
    """Each person's tiers, from a number under each option. With `as_written`, they are known to be ranks."""
    kind = reading.keys.ranks

    def number(text: str) -> Number | None:
        if essence(text) in words.NOTHING | words.OVERVOTE:
            return None
        if is_number(text):
            if kind == "scores":
                return numerals.read(text)
            try:
                return whole(numerals.read(text), "the rank (1 is best, and blank is unacceptable)")
            except InputError as error:
                raise Unclear(getattr(error, "cause", str(error)), [_SCORES]) from error
        if explained := words.explained_rank(text):
            return explained[0]
        if (position := words.position(text)) is None:
            raise InputError(f"{text[:40]!r} is not a rank; write 1 for the best, and leave blank what is unacceptable")
        return position

    numbers = _meanings(reading, reading.as_cast, number)
    if kind is None and not as_written:
        _judge_numbers(reading, numbers)
    if kind == "scores":
        order = {text: -score for text, score in numbers.items() if score is not None}
    else:
        order = {text: rank for text, rank in numbers.items() if rank is not None and (rank or kind == "from-0")}
    alone = [[option] for option in options]

    def ballot(row: TextRow) -> Tiers:
        ranked = sorted([(order[cell], place) for place, cell in enumerate(row) if cell in order])
        if len(dict(ranked)) == len(ranked):
            return [alone[place] for _, place in ranked]
        return [[options[place] for _, place in tier] for _, tier in itertools.groupby(ranked, lambda pair: pair[0])]

    return _each_once(ballot, map(picker(reading.answers), reading.frame.rows))


def without(ballots: Sequence[Tiers], excluded: Collection[str]) -> list[Tiers]:
    """The ballots as if these options had not been on them. Those that were one object still are."""
    shorter: dict[int, Tiers] = {}
    for ballot in ballots:
        if id(ballot) not in shorter:
            tiers = ([name for name in tier if name not in excluded] for tier in ballot)
            shorter[id(ballot)] = list(filter(None, tiers))
    return [shorter[id(ballot)] for ballot in ballots]
