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
    """Agents pay money, and what an outcome is worth to one of them is her value less her payment."""

    transfers = True

    @abstractmethod
    def payments(self, instance: InstanceT, outcome: OutcomeT) -> Sequence[Number]:
        """What each agent pays. One who receives money pays a negative amount."""

    @abstractmethod
    def with_payments(self, instance: InstanceT, outcome: OutcomeT, payments: Sequence[Number]) -> OutcomeT:
        """The same allocation with other payments. Its score must be the same."""

    def show_allocation(self, instance: InstanceT, outcome: OutcomeT) -> str:
        """The outcome in a few words, with nothing of who pays what."""
        return self.show_outcome(instance, outcome)


class Quasilinear(Payments[InstanceT, TypeT, OutcomeT]):
    """`Payments` for an outcome that is a pair: the allocation, and a tuple of payments. Write `value`.

    An agent's share is what she holds and what she pays. It is worth the value of the first, less the second.
    """

    @abstractmethod
    def value(self, instance: InstanceT, agent: int, type_: TypeT, holding: Any) -> Number:
        """What a holding is worth to `type_`, before she pays."""

    def holding(self, instance: InstanceT, agent: int, allocation: Any) -> Any:
        """The part of an allocation that an agent cares about. By default it is the whole."""
        return allocation

    def payments(self, instance: InstanceT, outcome: Any) -> Sequence[Number]:
        """The second of the pair."""
        return cast(Sequence[Number], outcome[1])

    def with_payments(self, instance: InstanceT, outcome: Any, payments: Sequence[Number]) -> OutcomeT:
        """The pair with other payments. A named tuple keeps its class."""
        return cast(OutcomeT, getattr(outcome, "_make", tuple)((outcome[0], tuple(payments))))

    def share(self, instance: InstanceT, agent: int, outcome: Any) -> tuple[Any, Number]:
        """What she holds, and what she pays."""
        return self.holding(instance, agent, outcome[0]), outcome[1][agent]

    def worth(self, instance: InstanceT, agent: int, type_: TypeT, share: tuple[Any, Number]) -> Number:
        """Her value less her payment."""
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
