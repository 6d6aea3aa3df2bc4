"""The stages of the search, smallest parts first, and what a worker does for one."""

import collections
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import attrs

from mechcheck._synthesis.answering import impossibility, solved
from mechcheck._synthesis.parts.boxes import Proposal, boxes, cubes, whole_smaller_size
from mechcheck._synthesis.parts.screen import screened
from mechcheck._synthesis.parts.terrain import Terrain
from mechcheck._synthesis.question import Question
from mechcheck._synthesis.result import ProofResult
from mechcheck._types.dice import Dice


class Stage(NamedTuple):
    """`propose` takes a terrain and `dice`. Its budget counts work and not time, so the clock can only cut it short."""

    propose: Callable[..., Iterator[Proposal]]
    in_every_order: bool = False
    """It makes up for multisets, which show a property that minds the order of the agents only one order."""


STAGES = (
    Stage(partial(boxes, limit=400, budget=10_000)),
    Stage(partial(boxes, limit=4000, budget=40_000)),
    *(Stage(partial(screened, types=types)) for types in range(2, 7)),
    Stage(partial(boxes, limit=4000, budget=40_000), in_every_order=True),
    Stage(partial(cubes, budget=100_000)),
    Stage(partial(boxes, limit=30_000, budget=200_000)),
    *(Stage(partial(screened, types=types)) for types in range(7, 9)),
    Stage(partial(boxes, limit=120_000, budget=1)),
    Stage(partial(whole_smaller_size, limit=600_000)),
)


def search_stage(question: Question, so_far: ProofResult, stage: int) -> ProofResult:
    """The answer so far, with the parts of one more stage; or else an impossibility that one of those holds."""
    terrain = Terrain(question.resolved().for_parts())
    propose, in_every_order = STAGES[stage]
    if not terrain.largest or (in_every_order and (not terrain.multisets or terrain.question.allows_multisets)):
        return so_far
    if in_every_order:
        terrain.multisets = False
    tried = collections.Counter({(each["agents"], each["types"]): each["count"] for each in so_far.parts})

    def with_parts() -> ProofResult:
        parts = [{"agents": agents, "types": types, "count": count} for (agents, types), count in sorted(tried.items())]
        return attrs.evolve(so_far, parts=parts, agents=list(terrain.largest[0].frame.agents))

    for proposal in propose(terrain, dice=Dice.seeded((question.seed, stage))):
        tried[proposal.agents, proposal.types] += 1
        if proposal.spots and (problem := terrain.problem(proposal.spots)).instances:
            solution = solved(problem)
            if solution.answer == "impossible":
                return impossibility(attrs.evolve(with_parts(), multisets=terrain.multisets), [solution])
    return with_parts()
