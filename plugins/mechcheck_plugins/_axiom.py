"""What the axioms of `goods` and `committee` share."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from mechcheck.extend import Finding, OutcomeProperty, Setting
from mechcheck_plugins._words import MOST_NAMED

InstanceT = TypeVar("InstanceT")
OutcomeT = TypeVar("OutcomeT")


class OutcomeAxiom(OutcomeProperty, Generic[InstanceT, OutcomeT]):
    """A property of the outcomes of one setting.

    An infeasible outcome lacks it. Otherwise a rule could be fair by giving out nothing, or by electing everyone.
    """

    home: type[Setting]

    @abstractmethod
    def breach(self, instance: InstanceT, outcome: OutcomeT) -> tuple[str, Sequence[int]] | None:
        """Why a feasible outcome lacks the property, and who is concerned; or None."""

    def objection(self, setting: Setting) -> str | None:
        return None if isinstance(setting, self.home) else f"it belongs to the setting {self.home.name}"

    def flaw(self, preferences: Any, instance: Any, outcome: Any) -> Finding | None:
        if fault := preferences.setting.infeasibility(instance, outcome):
            return Finding(f"The outcome is infeasible: {fault}.")
        found = self.breach(instance, outcome)
        return None if found is None else Finding(found[0], tuple(found[1][:MOST_NAMED]))
