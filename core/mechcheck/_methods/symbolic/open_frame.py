"""A frame whose types are unknowns."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import attrs

from mechcheck._judge.property import Case
from mechcheck._judge.trial import Trial
from mechcheck._methods.symbolic.algebra.paths import MOST_VALUES, Paths
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.unknowns import Unknown, each_unknown, filled, unknowns_of
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._model.instance import Instance
from mechcheck._types.base import Types

Fill = Callable[[Unknown], Any]


class OpenFrame:
    """The unknowns of one proof, and the instances that they make.

    `open_parameters` are those of the frame that are unknowns too. With `in_floats`, no real value is a fraction.
    """

    def __init__(self, trial: Trial, frame: Instance, open_parameters: Mapping[str, Types], in_floats: bool) -> None:
        self.trial, self.frame, self.in_floats = trial, frame, in_floats
        self.paths = Paths()
        self.unknowns: list[Unknown] = []
        self.words: dict[str, tuple[str, ...]] = {}
        """The values that each unknown type takes, by its name."""
        self._parameters = {name: self.declare(types, f"parameter {name}") for name, types in open_parameters.items()}
        self.reports = self.declare_profile("report")
        self._outcome_range = trial.preferences.outcome_range(frame)
        self.rival = None if self._outcome_range is None else self.declare(self._outcome_range, "rival")

    def _any_outcome(self, outcomes: Types) -> Any:
        """One unknown stands for them all: a property fails against the best rival just if it fails against some."""
        if outcomes is not self._outcome_range:
            raise Unprovable("The range of outcomes depends on the instance")
        return filled(self.rival, self.symbol)

    def declare(self, types: Types, name: str) -> Any:
        """The shape of an unknown type from this set."""
        shape, condition, words = unknowns_of(types, name, self.paths.atoms)
        self.paths.restrict(condition)
        if isinstance(shape, Unknown) and shape.variable.is_integer and types.has_at_most(MOST_VALUES):
            self.paths.solver.few_values[shape.variable] = list(types)
        self.unknowns += each_unknown(shape)
        self.words[name] = words
        return shape

    def declare_profile(self, name: str) -> tuple[Any, ...]:
        agents = range(len(self.frame.agents))
        return tuple(self.declare(self.trial.reports(self.frame, agent), f"{name} {agent}") for agent in agents)

    def symbol(self, unknown: Unknown) -> Symbol:
        kinds = unknown.kinds - {Fraction} if self.in_floats and unknown.is_real else unknown.kinds
        if kinds == {float}:
            self.paths.floats.add(unknown.variable)
        return Symbol(self.paths, self.paths.atoms.term(unknown.variable), kinds)

    def instance(self, profile: tuple[Any, ...], fill: Fill) -> Instance:
        """The instance with these shapes as its types, and `fill(unknown)` for each unknown."""
        frame: Any = self.frame
        if self._parameters:
            parameters = dict(frame.parameters) | {
                name: filled(shape, fill) for name, shape in self._parameters.items()
            }
            frame = attrs.evolve(frame, parameters=tuple(parameters.items()))
        return frame.with_types(filled(profile, fill))  # type: ignore[no-any-return]

    def honest_case(self, fill: Fill, _: Point) -> Case:
        return Case(self.instance(self.reports, fill))
