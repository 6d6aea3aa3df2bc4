"""From a case to a witness, and back."""

import json
import traceback
from collections.abc import Mapping, Sequence
from typing import Any

from mechcheck._base.errors import MechanismError
from mechcheck._base.json_values import to_exact
from mechcheck._base.numbers import as_number, show_apart
from mechcheck._base.values import freeze
from mechcheck._io.documents import instance_document, instance_from
from mechcheck._judge.entering import Entering, added_in
from mechcheck._judge.misreporting import show_lie
from mechcheck._judge.preferences import Undecided, has_shares
from mechcheck._judge.property import Case, Finding, judge
from mechcheck._judge.runner import Failure
from mechcheck._judge.skipping import OutsideScope, Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.money import MoneySetting
from mechcheck._model.outcomes import EstimatedLottery
from mechcheck._model.result import Exhibit, Witness
from mechcheck._model.setting import Ranks, Reports, Setting

_MOST_ROWS_OF_A_FILE = 12
_MOST_ROWS = 5000
_LONGEST_TEXT = 400
_RERUNS = 2
_UNCONFIRMED = "fresh seeds did not confirm what a sample of the draws suggested"


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"


def _facts(trial: Trial, instance: Instance) -> str:
    """The outcome rests on all of them, so they are cut short only where the user has them in a file."""
    facts = trial.setting.show_facts(instance)
    return _short(facts) if trial.question.is_a_file else facts


def _saved(trial: Trial, instance: Instance | None) -> Any:
    return None if instance is None else json.loads(json.dumps(instance_document(trial.setting, instance)))


def case_of(setting: Setting, witness: Witness) -> Case:
    """The case that a witness holds, built from its saved form."""
    instance = instance_from(setting, witness.instance)
    reported = None if witness.reported is None else instance_from(setting, witness.reported)
    agents = tuple(instance.agent_index[name] for name in witness.agents if name in instance.agent_index)
    return Case(instance, reported, agents, witness.size)


def _shown_agents(trial: Trial, instance: Instance, concerned: Sequence[int]) -> list[int]:
    """Everyone; but of a large file, which the user has, only those concerned."""
    count = len(instance.agents)
    if count <= (_MOST_ROWS_OF_A_FILE if trial.question.is_a_file else _MOST_ROWS):
        return list(range(count))
    return [agent for agent in dict.fromkeys(concerned or range(5)) if agent < count][:_MOST_ROWS_OF_A_FILE]


def _table(
    trial: Trial, profiles: Sequence[Instance], outcomes: Sequence[Any], concerned: Sequence[int] = ()
) -> dict[str, Any]:
    """Who is what, reports what and gets what. A second profile or outcome is that of a misreport."""
    setting, preferences, instance = trial.setting, trial.preferences, profiles[0]
    shown = _shown_agents(trial, instance, concerned)
    columns = {"name": [instance.agents[agent] for agent in shown]}
    for title, profile in zip(("true type", "reports"), profiles, strict=False):
        columns[title] = [_short(show_lie(trial, instance, agent, profile.types[agent])) for agent in shown]
    if isinstance(setting, Ranks):
        prospects = [{a: preferences.prospect(instance, a, outcome) for a in shown} for outcome in outcomes]
        utilities = []
        if not setting.ordinal:
            # An agent's two utilities must look different if they are.
            worths = ([preferences.value(instance, a, instance.types[a], each[a]) for each in prospects] for a in shown)
            utilities = [show_apart(*own) for own in worths]
        for place, when in enumerate((" (truth)", " (lie)") if len(outcomes) > 1 else [""] * len(outcomes)):
            if isinstance(setting, MoneySetting):
                # Everyone's share holds the same allocation, which is told beside the table.
                columns["pays" + when] = [setting.show_payment(prospect) for prospect in prospects[place].values()]
            elif has_shares(setting):
                shares = prospects[place].items()
                columns["gets" + when] = [_short(preferences.show(instance, *pair)) for pair in shares]
            if not setting.ordinal:
                columns["utility" + when] = [own[place] for own in utilities]
    return {"columns": list(columns), "rows": list(map(list, zip(*columns.values(), strict=True)))}


def _show_outcomes(trial: Trial, instance: Instance, outcomes: Sequence[Any]) -> list[str]:
    shown = [_short(trial.preferences.show_outcome(instance, outcome)) for outcome in outcomes]
    # The table shows the shares that matter, and the start of a long list adds nothing.
    is_in_table = has_shares(trial.setting) and not isinstance(trial.setting, MoneySetting)
    return [""] * len(shown) if is_in_table and "…" in "".join(shown) else shown


def _of_reports(table: dict[str, Any]) -> dict[str, Any]:
    """The table of an instance whose types are not all true, so that what they would be worth says nothing."""
    kept = [place for place, title in enumerate(table["columns"]) if title != "utility"]
    columns = ["report" if title == "true type" else title for title in table["columns"]]
    return {"columns": [columns[place] for place in kept], "rows": [[row[p] for p in kept] for row in table["rows"]]}


def exhibit(trial: Trial, title: str, instance: Instance, outcome: Any, concerned: Sequence[int] = ()) -> Exhibit:
    """An instance and its outcome, as a result keeps them."""
    table = _table(trial, [instance], [outcome], concerned)
    return Exhibit(
        title=title,
        instance=_saved(trial, instance),
        facts=_facts(trial, instance),
        outcome=_show_outcomes(trial, instance, [outcome])[0],
        agent_count=len(instance.agents),
        **(_of_reports(table) if isinstance(trial.question.property, Entering) else table),
    )


def _others(case: Case, finding: Finding) -> tuple[Instance | None, Mapping[str, Instance]]:
    """The second instance, if it differs in the reports alone; and those that need tables of their own."""
    other = finding.reported or case.reported
    if finding.beside or other is None:
        return None, finding.beside
    if other.with_types(case.instance.types) == case.instance:
        return other, {}
    return None, {"The second instance": other}


def _entrants(trial: Trial, case: Case) -> list[int]:
    """The places of all that one entrant reports, for a property about such."""
    return [*case.agents, *added_in(case)] if isinstance(trial.question.property, Entering) else []


def _about_the_draws(trial: Trial, finding: Finding) -> str:
    """What a finding rests on, if that is no exact lottery."""
    if finding.seed is not None:
        return f" That is the draw with seed {finding.seed}."
    sample = trial.drawing.sample
    if not sample.confirmed_by:
        return ""
    seeds = f"{sample.confirmed_by:,} fresh seeds"
    story = f" This is an estimate, which {seeds} confirm with a chance of error under {sample.ERROR}"
    if sample.bound is None:
        return f"{story}."
    return f"{story}, unless a rare draw moves a utility by over {sample.bound:.3g}."


def _describe(trial: Trial, case: Case, finding: Finding, reruns: int) -> Witness:
    instance, ratio = case.instance, trial.question.ratio
    reported, beside = _others(case, finding)
    profiles = [instance] if reported is None else [instance, reported]
    everything = [*profiles, *beside.values()]
    outcomes = list(map(trial.recall, everything))
    for _ in range(reruns):
        for profile, outcome in zip(everything, outcomes, strict=True):
            trial.rerun(profile, outcome)
    if finding.seed is not None:
        outcomes = [
            outcome.draw(finding.seed) if type(outcome) is EstimatedLottery else outcome for outcome in outcomes
        ]
    others = [
        exhibit(trial, title, other, outcome, _entrants(trial, case))
        for (title, other), outcome in zip(beside.items(), outcomes[len(profiles) :], strict=True)
    ]
    shown = _show_outcomes(trial, instance, outcomes[: len(profiles)]) + [each.outcome for each in others] + [""]
    # Exchanged reports are no lies, so what they are worth to the first holders is beside the point.
    judged = outcomes[: 1 if finding.reported else len(profiles)]
    return Witness(
        reason=finding.reason + _about_the_draws(trial, finding),
        seed=finding.seed,
        instance=_saved(trial, instance),
        reported=others[0].instance if others else _saved(trial, reported),
        agents=[instance.agents[agent] for agent in case.agents or finding.agents],
        gain=finding.gain,
        rival=to_exact(finding.rival),
        ratio=as_number(trial.setting.apply(ratio, instance) if callable(ratio) else ratio),
        size=None if case.size is None else dict(case.size),
        unit=trial.preferences.tolerance.unit,
        hash_seed=trial.question.hash_seed,
        facts=_facts(trial, instance),
        outcome=shown[0],
        reported_outcome=shown[1],
        agent_count=len(instance.agents),
        others=others,
        may_report=trial.question.named_rule(),
        **_table(trial, profiles, judged, (*case.agents, *finding.agents)),
    )


def _require_allowed_types(trial: Trial, case: Case) -> None:
    """A witness with a type that nobody may have would be a false alarm. A file's own types are taken as given."""
    if not isinstance(trial.setting, Reports):
        return
    doubtful = [] if trial.fixed else [(case.instance, agent) for agent in range(len(case.instance.agents))]
    if case.reported is not None and trial.question.property.about_reports:
        liars = [a for a in case.agents if freeze(case.reported.types[a]) != freeze(case.instance.types[a])]
        doubtful += [(case.reported, agent) for agent in (*liars, *added_in(case))]
    for instance, agent in doubtful:
        if fault := trial.space.type_fault(instance, agent):
            trial.current = instance
            raise MechanismError(f"the setting {trial.setting.name} breaks its own contract: {fault}")


def confirm(trial: Trial, case: Case, thoroughly: bool = True) -> Witness:
    """The witness of a case, judged afresh from its saved form, just as `replay` will judge it.

    If there is time, its calls are then repeated. What rests on an estimate may turn out `Undecided`.
    """
    _require_allowed_types(trial, case)
    trial.drawing.require_care(thoroughly=True)
    trial.prefetched.clear()
    was_estimated = trial.drawing.randomness == "estimated"
    saved = Witness(
        reason="",
        instance=_saved(trial, case.instance),
        reported=_saved(trial, case.reported),
        agents=[case.instance.agents[agent] for agent in case.agents],
        size=None if case.size is None else dict(case.size),
    )
    fresh = case_of(trial.setting, saved)
    with trial.drawing.confirming():
        try:
            finding = judge(trial, fresh)
        except OutsideScope:
            raise Failure("a violation leaves the domain when it is saved and read back", case.instance) from None
        except Skipped:
            finding = None
        if finding is not None:
            return _describe(trial, fresh, finding, _RERUNS if thoroughly else 0)
    if was_estimated:
        trial.drawing.randomness = "estimated"
        raise Undecided(_UNCONFIRMED)
    if freeze(trial.setting.fields(fresh.instance)) != freeze(trial.setting.fields(case.instance)):
        raise Failure(
            "the instance of a violation does not survive JSON: it differs once it is saved and read back",
            case.instance,
        )
    raise trial.runner.changed_answer(": a violation was gone when it ran again", case.instance)


def _users_traceback(error: BaseException | None) -> str:
    if isinstance(error, Failure):
        error = error.__cause__
    if error is None or isinstance(error, MechanismError):
        return ""
    report = traceback.TracebackException.from_exception(error)
    ours = __file__.rpartition("_engine")[0]
    link: traceback.TracebackException | None = report
    while link is not None:
        link.stack[:] = [frame for frame in link.stack if not frame.filename.startswith(ours)]
        # A crash is shrunk while we handle its first occurrence, which is no part of the user's story.
        if link.__context__ and any(frame.filename.startswith(ours) for frame in link.__context__.stack[:1]):
            link.__suppress_context__ = True
        link = link.__cause__ or link.__context__
    return "".join(report.format())


def failed_on(trial: Trial, instance: Instance, reason: str, error: BaseException | None = None) -> Witness:
    """The instance on which someone's code failed."""
    return Witness(
        reason=reason,
        instance=_saved(trial, instance),
        hash_seed=trial.question.hash_seed,
        traceback=_users_traceback(error),
        facts=_facts(trial, instance),
        agent_count=len(instance.agents),
        **_table(trial, [instance], []),
    )


def worst_case(trial: Trial) -> Exhibit | None:
    """The instance with the worst ratio that this task saw, if that is above 1."""
    instance = trial.worst_instance
    if instance is None or trial.worst_ratio == 1:
        return None
    try:
        return exhibit(trial, "The worst ratio", instance, trial.recall(instance))
    except (Failure, Undecided, Skipped):
        return None
