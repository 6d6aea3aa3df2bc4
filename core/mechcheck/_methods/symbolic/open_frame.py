"""A frame whose types are unknowns."""

import contextlib
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import attrs

from mechcheck._base.rounding import meant
from mechcheck._judge.entering import resized
from mechcheck._judge.property import Case
from mechcheck._judge.trial import Trial
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import MOST_VALUES, Paths
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.symbols import Symbol, is_number
from mechcheck._methods.symbolic.shapes import Construct, Unknown, each_unknown, filled, leaves_of
from mechcheck._methods.symbolic.unknowns import unknowns_of
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._model.instance import Instance
from mechcheck._types.base import Types

Fill = Callable[[Unknown], Any]


class OpenFrame:
    """The unknowns of one proof, and the instances that they make.

    `open_parameters` are those of the frame that are unknowns too. With `in_floats`, no real value is a fraction.
    """

    def __init__(
        self, trial: Trial, frame: Instance, open_parameters: Mapping[str, Types], in_floats: bool, means_floats: bool
    ) -> None:
        self.trial, self.frame, self.in_floats = trial, frame, in_floats
        self.paths = Paths()
        self.paths.atoms.meant = meant if means_floats else None
        self.unknowns: list[Unknown] = []
        self.words: dict[str, tuple[str, ...]] = {}
        """The values that each unknown type takes, by its name."""
        self.parameters = {name: self.declare(types, f"parameter {name}") for name, types in open_parameters.items()}
        self.reports = self.declare_profile("report")
        self.declare_rival(frame, "rival")

    def declare_rival(self, instance: Instance, name: str) -> None:
        """Make `rival` any outcome of an instance, if those are a range of numbers."""
        self.outcome_range = self.trial.preferences.outcome_range(instance)
        self.rival: Any = None
        if self.outcome_range is not None:
            # Most properties never ask for a rival.
            with contextlib.suppress(Unprovable):
                self.rival = self.declare(self.outcome_range, name)

    def declare(self, types: Types, name: str) -> Any:
        """The shape of an unknown type from this set."""
        shape, condition, words = unknowns_of(types, name, self.paths.atoms)
        self.paths.restrict(condition)
        if isinstance(shape, Unknown) and shape.variable.is_integer and types.has_at_most(MOST_VALUES):
            self.paths.solver.few_values[shape.variable] = list(types)
        for unknown in each_unknown(shape):
            self.unknowns.append(unknown)
            if unknown.choices:
                self.paths.solver.few_values[unknown.variable] = list(range(len(unknown.choices)))
        self.words[name] = words
        return shape

    def declare_profile(self, name: str) -> tuple[Any, ...]:
        agents = range(len(self.frame.agents))
        return tuple(self.declare(self.trial.reports(self.frame, agent), f"{name} {agent}") for agent in agents)

    def chosen(self, unknown: Unknown) -> Any:
        """Within a run: which of its choices an unknown is. The path forks on that."""
        term, last = self.paths.atoms.term(unknown.variable), len(unknown.choices) - 1
        is_at = (terms.compared(term, terms.constant(place), terms.EQUAL) for place in range(last))
        return unknown.choices[next((place for place, each in enumerate(is_at) if self.paths.decide(each)), last)]

    def numbers_of(self, shape: Any) -> tuple[Any, ...]:
        """The numbers in a shape, as symbols or as constants."""
        leaves = (leaf for leaf in leaves_of(shape) if not (isinstance(leaf, Unknown) and leaf.choices))
        return tuple(filter(is_number, (filled(leaf, self.symbol) for leaf in leaves)))

    def symbol(self, unknown: Unknown) -> Symbol:
        kinds = unknown.kinds - {Fraction} if self.in_floats and unknown.is_real else unknown.kinds
        if kinds == {float}:
            self.paths.floats.add(unknown.variable)
        return Symbol(self.paths, self.paths.atoms.term(unknown.variable), kinds)

    def instance(self, profile: tuple[Any, ...], fill: Fill, construct: Construct | None = None) -> Instance:
        """The instance with these shapes as its types, which may be fewer, and `fill(unknown)` for each unknown."""
        frame: Any = self.frame
        if len(profile) < len(frame.agents):
            frame = resized(self.trial.space, frame, frame.types[: len(profile)])
        if self.parameters:
            chosen = {name: filled(shape, fill, construct) for name, shape in self.parameters.items()}
            frame = attrs.evolve(frame, parameters=tuple((dict(frame.parameters) | chosen).items()))
        return frame.with_types(filled(profile, fill, construct))  # type: ignore[no-any-return]

    def honest_case(self, fill: Fill, _: Point, count: int | None = None) -> Case:
        """That of the reports, or of the first so many."""
        return Case(self.instance(self.reports[:count], fill))
