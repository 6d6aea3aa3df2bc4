"""Money: the protocol of a setting in which agents pay, and what is done with payments whatever the setting."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, cast

from mechcheck._base.numbers import Number, total
from mechcheck._base.rounding import plain_number
from mechcheck._model.instance import Instance, TypeT
from mechcheck._model.outcomes import Lottery, NoneExists, map_draws
from mechcheck._model.setting import InstanceT, OutcomeT, Ranks, Setting


class Payments(Ranks[InstanceT, TypeT, OutcomeT]):
    """The protocol of a setting in which agents pay money.

    An outcome must be worth to an agent her value less her payment. The protocol serves `no-deficit`,
    `budget-balanced`, revenue, and the prover with money.

    A subclass must define `payments`, `with_payments` and `Ranks.worth`. It may define `show_allocation`. If an outcome
    is a pair of an allocation and payments, inherit `Quasilinear`, which defines the first three.
    """

    transfers = True

    @abstractmethod
    def payments(self, instance: InstanceT, outcome: OutcomeT) -> Sequence[Number]:
        """Return what each agent pays. One who receives money pays a negative amount."""

    @abstractmethod
    def with_payments(self, instance: InstanceT, outcome: OutcomeT, payments: Sequence[Number]) -> OutcomeT:
        """Return the outcome with the same allocation and other payments. Its score must not change."""

    def show_allocation(self, instance: InstanceT, outcome: OutcomeT) -> str:
        """Return the outcome in a few words, without who pays what. By default, it uses `show_outcome`."""
        return self.show_outcome(instance, outcome)


class Quasilinear(Payments[InstanceT, TypeT, OutcomeT]):
    """The protocol `Payments`, for an outcome that is a pair of an allocation and a tuple of payments.

    A subclass must define `value`, and may define `holding`. The rest of `Payments` and `Ranks` follows from those. For
    the property `optimal`, inherit `Objective` too.
    """

    @abstractmethod
    def value(self, instance: InstanceT, agent: int, type_: TypeT, holding: Any) -> Number:
        """Return what a holding is worth to an agent whose true type is `type_`, before she pays."""

    def holding(self, instance: InstanceT, agent: int, allocation: Any) -> Any:
        """Return the part of an allocation that an agent cares about. By default, it is the whole allocation."""
        return allocation

    def payments(self, instance: InstanceT, outcome: Any) -> Sequence[Number]:
        """Return the second item of the pair."""
        return cast(Sequence[Number], outcome[1])

    def with_payments(self, instance: InstanceT, outcome: Any, payments: Sequence[Number]) -> OutcomeT:
        """Return the pair with other payments. A named tuple keeps its class."""
        return cast(OutcomeT, getattr(outcome, "_make", tuple)((outcome[0], tuple(payments))))

    def share(self, instance: InstanceT, agent: int, outcome: Any) -> tuple[Any, Number]:
        """Return a pair of the agent's holding and her payment."""
        return self.holding(instance, agent, outcome[0]), outcome[1][agent]

    def worth(self, instance: InstanceT, agent: int, type_: TypeT, share: tuple[Any, Number]) -> Number:
        """Return the value of the agent's holding, less her payment."""
        value = self.value(instance, agent, type_, share[0])
        # A Decimal cannot be mixed with a fraction or a float, and numpy's small integers overflow.
        number = value if type(value) is int else plain_number(value)
        return (value if number is None else number) - share[1]


def priced(setting: Setting, instance: Instance, answer: Any, payments: Sequence[Number]) -> Any:
    """An outcome or a lottery with these payments in every draw. Without money, there are none."""
    if not payments:
        return answer
    return map_draws(lambda outcome: cast(Payments, setting).with_payments(instance, outcome, payments), answer)


def expected_payment(setting: Payments, instance: Instance, answer: Any, agent: int | None = None) -> Number:
    """What one agent, or else all of them together, expect to pay. Where no outcome exists, nobody pays."""
    if isinstance(answer, Lottery):
        return total(chance * expected_payment(setting, instance, outcome, agent) for outcome, chance in answer)
    if isinstance(answer, NoneExists):
        return 0
    payments = setting.payments(instance, answer)
    return total(payments) if agent is None else payments[agent]
