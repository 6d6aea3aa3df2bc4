"""The classes and helpers for writing a setting, a property or a search.

A setting is a subclass of `Setting`, or of `Declared`, which derives much of it. It also inherits each *protocol* that
it can serve. A property does not apply to a setting that lacks a protocol which the property needs.

- `Ranks` says what an outcome is worth to an agent. Nearly every property needs it.
- `Reports` says which types and instances there are. Searches and truthfulness need it.
- `Shares` serves envy-freeness, and `Moves` serves the kinds of stability.
- `Objective` serves optimality and approximation.
- `Outcomes` serves Pareto efficiency, the oracles and the prover.
- `Payments` and `Quasilinear` serve the properties of money.
- `FalseNames` serves the properties of false names and shills.
- `Tabular` lets instances be read from files.

A property is a subclass of `OutcomeProperty`, `Deviation` or `Property`. A search is a subclass of `Search`.

Two names are aliases for annotations.

- `Number` is `int | float | Fraction`.
- `Ranking` is `tuple[tuple[int, ...], ...]`. It holds tiers, best first, and each tier holds the positions of options
  that are tied. So `((2,), (0, 1))` puts the third option above the first two.
"""

from mechcheck._api.functions import check_claims, explain, find_mechanisms
from mechcheck._base.numbers import Number, amount, exact, show_number, show_short, total, whole
from mechcheck._base.rounding import meant
from mechcheck._base.values import freeze
from mechcheck._cli.suite import claims_command
from mechcheck._judge.deviation import Deviation
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case, Finding, Property
from mechcheck._judge.trial import Trial
from mechcheck._methods.sampling.hunt import Hunt, Search
from mechcheck._model.declared import Declared, Fact, TypeField
from mechcheck._model.entrants import FalseNames
from mechcheck._model.fields import aligned, by_agent, labels, letters, listed, option_names, people, spread, without
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim
from mechcheck._model.number_field import NumberField
from mechcheck._model.outcomes import LargeLottery
from mechcheck._model.payments import Payments, Quasilinear
from mechcheck._model.ranking_field import RankingField
from mechcheck._model.setting import (
    Chart,
    Domain,
    Moves,
    Objective,
    Opening,
    Outcomes,
    Ranks,
    Region,
    Reports,
    Setting,
    Shares,
    Size,
    Summary,
)
from mechcheck._model.tabular import StatedCount, Tabular
from mechcheck._tables.table import Sheet, Table
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed
from mechcheck._types.numbers import Numbers
from mechcheck._types.rankings import Ranking, Rankings
from mechcheck._types.vectors import Vectors
from mechcheck._workers.heartbeat import seconds_left
from mechcheck._workers.solvers import call_solver

__all__ = [
    "Case",
    "Chart",
    "Claim",
    "Declared",
    "Deviation",
    "Dice",
    "Domain",
    "Fact",
    "FalseNames",
    "Finding",
    "Hunt",
    "Instance",
    "LargeLottery",
    "Listed",
    "Moves",
    "Number",
    "NumberField",
    "Numbers",
    "Objective",
    "Opening",
    "OutcomeProperty",
    "Outcomes",
    "Payments",
    "Property",
    "Quasilinear",
    "Ranking",
    "RankingField",
    "Rankings",
    "Ranks",
    "Region",
    "Reports",
    "Search",
    "Setting",
    "Shares",
    "Sheet",
    "Size",
    "StatedCount",
    "Summary",
    "Table",
    "Tabular",
    "Trial",
    "TypeField",
    "Types",
    "Undecided",
    "Vectors",
    "aligned",
    "amount",
    "by_agent",
    "call_solver",
    "check_claims",
    "claims_command",
    "exact",
    "explain",
    "find_mechanisms",
    "freeze",
    "labels",
    "letters",
    "listed",
    "meant",
    "option_names",
    "people",
    "seconds_left",
    "show_number",
    "show_short",
    "spread",
    "total",
    "whole",
    "without",
]
