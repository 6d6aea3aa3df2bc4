"""What each property means to the prover: how it becomes constraints, or why it cannot."""

import enum
from typing import cast

from mechcheck._base.errors import InputError
from mechcheck._judge.axiom import Axiom
from mechcheck._judge.deviation import Deviation, deviation_of
from mechcheck._judge.entering import entering_of
from mechcheck._judge.outcome_property import OutcomeProperty, sorts_outcomes
from mechcheck._judge.property import Property, is_defined_by, keeps
from mechcheck._model.setting import Ranks, Setting
from mechcheck._properties.objective import Approximate, Optimal
from mechcheck._properties.outcomes import BudgetProperty, EnvyFree, Feasible, IndividuallyRational, ParetoEfficient
from mechcheck._properties.symmetry import Anonymous
from mechcheck._properties.whole_space import BayesianTruthful, InterimRational, NonDictatorial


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
    SUMS = enum.auto()
    """What a coalition, an agent with several names or the seller gets in all, as an inequality for each case."""
    FOLLOWED = enum.auto()
    """A property of one outcome or an axiom, whose code is followed on unknown payments or on real outcomes."""
    COALITION = enum.auto()
    """A deviation of several agents among real outcomes, as a choice among inequalities for each case."""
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


def special_encoding(wanted: Property) -> Encoding | None:
    """That of a property which means just what one of the core's defines."""
    return next((how for definition, how in _ENCODINGS.items() if is_defined_by(wanted, definition)), None)


def _deviation_encoding(deviation: Deviation, ranks: Ranks, lotteries: bool) -> Encoding:
    if deviation.most_members == 1 and not (deviation.must_dominate and lotteries and ranks.ordinal):
        return Encoding.ONE_LIAR
    if deviation.shares_gains and (ranks.transfers or lotteries):
        return Encoding.SUMS
    if ranks.transfers or lotteries:
        cause = "--lotteries" if lotteries else "money"
        raise InputError(f"with {cause}, the prover cannot encode {deviation.name} as linear inequalities")
    return Encoding.RELATED


def _general_encoding(wanted: Property, has_money: bool, lotteries: bool) -> Encoding:
    if keeps(wanted, Axiom, "judge", "cases"):
        encoding, is_by_draw = Encoding.RELATED, False
    elif keeps(wanted, OutcomeProperty, "judge", "cases", "assess") and sorts_outcomes(wanted):
        encoding, is_by_draw = Encoding.FILTER, keeps(wanted, OutcomeProperty, "examine")
    else:
        raise InputError(
            f"the prover cannot encode {wanted.name}. It takes properties of a single outcome, axioms, and deviations "
            "such as truthful. It also takes optimal, approximate, false-name-proof, shill-proof, bayesian-truthful, "
            "interim-rational, anonymous and non-dictatorial. It takes no subclass of these that replaces `judge`"
        )
    if lotteries and not is_by_draw:
        raise InputError(f"with --lotteries, the prover cannot encode {wanted.name}, which judges a lottery whole")
    return Encoding.FOLLOWED if has_money and not getattr(wanted, "ignores_payments", False) else encoding


def encoding_of(wanted: Property, setting: Setting, lotteries: bool = False) -> Encoding:
    """How to encode a property. Raises InputError if there is no way."""
    ranks = cast(Ranks, setting)
    if (deviation := deviation_of(wanted)) is not None:
        return _deviation_encoding(deviation, ranks, lotteries)
    if entering_of(wanted) is not None:
        return Encoding.SUMS if ranks.transfers or lotteries else Encoding.RELATED
    encoding = special_encoding(wanted) or _general_encoding(wanted, ranks.transfers, lotteries)
    if encoding is Encoding.RATIONAL and ranks.ordinal:
        # By stochastic dominance, a lottery is as good as staying out only if every draw is.
        return Encoding.FILTER
    if encoding in (Encoding.RATIONAL, Encoding.ENVY_FREE) and not (ranks.transfers or lotteries):
        return Encoding.FILTER
    return encoding


def for_real_outcomes(wanted: Property, encoding: Encoding) -> Encoding:
    """What takes the place of an encoding that goes through a list of outcomes."""
    if encoding is Encoding.NON_DICTATORIAL:
        raise InputError(f"with real outcomes, the prover cannot encode {wanted.name}; list the outcomes")
    if encoding is Encoding.RELATED and not isinstance(wanted, Axiom):
        return Encoding.COALITION if isinstance(wanted, Deviation) and not wanted.shares_gains else Encoding.SUMS
    return Encoding.FOLLOWED if encoding in (Encoding.FILTER, Encoding.RELATED, Encoding.ENVY_FREE) else encoding
