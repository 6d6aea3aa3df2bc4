"""A search whose instances Hypothesis generates."""

import contextlib
import functools
import itertools
import os
import random
from collections.abc import Hashable, Iterator
from typing import Any

from mechcheck.extend import Dice, Hunt, Search, freeze

_EXAMPLES, _FEW_EXAMPLES = 100, 25
_DRAWN = 60
"""Hypothesis makes the first choices, which fix an instance's shape. It is slow, so a seed fills in the rest."""


class _UnknownVersion(Exception):
    """Hypothesis lacks the internals that we reach into. They may change in any release."""


@contextlib.contextmanager
def _independent_of_surroundings() -> Iterator[None]:
    """Hypothesis mixes in constants from whatever modules are loaded, and so differs between workers.

    It also refuses to run inside another of its tests, from which this worker may have been forked.
    """
    from hypothesis import configuration

    try:
        from hypothesis.control import _current_build_context
        from hypothesis.internal.conjecture import providers
        from hypothesis.internal.constants_ast import Constants

        original, no_constants = providers._get_local_constants, Constants()
        providers.CONSTANTS_CACHE.cache.clear()
    except (ImportError, AttributeError, TypeError) as error:
        raise _UnknownVersion from error
    providers._get_local_constants = lambda: no_constants
    configuration.set_hypothesis_home_dir(os.devnull)
    try:
        with _current_build_context.with_value(None):
            yield
    finally:
        providers._get_local_constants = original
        configuration.set_hypothesis_home_dir(None)


def _scripts(hunt: Hunt, examples: int) -> list[list[int]]:
    """Sequences of choices, each of which builds one instance."""
    from hypothesis import HealthCheck, Phase, given, seed, settings, strategies

    scripts: list[list[int]] = []
    choices_below = functools.cache(lambda count: strategies.integers(0, count - 1))
    quiet = settings(
        settings.get_profile("default"), max_examples=examples, database=None, deadline=None,
        phases=[Phase.generate], suppress_health_check=list(HealthCheck),
    )  # fmt: skip

    @seed(hunt.seed)
    @quiet
    @given(strategies.data())
    def collect(data: Any) -> None:
        script: list[int] = []
        rest = random.Random(len(scripts))
        # The same draws, without the notes and checks of `data.draw`, which take half of the time.
        draw = getattr(data, "conjecture_data", data).draw

        def below(count: int) -> int:
            drawn = len(script) < _DRAWN
            script.append(draw(choices_below(count)) if drawn else rest.randrange(count))
            return script[-1]

        hunt.generate(Dice(below))
        scripts.append(script)

    collect()
    return scripts


def _dice_from(script: list[int]) -> Dice:
    choices = itertools.chain(script, itertools.repeat(0))
    return Dice(lambda count: next(choices) % count)


class HypothesisSearch(Search):
    """Proposes the instances that Hypothesis would try. They are made once for each setting, region and seed."""

    name = "hypothesis"

    def __init__(self) -> None:
        self._corpora: dict[Hashable, tuple[Any, list[list[int]]]] = {}

    def _corpus(self, hunt: Hunt) -> list[list[int]]:
        region = hunt.region
        # An instance takes a call at least, so a small budget would never reach the rest.
        examples = _FEW_EXAMPLES if hunt.cases <= _FEW_EXAMPLES else _EXAMPLES
        where = (id(hunt.setting), region.domains, region.bounds, region.small, region.parameters)
        key = freeze((*where, hunt.seed, examples))
        if key not in self._corpora:
            with _independent_of_surroundings():
                # The setting is kept, so that no other can get its id.
                self._corpora[key] = (hunt.setting, _scripts(hunt, examples))
        return self._corpora[key][1]

    def find(self, hunt: Hunt) -> None:
        try:
            scripts = self._corpus(hunt)
        except _UnknownVersion:
            hunt.remark("the Hypothesis search was left out, as it cannot be repeated with this version of Hypothesis")
            return
        for script in scripts:
            if not hunt.propose(hunt.generate(_dice_from(script))):
                return
