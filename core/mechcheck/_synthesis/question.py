"""What `prove` and `design` ask, and what each property means to them."""

import enum
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeAlias, cast

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number
from mechcheck._judge.axiom import Axiom
from mechcheck._judge.deviation import Deviation, deviation_of
from mechcheck._judge.outcome_property import OutcomeProperty, sorts_outcomes
from mechcheck._judge.property import Property, is_defined_by, keeps
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.setting import Ranks, Region, Reports, Setting
from mechcheck._model.space import Space
from mechcheck._properties.bayesian import BayesianTruthful, InterimRational
from mechcheck._properties.budget import BudgetProperty
from mechcheck._properties.objective import Approximate, Optimal
from mechcheck._properties.outcomes import EnvyFree, Feasible, IndividuallyRational, ParetoEfficient
from mechcheck._properties.symmetry import Anonymous
from mechcheck._properties.whole_space import NonDictatorial

Goal: TypeAlias = Literal["revenue", "welfare", "ratio"]
GOALS: tuple[Goal, ...] = ("revenue", "welfare", "ratio")

SOLVER = "the solver"
"""The culprit's name for a long silence that is nobody's fault."""


class Encoding(enum.Enum):
    """How a property becomes constraints."""

    FILTER = enum.auto()
    """It rules out some listed outcomes at each profile, by its own definition."""
    RELATED = enum.auto()
    """It rules out some combinations of outcomes at related profiles, by its own definition."""
    OPTIMAL = enum.auto()
    APPROXIMATE = enum.auto()
    ONE_LIAR = enum.auto()
    """A deviation of one agent, as clauses over each of her menus or as an inequality for each open misreport."""
    ANONYMOUS = enum.auto()
    NON_DICTATORIAL = enum.auto()
    RATIONAL = enum.auto()
    ENVY_FREE = enum.auto()
    BUDGET = enum.auto()
    BAYESIAN_TRUTHFUL = enum.auto()
    INTERIM_RATIONAL = enum.auto()


_ENCODINGS: dict[type[Property], Encoding] = {
    Feasible: Encoding.FILTER,
    ParetoEfficient: Encoding.FILTER,
    Optimal: Encoding.OPTIMAL,
    Approximate: Encoding.APPROXIMATE,
    Anonymous: Encoding.ANONYMOUS,
    NonDictatorial: Encoding.NON_DICTATORIAL,
    IndividuallyRational: Encoding.RATIONAL,
    EnvyFree: Encoding.ENVY_FREE,
    BudgetProperty: Encoding.BUDGET,
    BayesianTruthful: Encoding.BAYESIAN_TRUTHFUL,
    InterimRational: Encoding.INTERIM_RATIONAL,
}


def _special_encoding(wanted: Property) -> Encoding | None:
    return next((how for definition, how in _ENCODINGS.items() if is_defined_by(wanted, definition)), None)


def _deviation_encoding(deviation: Deviation, ranks: Ranks, lotteries: bool) -> Encoding:
    if deviation.most_members == 1 and not (deviation.must_dominate and lotteries and ranks.ordinal):
        # A menu's clauses take every report to be open.
        has_inequalities = ranks.transfers or lotteries
        return Encoding.RELATED if deviation.is_restricted and not has_inequalities else Encoding.ONE_LIAR
    if ranks.transfers or lotteries:
        cause = "--lotteries" if lotteries else "money"
        raise InputError(f"with {cause}, the prover cannot encode {deviation.name}, which is no set of inequalities")
    return Encoding.RELATED


def _general_encoding(wanted: Property, has_money: bool, lotteries: bool) -> Encoding:
    if keeps(wanted, Axiom, "judge", "cases"):
        encoding, is_by_draw = Encoding.RELATED, False
    elif keeps(wanted, OutcomeProperty, "judge", "cases", "assess") and sorts_outcomes(wanted):
        encoding, is_by_draw = Encoding.FILTER, keeps(wanted, OutcomeProperty, "examine")
    else:
        raise InputError(
            f"the prover cannot encode {wanted.name}. It takes properties of a single outcome, axioms, optimal, "
            "approximate, deviations such as truthful, bayesian-truthful, interim-rational, anonymous and "
            "non-dictatorial"
        )
    if has_money and not getattr(wanted, "ignores_payments", False):
        raise InputError(f"with money, the prover cannot encode {wanted.name}, which could read an unknown payment")
    if lotteries and not is_by_draw:
        raise InputError(f"with --lotteries, the prover cannot encode {wanted.name}, which judges a lottery whole")
    return encoding


def encoding_of(wanted: Property, setting: Setting, lotteries: bool = False) -> Encoding:
    """How to encode a property. Raises InputError if there is no way."""
    ranks = cast(Ranks, setting)
    if (deviation := deviation_of(wanted)) is not None:
        return _deviation_encoding(deviation, ranks, lotteries)
    encoding = _special_encoding(wanted) or _general_encoding(wanted, ranks.transfers, lotteries)
    if encoding is Encoding.RATIONAL and ranks.ordinal:
        # By stochastic dominance, a lottery is as good as staying out only if every draw is.
        return Encoding.FILTER
    if encoding in (Encoding.RATIONAL, Encoding.ENVY_FREE) and not (ranks.transfers or lotteries):
        return Encoding.FILTER
    return encoding


@attrs.frozen(kw_only=True, slots=False, eq=False)
class Question:
    """Does a mechanism with these properties exist? With a goal: which is the best? The worker has a copy."""

    setting: Setting
    properties: Sequence[Property]
    region: Region
    lotteries: bool = False
    ratio: Number | None = None
    allocation_of: Mechanism | None = None
    goal: Goal | None = None
    seed: int = 0

    @cached_property
    def space(self) -> Space:
        return Space(cast(Reports, self.setting), self.region)

    def at(self, size: Mapping[str, int]) -> "Question":
        """The same question at another size."""
        return attrs.evolve(self, region=attrs.evolve(self.region, bounds=size))

    @property
    def size(self) -> dict[str, int]:
        return self.space.largest() | self.space.grid()

    @property
    def has_money(self) -> bool:
        return cast(Ranks, self.setting).transfers

    @cached_property
    def encodings(self) -> dict[Property, Encoding]:
        return {each: encoding_of(each, self.setting, self.lotteries) for each in self.properties}

    def asks(self, *encodings: Encoding) -> bool:
        """Whether some property has one of these encodings."""
        return any(encoding in encodings for encoding in self.encodings.values())

    def encoded_as(self, *encodings: Encoding) -> list[Property]:
        """The properties that have one of these encodings."""
        return [each for each, how in self.encodings.items() if how in encodings]

    @cached_property
    def filters(self) -> list[OutcomeProperty]:
        return cast(list[OutcomeProperty], self.encoded_as(Encoding.FILTER))

    @cached_property
    def related(self) -> list[Axiom | Deviation]:
        return cast(list[Axiom | Deviation], self.encoded_as(Encoding.RELATED))

    @property
    def is_linear(self) -> bool:
        """Whether it takes a linear program, and not a SAT formula."""
        return self.has_money or self.lotteries or self.uses_prior

    @property
    def is_interim(self) -> bool:
        return self.asks(Encoding.BAYESIAN_TRUTHFUL, Encoding.INTERIM_RATIONAL)

    @property
    def uses_prior(self) -> bool:
        return self.goal in ("revenue", "welfare") or self.is_interim

    @property
    def compares_reports(self) -> bool:
        return self.asks(Encoding.ONE_LIAR, Encoding.BAYESIAN_TRUTHFUL)

    @property
    def has_separate_frames(self) -> bool:
        """Whether each choice of public facts gets a linear program of its own."""
        return self.is_linear and not self.asks(Encoding.RELATED)

    @property
    def allows_multisets(self) -> bool:
        """Whether one profile can stand for all its permutations."""
        if not self.asks(Encoding.ANONYMOUS) or self.asks(Encoding.NON_DICTATORIAL) or self.uses_prior:
            return False
        deviations = [each for each in self.properties if isinstance(each, Deviation)]
        # `may_report` may tell agents apart, and a multiset does not show who is in a coalition.
        if self.has_money or any(each.is_restricted or each.most_members != 1 for each in deviations):
            return False
        others = [each for each in self.properties if each not in deviations and _special_encoding(each) is None]
        return cast(Reports, self.setting).multisets_suffice(self.region, others)
