"""From a case to a witness, and back."""

import json
from typing import Any

from mechcheck._base.numbers import as_number, show_number
from mechcheck._base.values import freeze
from mechcheck._io.documents import instance_document, instance_from
from mechcheck._judge.preferences import has_shares
from mechcheck._judge.property import Case, Finding
from mechcheck._judge.trial import Failure, Trial
from mechcheck._model.instance import Instance
from mechcheck._model.result import Witness
from mechcheck._model.setting import Ranks

_MOST_ROWS = 12
_LONGEST_TEXT = 400


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"


def _saved(trial: Trial, instance: Instance | None) -> Any:
    return instance and json.loads(json.dumps(instance_document(trial.setting, instance)))


def case_of(trial: Trial, witness: Witness) -> Case:
    instance = instance_from(trial.setting, witness.instance)
    reported = None if witness.reported is None else instance_from(trial.setting, witness.reported)
    agents = tuple(instance.agent_index[name] for name in witness.agents if name in instance.agent_index)
    return Case(instance, reported, agents, witness.size)


def _table(trial: Trial, profiles: list[Instance], outcomes: list[Any], first: tuple[int, ...]) -> dict[str, Any]:
    """Who is what, reports what and gets what. In a large instance, those concerned and a few more."""
    setting, scale, instance = trial.setting, trial.scale, profiles[0]
    count = len(instance.agents)
    shown = list(range(count)) if count <= _MOST_ROWS else list(dict.fromkeys(first or range(5)))[:_MOST_ROWS]
    columns = {"name": [instance.agents[agent] for agent in shown]}
    for title, profile in zip(("true type", "reports"), profiles, strict=False):
        columns[title] = [_short(setting.show_type(instance, agent, profile.types[agent])) for agent in shown]
    if isinstance(setting, Ranks):
        for when, outcome in zip((" (truth)", " (lie)") if len(outcomes) > 1 else ("",), outcomes, strict=False):
            prospects = {agent: scale.prospect(instance, agent, outcome) for agent in shown}
            if has_shares(setting):
                columns["gets" + when] = [_short(scale.show(instance, *pair)) for pair in prospects.items()]
            if not setting.ordinal:
                worths = (scale.value(instance, a, instance.types[a], held) for a, held in prospects.items())
                columns["utility" + when] = list(map(show_number, worths))
    return {"columns": list(columns), "rows": list(map(list, zip(*columns.values(), strict=True)))}


def describe(trial: Trial, case: Case, finding: Finding) -> Witness:
    instance, other = case.instance, finding.reported or case.reported
    ratio = trial.question.ratio
    profiles = [instance] if other is None else [instance, other]
    outcomes = [trial.run(profile) for profile in profiles]
    for profile, outcome in zip(profiles * 2, outcomes * 2, strict=True):
        trial.rerun(profile, outcome)
    shown = [_short(trial.scale.show_outcome(instance, outcome)) for outcome in outcomes]
    if has_shares(trial.setting) and "…" in "".join(shown):
        # The table shows the shares that matter, and the start of a long list adds nothing.
        shown = [""]
    # Exchanged reports are no lies, so what they are worth to the first holders is beside the point.
    judged = outcomes[:1] if finding.reported else outcomes
    return Witness(
        reason=finding.reason,
        instance=_saved(trial, instance),
        reported=_saved(trial, other),
        agents=[instance.agents[agent] for agent in case.agents or finding.agents],
        gain=finding.gain,
        ratio=as_number(trial.setting.apply(ratio, instance) if callable(ratio) else ratio),
        size=None if case.size is None else dict(case.size),
        unit=trial.scale.unit,
        facts=_short(trial.setting.show_facts(instance)),
        outcome=shown[0],
        reported_outcome="".join(shown[1:]),
        **_table(trial, profiles, judged, (*case.agents, *finding.agents)),
    )


def confirm(trial: Trial, case: Case) -> Witness:
    """The witness of a case, judged afresh from its saved form, just as `replay` will judge it."""
    saved = Witness(
        reason="",
        instance=_saved(trial, case.instance),
        reported=_saved(trial, case.reported),
        agents=[case.instance.agents[agent] for agent in case.agents],
        size=None if case.size is None else dict(case.size),
    )
    fresh, judge = case_of(trial, saved), trial.question.property.judge
    if (finding := judge(trial, fresh)) is not None:
        return describe(trial, fresh, finding)
    if freeze(trial.setting.fields(fresh.instance)) != freeze(trial.setting.fields(case.instance)):
        raise Failure("the instance of a violation does not survive JSON", case.instance)
    raise Failure(
        "the mechanism changed its answer: a violation was gone when it ran again. "
        "A randomised mechanism must return a Lottery",
        case.instance,
    )


def attach(trial: Trial, instance: Instance, reason: str) -> Witness:
    """The instance on which a mechanism failed."""
    return Witness(
        reason=reason,
        instance=_saved(trial, instance),
        facts=_short(trial.setting.show_facts(instance)),
        **_table(trial, [instance], [], ()),
    )
