"""What the payments add up to."""

from typing import Any, cast

from mechcheck._base.numbers import Number, absolute, show_apart, total
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.preferences import Preferences
from mechcheck._judge.property import Finding
from mechcheck._model.instance import Instance
from mechcheck._model.payments import Payments
from mechcheck._model.setting import Setting


class BudgetProperty(OutcomeProperty):
    """In every draw the payments total 0 or more; with `balanced`, exactly 0."""

    needs = (Payments,)

    def __init__(self, name: str, gloss: str, balanced: bool) -> None:
        self.name, self.gloss, self.balanced = name, gloss, balanced

    def objection(self, setting: Setting) -> str | None:
        if setting.offers(Payments):
            return None
        return "nobody pays there (for money, give mechcheck.setting value= in place of utility=)"

    def flaw(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        payments = cast(Payments, preferences.setting).payments(instance, outcome)
        # The two sides are compared, so that rounding is judged against the sums that change hands.
        taken = total(payment for payment in payments if payment > 0)
        given = total(-payment for payment in payments if payment < 0)
        if preferences.exceeds(instance, given, taken, outcome):
            return _finding("deficit", taken, given)
        if self.balanced and preferences.exceeds(instance, taken, given, outcome):
            return _finding("surplus", taken, given)
        return None


def _finding(word: str, taken: Number, given: Number) -> Finding:
    paid, received = show_apart(taken, given)
    gap = show_apart(absolute(taken - given))[0]
    return Finding(f"The agents pay {paid} in all, and receive {received}: a {word} of {gap}.")


NO_DEFICIT = BudgetProperty("no-deficit", "the payments total 0 or more", balanced=False)
BUDGET_BALANCED = BudgetProperty("budget-balanced", "the payments total exactly 0", balanced=True)
