"""What every mechanism must do, whatever it claims."""

import functools
from typing import Any

import mechcheck as mc
from mechcheck.extend import Case, Claim, Finding, Instance, Property, Trial, freeze


def _views(given: Any) -> dict[str, Any]:
    """What a mechanism got, with any views of it that were built on demand."""
    if not isinstance(given, Instance):
        return {"types": given}
    return {name: value for name, value in vars(given).items() if not name.startswith("_")}


class Contract(Property):
    """A mechanism is a function of its input, and its witnesses can be saved."""

    name = "contract"
    gloss = "the mechanism repeats its answer, under any hash seed, and changes no input; the instance survives JSON"
    costly = spot_check = takes_estimates = True

    def _alters_input(self, trial: Trial, instance: Instance) -> bool:
        function, seen = trial.question.mechanism.function, []

        @functools.wraps(function)
        def watched(given: Any, **parameters: Any) -> Any:
            # An instance builds views on demand, so it is compared with a fresh one afterwards.
            own = None if isinstance(given, Instance) else given
            before = freeze((own, parameters))
            answer = function(given, **parameters)
            seen.append((given, freeze((own, parameters)) != before))
            return answer

        fields = freeze(trial.setting.fields(instance))
        trial.call(instance, watched)
        given, is_changed = seen[0]
        if not isinstance(given, Instance):
            return is_changed
        fresh = instance.with_types(instance.types)
        changed = (freeze(value) != freeze(getattr(fresh, name, value)) for name, value in _views(given).items())
        return any(changed) or freeze(trial.setting.fields(instance)) != fields

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        instance = case.instance
        outcome = trial.run(instance)
        trial.rerun(instance, outcome)
        if self._alters_input(trial, instance):
            return Finding("The mechanism changes its input or a parameter. It must work on a copy.")
        try:
            copy = trial.through_json(instance)
        except (TypeError, ValueError) as error:
            return Finding(f"The instance does not survive JSON: {error}.")
        if freeze(_views(copy.with_types(copy.types))) != freeze(_views(instance.with_types(instance.types))):
            return Finding("The instance does not survive JSON: the setting reads it back as a different instance.")
        if answers := trial.hash_dependence(instance, outcome):
            return Finding(
                f"The answer depends on Python's hash seed: it is {answers}. Sort a set before relying on its order."
            )
        return None


CONTRACT = Contract()


def claims_of(mechanism: mc.Mechanism) -> list[Claim]:
    """The contract, feasibility where the setting can judge it, and what the author claims."""
    claims = [mc.claim(CONTRACT)]
    if mechanism.setting.constrains() and all(claim.property != "feasible" for claim in mechanism.claims):
        claims.append(mc.claim("feasible"))
    return [*claims, *mechanism.claims]
