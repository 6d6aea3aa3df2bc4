"""Making a counterexample small: fewer agents, then fewer options, simpler facts, and simpler types."""

import contextlib
import math
from collections.abc import Callable, Iterator
from typing import Any

from mechcheck._base.values import freeze, numbers_in
from mechcheck._judge.property import Case
from mechcheck._model.instance import Instance
from mechcheck._model.space import Space
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime

_MOST_ATTEMPTS = 6000


def _edited(case: Case, edit: Callable[[Instance], Any], agents: tuple[int, ...] | None = None) -> list[Case]:
    instance = edit(case.instance)
    reported = None if case.reported is None else edit(case.reported)
    if instance is None or (reported is None and case.reported is not None):
        return []
    return [Case(instance, reported, case.agents if agents is None else agents)]


def _without_agents(space: Space, case: Case, gone: range) -> list[Case]:
    for agent in reversed(gone):
        if case.agents == (agent,):
            continue
        agents = tuple(each - (each > agent) for each in case.agents if each != agent)
        if not (smaller := _edited(case, lambda i, a=agent: space.setting.without_agent(i, a), agents)):  # type: ignore[misc]
            return []
        case = smaller[0]
    return [case]


def _fewer(space: Space, case: Case) -> Iterator[Case]:
    count = len(case.instance.agents)
    for width in dict.fromkeys([*(count >> shift for shift in range(1, count.bit_length())), 1]):
        for start in reversed(range(0, count, width)):
            candidates = _without_agents(space, case, range(start, min(count, start + width)))
            yield from (each for each in candidates if len(each.instance.agents) < count)
    for agent in case.agents if len(case.agents) > 1 and case.reported else ():
        assert case.reported is not None
        honest = case.reported.with_report(agent, case.instance.types[agent])
        yield Case(case.instance, honest, tuple(each for each in case.agents if each != agent))
    for option in reversed(range(len(case.instance.options))):
        yield from _edited(case, lambda i, o=option: space.setting.without_option(i, o))  # type: ignore[misc]
    for simpler in space.setting.simpler_facts(case.instance):
        yield Case(simpler, case.reported and simpler.with_types(case.reported.types), case.agents)


def _mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    if type(value) in (int, float):
        return change(value)
    return type(value)(_mapped(item, change) for item in value) if type(value) in (tuple, list) else value


def _with_all(case: Case, change: Callable[[Any], Any]) -> list[Case]:
    return _edited(case, lambda instance: instance.with_types(tuple(map(change, instance.types))))


def _together(space: Space, case: Case) -> Iterator[Case]:
    """Changes of many numbers at once, which keep the ties and the order that a flaw may need."""
    everyone = [*case.instance.types, *(case.reported.types if case.reported else ())]
    numbers = sorted({n for n in numbers_in(everyone) if type(n) in (int, float) and 0 < n < math.inf})
    if numbers and numbers[-1] != len(numbers):
        ranks = {number: rank + 1 for rank, number in enumerate(numbers)}
        changes: list[Callable[[Any], Any]] = [
            lambda n: type(n)(ranks.get(n, n)),
            lambda n: type(n)(round(n)) if abs(n) < math.inf else n,
            *(lambda n, d=divisor: n // d if n > 0 else n for divisor in (1000, 10, 2)),
            *(lambda n, s=int(numbers[0]) >> k: n - s if n > 0 else n for k in range(6)),
        ]
        for change in changes:
            yield from _with_all(case, lambda type_, c=change: _mapped(type_, c))  # type: ignore[misc]
    keys = list(map(freeze, everyone))
    for agent, type_ in enumerate(case.instance.types):
        if keys.index(keys[agent]) == agent and keys.count(keys[agent]) > 1 + bool(case.reported):
            for simpler in space.setting.reports(case.instance, agent, space.region).simpler(type_):
                yield from _with_all(case, lambda t, s=simpler, k=keys[agent]: s if freeze(t) == k else t)  # type: ignore[misc]


def _simpler_type(space: Space, case: Case, agent: int) -> Iterator[Case]:
    types = space.setting.reports(case.instance, agent, space.region)
    truth, reported = case.instance.types[agent], case.reported
    if reported is not None and freeze(reported.types[agent]) != freeze(truth):
        for simpler in types.simpler(truth):
            yield Case(case.instance.with_report(agent, simpler), reported, case.agents)
        for simpler in [truth, *types.simpler(reported.types[agent])]:
            yield Case(case.instance, reported.with_report(agent, simpler), case.agents)
    else:
        for simpler in types.simpler(truth):
            yield from _edited(case, lambda instance, s=simpler: instance.with_report(agent, s))  # type: ignore[misc]


class _Shrinker:
    def __init__(self, space: Space, case: Case, fails: Callable[[Case], bool]) -> None:
        self.space, self.best, self.fails = space, case, fails
        self.seen = {self._key(case)}

    def _key(self, case: Case) -> Any:
        facts = freeze(self.space.setting.fields(case.instance))
        return facts, case.reported and freeze(case.reported.types), case.agents

    def _takes(self, case: Case) -> bool:
        HEARTBEAT.beat()
        if len(self.seen) > _MOST_ATTEMPTS:
            raise OutOfTime
        if not all(self.space.holds(each) for each in (case.instance, case.reported) if each is not None):
            return False
        if (key := self._key(case)) in self.seen:
            return False
        self.seen.add(key)
        return self.fails(case)

    def repeat(self, candidates: Callable[..., Iterator[Case]], *more: Any) -> None:
        while found := next(filter(self._takes, candidates(self.space, self.best, *more)), None):
            self.best = found


def shrink(space: Space, case: Case, fails: Callable[[Case], bool]) -> Case:
    shrinker, before = _Shrinker(space, case, fails), None
    with contextlib.suppress(OutOfTime):
        while shrinker.best is not before:
            before = shrinker.best
            shrinker.repeat(_fewer)
            shrinker.repeat(_together)
            for agent in range(len(shrinker.best.instance.agents)):
                shrinker.repeat(_simpler_type, agent)
    return shrinker.best
