"""Whether to sum over the prior or to sample it, and the tasks of each way."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from mechcheck._engine.task import Job, Tally
from mechcheck._judge.trial import Trial
from mechcheck._measures.pointwise import sum_listed, sum_sample
from mechcheck._measures.population import Population, population_of
from mechcheck._measures.sums import Part
from mechcheck._measures.tabled import sum_tables
from mechcheck._methods.enumeration.plan import SizePlan, plan_within
from mechcheck._model.space import VALUES

USUAL_PROFILES = 1000

_MOST_TABLED = 1_000_000
_FRAME_COST = 200
"""A table has a fixed cost, about that of this many profiles."""
_MOST_LISTED = 5000
_CHUNK = 64
_FIRST_CHUNKS = (2, 4, 8, 16, 32)
"""These are small, so that even a slow mechanism has some figures when the time is up."""


class Plan(NamedTuple):
    """`exact` holds the jobs that sum over the whole prior, if that can be done."""

    size: dict[str, int]
    prior: str
    exact: list[Job[Part]]


def sample_jobs(profiles: int) -> Iterator[Job[Part]]:
    """Jobs that draw this many profiles between them."""
    for chunk, length in enumerate(itertools.chain(_FIRST_CHUNKS, itertools.repeat(_CHUNK))):
        if profiles <= 0:
            return
        yield partial(sum_sample, chunk=chunk, count=min(length, profiles))
        profiles -= length


def count_sample_jobs(profiles: int) -> int:
    """How many there are of those. They may be far too many to list."""
    first = min(profiles, sum(_FIRST_CHUNKS))
    return len(list(sample_jobs(first))) + len(range(first, profiles, _CHUNK))


def _exact_jobs(population: Population, cases: int | None) -> list[Job[Part]]:
    if not population.lists_frames:
        return []
    supports = [population.support(frame) or 0 for frame in population.frames]
    if not all(supports) or sum(supports) > (cases or _MOST_TABLED):
        return []
    limit = max(_MOST_TABLED, (cases or 0) + _FRAME_COST * len(supports))
    tables: SizePlan | None = plan_within(population.space, population.size, limit, _FRAME_COST)
    if tables is not None:
        return [partial(sum_tables, frames=batch.frames) for batch in tables.batches(split=False)]
    if sum(supports) > (cases or _MOST_LISTED):
        return []
    return [
        partial(sum_listed, frame=frame, span=range(first, min(support, first + _CHUNK)))
        for frame, support in enumerate(supports)
        for first in range(0, support, _CHUNK)
    ]


def _in_words(population: Population) -> str:
    setting, frame = population.space.setting, population.frames[0]
    phrases = ["uniform types" if population.stated_prior(frame, 0) is None else "the setting's prior"]
    if VALUES in population.size:
        phrases.append("misreports keep to the same grid of values")
    if not population.lists_frames:
        phrases.append("the public facts are too many to list, and come from the setting's generator")
    elif len(population.frames) > 1:
        which = f" ({setting.listed_facts})" if setting.listed_facts else ""
        phrases.append(f"{len(population.frames):,} equally likely choices of the public facts{which}")
    elif facts := setting.show_facts(frame):
        phrases.append(f"given {facts:.200}")
    return "; ".join(phrases)


def make_plan(trial: Trial, tally: Tally, cases: int | None) -> Plan:
    """It depends on the setting and the region, and not on any mechanism."""
    population = population_of(trial)
    for agent in range(len(population.frames[0].agents)):
        population.prior(population.frames[0], agent)
    return Plan(population.size, _in_words(population), _exact_jobs(population, cases))
