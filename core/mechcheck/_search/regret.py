"""What each agent of one instance could gain, if the others' reports stay as they are."""

from typing import Any, cast

from mechcheck._base.numbers import Number, exceeds
from mechcheck._judge.menu import Menu, Offer
from mechcheck._judge.property import Case
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.result import Regret
from mechcheck._properties.incentives import Truthful
from mechcheck._search.attempt import Report
from mechcheck._search.landmarks import landmarks
from mechcheck._types.dice import Dice


def _given(trial: Trial) -> Instance:
    assert trial.question.instance is not None
    return trial.question.instance


def _headroom(trial: Trial, agent: int, prospect: Any) -> Number | None:
    """How far a prospect is from the best that she could get, if that is known."""
    instance, scale = _given(trial), trial.scale
    best = scale.ranks.best_worth(instance, agent, instance.types[agent])
    if best is None:
        return None
    worth = scale.value(instance, agent, instance.types[agent], prospect)
    return best - worth if exceeds(best, worth) else 0


def survey(trial: Trial, report: Report) -> None:
    """Report the agents who might gain, those with the most to gain first."""
    instance, asked = _given(trial), trial.question.agent
    honest = trial.run(instance)
    trial.rerun(instance, honest)
    agents = range(len(instance.agents)) if asked is None else [asked]
    room = {agent: _headroom(trial, agent, trial.scale.prospect(instance, agent, honest)) for agent in agents}
    report.cases = 1
    report.data = sorted((agent for agent in agents if room[agent] != 0), key=lambda agent: -(room[agent] or 0))


def _best(trial: Trial, menu: Menu) -> tuple[Offer, Number]:
    pays = cast(Truthful, trial.question.property).pays
    gains = [(offer, change.up) for offer, change in menu.changes(menu.truth, menu.distinct()) if pays(change)]
    return max(gains, key=lambda pair: pair[1], default=(menu.truth, 0))


def _explore(trial: Trial, agent: int, honest: Any, probes: int, listable: int) -> tuple[Menu, bool]:
    dice = Dice.seeded((trial.question.seed, agent), landmarks(trial.question.mechanism.function))
    menu = Menu(trial, _given(trial), agent, honest, dice)
    if menu.types.count is not None and menu.types.count <= listable:
        for type_ in menu.types:
            menu.ask(type_)
        return menu, True
    menu.probe(menu.truth.report, max(min(probes, 8), probes // 2))
    for _ in range(12):
        left = probes + 1 - len(menu.offers)
        best = _best(trial, menu)[0]
        if left <= 0 or _headroom(trial, agent, best.prospect) == 0:
            break
        menu.bisect(min(left // 3, 40))
        menu.probe(best.report, max(1, left // 3))
    return menu, False


def regrets(trial: Trial, report: Report, agents: list[int], probes: int, listable: int) -> None:
    instance = _given(trial)
    honest, report.data = trial.run(instance), {}
    for agent in agents:
        menu, listed = _explore(trial, agent, honest, probes, listable)
        offer, gain = _best(trial, menu)
        report.cases += len(menu.offers) - 1
        report.data[agent] = Regret(
            regret=gain,
            misreport=trial.setting.show_type(instance, agent, offer.report) if gain else None,
            exact=listed or _headroom(trial, agent, offer.prospect) == 0,
            tried=len(menu.offers) - 1,
        )
        if gain:
            # A regret is a finding in its own right, so it is confirmed as a witness is.
            trial.rerun(instance.with_report(agent, offer.report), offer.outcome)


def best_response(trial: Trial, report: Report, agent: int, probes: int, listable: int) -> Case:
    instance = _given(trial)
    menu, _ = _explore(trial, agent, trial.run(instance), probes, listable)
    return Case(instance, instance.with_report(agent, _best(trial, menu)[0].report), (agent,))


def judge_given(trial: Trial, report: Report) -> Case | None:
    case = Case(_given(trial))
    trial.rerun(case.instance, trial.run(case.instance))
    finding = trial.question.property.judge(trial, case)
    report.cases = 1
    return case if finding else None
