"""The protocol of a setting with money."""

from abc import abstractmethod
from collections.abc import Sequence

from mechcheck._base.numbers import Number
from mechcheck._model.instance import TypeT
from mechcheck._model.setting import InstanceT, OutcomeT, Ranks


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
