"""What `prove` and `design` ask, and what each property means to them."""

import enum
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeAlias, cast

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number
from mechcheck._judge.axiom import Axiom
from mechcheck._judge.outcome_property import OutcomeProperty, sorts_outcomes
from mechcheck._judge.property import Property
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.setting import Ranks, Region, Reports, Setting
from mechcheck._model.space import Space
from mechcheck._properties.bayesian import BayesianTruthful, InterimRational
from mechcheck._properties.budget import Budget
from mechcheck._properties.incentives import Truthful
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
    AXIOM = enum.auto()
    """It rules out some combinations of outcomes at related profiles, by its own definition."""
    OPTIMAL = enum.auto()
    APPROXIMATE = enum.auto()
    TRUTHFUL = enum.auto()
    ANONYMOUS = enum.auto()
    NON_DICTATORIAL = enum.auto()
    RATIONAL = enum.auto()
    ENVY_FREE = enum.auto()
    BUDGET = enum.auto()
    BAYESIAN_TRUTHFUL = enum.auto()
    INTERIM_RATIONAL = enum.auto()


# By exact class, since a subclass may define something else.
_ENCODINGS: dict[type, Encoding] = {
    Feasible: Encoding.FILTER,
    ParetoEfficient: Encoding.FILTER,
    Optimal: Encoding.OPTIMAL,
    Approximate: Encoding.APPROXIMATE,
    Truthful: Encoding.TRUTHFUL,
    Anonymous: Encoding.ANONYMOUS,
    NonDictatorial: Encoding.NON_DICTATORIAL,
    IndividuallyRational: Encoding.RATIONAL,
    EnvyFree: Encoding.ENVY_FREE,
    Budget: Encoding.BUDGET,
    BayesianTruthful: Encoding.BAYESIAN_TRUTHFUL,
    InterimRational: Encoding.INTERIM_RATIONAL,
}


def _keeps(wanted: Property, base: type, *methods: str) -> bool:
    """Whether a property is of a general kind, and is judged as that kind is."""
    return isinstance(wanted, base) and all(getattr(type(wanted), name) is getattr(base, name) for name in methods)


def _general_encoding(wanted: Property, has_money: bool, lotteries: bool) -> Encoding:
    if _keeps(wanted, Axiom, "judge", "cases"):
        encoding, is_by_draw = Encoding.AXIOM, False
    elif _keeps(wanted, OutcomeProperty, "judge", "cases", "assess") and sorts_outcomes(wanted):
        encoding, is_by_draw = Encoding.FILTER, _keeps(wanted, OutcomeProperty, "examine")
    else:
        raise InputError(
            f"the prover cannot encode {wanted.name}. It takes properties of a single outcome, axioms, optimal, "
            "approximate, truthful, bayesian-truthful, interim-rational, anonymous and non-dictatorial"
        )
    if has_money and not getattr(wanted, "ignores_payments", False):
        raise InputError(f"with money, the prover cannot encode {wanted.name}, which could read an unknown payment")
    if lotteries and not is_by_draw:
        raise InputError(f"with --lotteries, the prover cannot encode {wanted.name}, which judges a lottery whole")
    return encoding


def encoding_of(wanted: Property, setting: Setting, lotteries: bool = False) -> Encoding:
    """How to encode a property. Raises InputError if there is no way."""
    ranks = cast(Ranks, setting)
    encoding = _ENCODINGS.get(type(wanted)) or _general_encoding(wanted, ranks.transfers, lotteries)
    if encoding is Encoding.TRUTHFUL and cast(Truthful, wanted).dominating and lotteries and ranks.ordinal:
        raise InputError(f"with --lotteries, the prover cannot encode {wanted.name}, which is no set of inequalities")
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
    def axioms(self) -> list[Axiom]:
        return cast(list[Axiom], self.encoded_as(Encoding.AXIOM))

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
        return self.asks(Encoding.TRUTHFUL, Encoding.BAYESIAN_TRUTHFUL)

    @property
    def has_separate_frames(self) -> bool:
        """Whether each choice of public facts gets a linear program of its own."""
        return self.is_linear and not self.asks(Encoding.AXIOM)

    @property
    def allows_multisets(self) -> bool:
        """Whether one profile can stand for all its permutations."""
        if not self.asks(Encoding.ANONYMOUS) or self.asks(Encoding.NON_DICTATORIAL) or self.uses_prior:
            return False
        if self.has_money:
            return False
        others = [each for each in self.properties if type(each) not in _ENCODINGS]
        return cast(Reports, self.setting).multisets_suffice(self.region, others)
