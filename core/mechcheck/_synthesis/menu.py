"""A found mechanism for people: a table in which profiles with equal entries share a row."""

import collections
from collections.abc import Sequence
from typing import Any, TypeAlias, cast

from mechcheck._base.numbers import show_exact
from mechcheck._model.setting import who
from mechcheck._synthesis.frames import NumberedFrame
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.saved import Entry, allocation_of
from mechcheck._workers.heartbeat import HEARTBEAT

MOST_ROWS = 200

MenuRow: TypeAlias = tuple[tuple[int, ...], ...]
"""For each agent, the places of some of her types. It stands for all their combinations."""


def _merged_rows(boxes: Sequence[MenuRow]) -> list[MenuRow]:
    """Fewer boxes with the same profiles: those that differ in one agent's types become one."""
    for agent in reversed(range(len(boxes[0]))):
        HEARTBEAT.beat()
        groups: dict[tuple[MenuRow, MenuRow], list[int]] = collections.defaultdict(list)
        for box in boxes:
            groups[box[:agent], box[agent + 1 :]] += box[agent]
        boxes = [(*before, tuple(sorted(own)), *after) for (before, after), own in groups.items()]
    return list(boxes)


def _boxes(problem: Problem, frame: NumberedFrame, entries: Sequence[Entry]) -> list[tuple[MenuRow, Entry, int]]:
    """Each row's profiles and entry, with one profile that has that entry."""
    by_entry: dict[Entry, list[MenuRow]] = collections.defaultdict(list)
    for profile in frame.profiles:
        types = zip(frame.index.places, problem.instances[profile].types, strict=True)
        by_entry[entries[profile]].append(tuple((cast(int, places.of(type_)),) for places, type_ in types))
    examples = {entries[profile]: profile for profile in frame.profiles}
    return sorted((box, entry, examples[entry]) for entry, boxes in by_entry.items() for box in _merged_rows(boxes))


def _types_cell(problem: Problem, frame: NumberedFrame, agent: int, places: Sequence[int]) -> str:
    types = frame.index.types[agent]
    if len(places) == len(types) > 1:
        return "any type"
    return " | ".join(problem.setting.show_type(frame.instance, agent, types[place]) for place in places)


def _outcome_cell(problem: Problem, profile: int, entry: Entry) -> str:
    return problem.show(problem.instances[profile], allocation_of(problem.frame_of[profile], entry))


def _multiset_rows(problem: Problem, entries: Sequence[Entry]) -> list[list[str]]:
    rows = []
    for profile, instance in enumerate(problem.instances[:MOST_ROWS]):
        counts = collections.Counter(problem.setting.show_type(instance, 0, type_) for type_ in instance.types)
        types = "; ".join(f"{count} × {shown}" for shown, count in counts.items())
        rows.append([problem.setting.show_facts(instance), types, _outcome_cell(problem, profile, entries[profile])])
    return rows


def menu_rows(problem: Problem, entries: Sequence[Entry]) -> tuple[list[list[str]], int]:
    """The first rows, and how many there are. A row has the facts, the types, the outcome and any payments."""
    if problem.multisets:
        return _multiset_rows(problem, entries), len(entries)
    width, rows, count = len(problem.frames[0].instance.agents), list[list[str]](), 0
    for frame in problem.frames:
        boxes = _boxes(problem, frame, entries)
        count += len(boxes)
        for box, entry, profile in boxes[: MOST_ROWS - len(rows)]:
            types = [_types_cell(problem, frame, agent, places) for agent, places in enumerate(box)]
            absent = [""] * (width - len(types))
            unpaid = absent if entry.payments else []
            outcome, payments = _outcome_cell(problem, profile, entry), map(show_exact, entry.payments)
            rows.append([problem.setting.show_facts(frame.instance), *types, *absent, outcome, *payments, *unpaid])
    return rows, count


def menu_document(problem: Problem, parts: Sequence[tuple[list[list[str]], int]]) -> dict[str, Any]:
    """The rows of some problems, of which this is the first, under their headings."""
    instance = problem.frames[0].instance
    names = [who(instance, agent) for agent in range(len(instance.agents))]
    columns = ["given", *(["types"] if problem.multisets else names), "outcome"]
    if problem.question.has_money:
        columns += ["price"] if len(names) == 1 else [f"{name} pays" for name in names]
    rows = [row for own, _ in parts for row in own][:MOST_ROWS]
    # Facts that never change are among the grounds of the answer.
    first = 0 if len({row[0] for own, _ in parts for row in own}) > 1 else 1
    left_out = sum(count for _, count in parts) - len(rows)
    return {"columns": columns[first:], "rows": [row[first:] for row in rows], "left_out": left_out}
