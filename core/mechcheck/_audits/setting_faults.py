"""Faults of a setting itself, and the verdicts that they spoil."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import attrs

from mechcheck._base.errors import MechanismError
from mechcheck._judge.trial import AuditSpec
from mechcheck._model.result import ResultData
from mechcheck._model.setting import Setting
from mechcheck._workers.driver import Driver, Unanswered, Workers

Faults: TypeAlias = Mapping[str, tuple[type, ...]]
"""Each fault in a sentence, with the protocols that it leaves untrustworthy."""

_SECONDS = 10.0


def _look(context: tuple[Sequence[Setting], Callable[[Setting], Faults]], place: int) -> Faults:
    settings, faults_of = context
    return dict(faults_of(settings[place]))


def faults_of_settings(
    settings: Sequence[Setting], faults_of: Callable[[Setting], Faults], driver: Driver, cap: float | None
) -> dict[Setting, Faults]:
    """Look for each setting's faults, in a worker. A setting that is merely slow has none."""
    found: dict[Setting, Faults] = {}
    driver.status = lambda: "looking for faults of the settings"
    with driver.holding((settings, faults_of), Workers()):
        for place, setting in enumerate(settings):
            try:
                found[setting] = driver.call(_look, place, at_most=min(_SECONDS, cap or _SECONDS), overrun=0.5)
            except Unanswered:
                continue
            except MechanismError as error:
                found[setting] = {str(error): ()}
    return found


def unless_spoiled(result: ResultData, spec: AuditSpec, faults: Mapping[Setting, Faults]) -> ResultData:
    """The result; or an error, if its property rests on a protocol that the setting is known to break."""
    needs = [need for wanted in (spec.property, *spec.among) for need in wanted.needs]
    for fault, broken in faults.get(spec.mechanism.setting, {}).items():
        if result.verdict != "error" and any(issubclass(need, broken) for need in needs):
            error = f"the setting {result.setting} breaks its own contract: {fault}"
            return attrs.evolve(result, verdict="error", error=error, witness=None, largest_gain=None, shortfall=None)
    return result
