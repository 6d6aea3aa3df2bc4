"""The order of a sample: a few seeded chunks of generated instances, the searches of plugins, and more chunks."""

from collections.abc import Iterator

from mechcheck._engine.dispatch import Dispatcher, Job
from mechcheck._engine.evidence import Evidence
from mechcheck._engine.method import Method
from mechcheck._judge.property import kind_of
from mechcheck._judge.spec import AuditSpec
from mechcheck._methods.sampling.batched import batch_jobs
from mechcheck._methods.sampling.hunt import CHUNK, chunks, run_chunk, run_search

_PLUGGED_SHARE = {False: 0.15, True: 0.03}
"""By whether the mechanism is batched. A plugin's search makes its calls one by one."""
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
        cases = dispatcher.budget.cases
        share = max(1, int(cases * _PLUGGED_SHARE[dispatcher.spec.mechanism.batched]))
        early: list[Job] = [(run_chunk, number, CHUNK) for number in _EARLY_CHUNKS[: int(cases * _EARLY_SHARE / CHUNK)]]
        plugged: list[Job] = [(run_search, place, share) for place in range(len(dispatcher.spec.searches))]
        if dispatcher.spec.mechanism.batched:
            early = [*batch_jobs(dispatcher.spec, cases)]
        for evidence in dispatcher.each([*early, *plugged]):
            yield evidence
            if evidence.settles:
                return
        # Small sizes count against the budget. An attempt at a whole space, which may be far larger, does not.
        listed = sum(each.listed for each in dispatcher.earlier)
        spent = sum(each.sampled for each in dispatcher.earlier) + (listed if listed <= cases / 2 else 0)
        yield from dispatcher.each(chunks(cases - spent))
