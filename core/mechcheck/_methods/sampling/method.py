"""The order of a sample: a few seeded chunks of generated instances, the searches of plugins, and more chunks."""

import itertools
from collections.abc import Iterator
from functools import partial

from mechcheck._engine.dispatch import Dispatcher
from mechcheck._engine.evidence import Evidence
from mechcheck._engine.method import Method
from mechcheck._engine.task import Job
from mechcheck._judge.property import kind_of
from mechcheck._judge.spec import AuditSpec
from mechcheck._methods.sampling.batched import batch_jobs
from mechcheck._methods.sampling.hunt import CHUNK, chunks, run_chunk, run_search

_PLUGGED_SHARE = 0.15
_PLUGGED_SHARE_IF_BATCHED = 0.03
"""A plugin's search makes its calls one by one, so it gains nothing from batches."""
_EARLY_SHARE = 0.1
_EARLY_CHUNKS = range(-3, -9, -1)
"""Their seeds. Enumeration samples with -1 and -2."""


class Sampling(Method):
    """It can refute, and never verifies."""

    name = "sampling"

    def objection(self, spec: AuditSpec) -> str | None:
        if kind_of(spec.property) == "space":
            return f"{spec.property.name} speaks of a whole space, and a sample cannot judge it"
        return None

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        spec, cases = dispatcher.spec, dispatcher.budget.cases
        early: Iterator[Job[None]]
        if spec.mechanism.batched:
            early, share = batch_jobs(spec, cases), _PLUGGED_SHARE_IF_BATCHED
        else:
            seeds = _EARLY_CHUNKS[: int(cases * _EARLY_SHARE / CHUNK)]
            early, share = (partial(run_chunk, chunk=seed, cases=CHUNK) for seed in seeds), _PLUGGED_SHARE
        for_each = max(1, int(cases * share))
        plugged = (partial(run_search, place=place, cases=for_each) for place in range(len(spec.searches)))
        for evidence in dispatcher.each(itertools.chain(early, plugged)):
            yield evidence
            if evidence.settles:
                return
        # Small sizes count against the budget. An attempt at a whole space, which may be far larger, does not.
        listed = sum(each.listed for each in dispatcher.earlier)
        spent = sum(each.sampled for each in dispatcher.earlier) + (listed if listed <= cases / 2 else 0)
        yield from dispatcher.each(chunks(cases - spent))
