"""A search whose instances Hypothesis generates."""

import contextlib
import itertools
import os
import random
from collections.abc import Iterator
from typing import Any

from mechcheck.extend import Dice, Hunt, Search, freeze

_EXAMPLES = 100
_DRAWN = 60
"""Hypothesis makes the first choices, which fix an instance's shape. It is slow, so a seed fills in the rest."""


@contextlib.contextmanager
def _independent_of_surroundings() -> Iterator[None]:
    """Hypothesis mixes in constants from whatever modules are loaded, and so differs between workers."""
    from hypothesis import configuration
    from hypothesis.internal.conjecture import providers
    from hypothesis.internal.constants_ast import Constants

    original = providers._get_local_constants
    providers._get_local_constants = Constants
    providers.CONSTANTS_CACHE.cache.clear()
    configuration.set_hypothesis_home_dir(os.devnull)
    try:
        yield
    finally:
        providers._get_local_constants = original
        configuration.set_hypothesis_home_dir(None)


def _scripts(hunt: Hunt) -> list[list[int]]:
    """Sequences of choices, each of which builds one instance."""
    from hypothesis import HealthCheck, Phase, given, seed, settings, strategies

    scripts: list[list[int]] = []
    quiet = settings(
        settings.get_profile("default"), max_examples=_EXAMPLES, database=None, deadline=None,
        phases=[Phase.generate], suppress_health_check=list(HealthCheck),
    )  # fmt: skip

    @seed(hunt.seed)
    @quiet
    @given(strategies.data())
    def collect(data: Any) -> None:
        script: list[int] = []
        rest = random.Random(len(scripts))

        def below(count: int) -> int:
            drawn = len(script) < _DRAWN
            script.append(data.draw(strategies.integers(0, count - 1)) if drawn else rest.randrange(count))
            return script[-1]

        hunt.generate(Dice(below))
        scripts.append(script)

    with _independent_of_surroundings():
        collect()
    return scripts


class HypothesisSearch(Search):
    name = "hypothesis"

    def __init__(self) -> None:
        self._corpora: dict[Any, tuple[Any, list[list[int]]]] = {}

    def find(self, hunt: Hunt) -> None:
        key = (id(hunt.setting), freeze(hunt.region.domains), freeze(dict(hunt.region.bounds)), hunt.region.small)
        key += (freeze(dict(hunt.region.parameters)), hunt.seed)  # type: ignore[assignment]
        if key not in self._corpora:
            self._corpora[key] = (hunt.setting, _scripts(hunt))
        for script in self._corpora[key][1]:
            choices = itertools.chain(script, itertools.repeat(0))
            if not hunt.propose(hunt.generate(Dice(lambda count, made=choices: next(made) % count))):  # type: ignore[misc]
                return
