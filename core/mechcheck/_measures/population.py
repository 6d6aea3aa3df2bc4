"""Inside a worker: the profiles of one size, and how likely each is."""

import itertools
import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from mechcheck._base.errors import InputError
from mechcheck._engine.task import Unaskable, kept_between_tasks
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.prior import FinitePrior, Prior, Priors, uniform
from mechcheck._model.profiles import ProfileIndex
from mechcheck._model.space import VALUES, Space, show_size
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import MOST_LISTED
from mechcheck._workers.heartbeat import HEARTBEAT

_MOST_FRAMES = 20_000
_ATTEMPTS = 5000


def _size_and_frames(space: Space) -> tuple[dict[str, int], list[Instance]]:
    try:
        if (size := space.largest_inhabited()) is not None:
            return size, list(itertools.islice(space.frames(size), _MOST_FRAMES + 1))
    except InputError as error:
        raise Unaskable(str(error)) from error
    within = f", in the domain {', '.join(sorted(space.region.domains))}" if space.region.domains else ""
    raise Unaskable(f"the setting {space.setting.name} has no instance of {show_size(space.largest())}{within}")


class Population:
    """Each choice of public facts is equally likely, and so is each type unless the setting has a prior."""

    def __init__(self, trial: Trial) -> None:
        self.space, self.seed = trial.space, trial.question.seed
        if not self.space.setting.lists_parameters(self.space.region):
            raise Unaskable(
                "a parameter of this setting has infinitely many values. Give it one, with --set NAME=VALUE"
            )
        self.size, self.frames = _size_and_frames(self.space)
        self.lists_frames = len(self.frames) <= _MOST_FRAMES
        """Otherwise they are drawn by the setting's generator."""
        self._uniform: dict[int, tuple[Types, Prior | None]] = {}

    def stated_prior(self, frame: Instance, agent: int) -> Prior | None:
        """The prior that the setting's author gave, if she gave one."""
        stated = self.space.stated_prior(frame, agent)
        if stated is not None and VALUES in self.size:
            raise Unaskable(f"this setting has a prior of its own, so --size {VALUES} does not apply")
        return stated

    def prior(self, frame: Instance, agent: int) -> Prior:
        """The distribution of an agent's type."""
        if (stated := self.stated_prior(frame, agent)) is not None:
            return stated
        whole = self.space.reports(frame, agent)
        if id(whole) not in self._uniform:
            if len(self._uniform) > len(frame.agents):
                self._uniform.clear()
            self._uniform[id(whole)] = whole, uniform(self.space.types(frame, agent, self.size))
        if (prior := self._uniform[id(whole)][1]) is None:
            takes_a_prior = isinstance(self.space.setting, Priors)
            advice = "Give mechcheck.setting a prior=" if takes_a_prior else "Try a smaller --size"
            raise Unaskable(
                f"the types cannot be drawn with equal chances, as they are unbounded or more than {MOST_LISTED:,}. "
                f"{advice}"
            )
        return prior

    def support(self, frame: Instance) -> int | None:
        """How many of a frame's profiles can occur, if they can be listed."""
        counts = []
        for agent in range(len(frame.agents)):
            if self.stated_prior(frame, agent) or self.space.types(frame, agent, self.size).has_at_most(MOST_LISTED):
                counts.append(len(self.prior(frame, agent).chances or ()))
            else:
                counts.append(self.space.types(frame, agent, self.size).count or 0)
        return math.prod(counts) if all(counts) else None

    def finite_prior(self, frame: Instance, agent: int) -> FinitePrior:
        """The prior, in a frame that has a `support`."""
        return cast(FinitePrior, self.prior(frame, agent))

    def listed(self, frame: Instance, span: range) -> Iterator[tuple[Instance, float]]:
        """Some of the profiles that can occur, with their probabilities."""
        index = ProfileIndex([self.finite_prior(frame, agent).chances for agent in range(len(frame.agents))])
        for drawn in index.profiles(span):
            types, chances = zip(*drawn, strict=True)
            if self.space.admits(instance := frame.with_types(types)):
                yield instance, float(math.prod(chances))

    def _frame(self, random: np.random.Generator) -> Instance:
        model = self.frames[0]
        if self.lists_frames:
            return self.frames[random.integers(len(self.frames))]
        dice = Dice.seeded(int(random.integers(1 << 62)))
        for _ in range(_ATTEMPTS):
            frame = self.space.generate(dice)
            if (len(frame.agents), len(frame.options)) == (len(model.agents), len(model.options)):
                return frame
        raise Unaskable(f"the public facts of {show_size(self.size)} are too many to list; fix some with --set")

    def _draws(self, random: np.random.Generator, count: int) -> Iterator[Instance]:
        frames = self.frames * count if len(self.frames) == 1 else [self._frame(random) for _ in range(count)]
        for _, group in itertools.groupby(frames, key=id):
            HEARTBEAT.beat()
            frame, *others = group
            columns = [self.prior(frame, a).draw(random, 1 + len(others)) for a in range(len(frame.agents))]
            yield from map(frame.with_types, zip(*columns, strict=True))

    def sample(self, chunk: int, count: int) -> list[Instance]:
        """Independent profiles of the domain. They depend on the seed and the chunk, and not on any mechanism."""
        random = generator(self.seed, "profiles", chunk)
        found: list[Instance] = []
        for _ in range(_ATTEMPTS):
            found += filter(self.space.admits, self._draws(random, count))
            if len(found) >= count:
                return found[:count]
        raise Unaskable("hardly any profile of the prior lies in the domain; try a smaller --size")


def generator(*labels: object) -> np.random.Generator:
    """A generator that is the same in every process."""
    return np.random.default_rng(Dice.seeded(labels).below(1 << 62))


def population_of(trial: Trial) -> Population:
    """That of the trial's mechanism."""
    return kept_between_tasks(trial, Population, lambda: Population(trial))
