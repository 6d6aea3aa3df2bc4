"""What each agent of one instance could gain, if the others' reports stay as they are."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mechcheck._base.numbers import Number
from mechcheck._base.rounding import exceeds
from mechcheck._engine.evidence import Coverage, Evidence, ScopePart
from mechcheck._engine.method import Dispatcher, Method
from mechcheck._engine.task import Job
from mechcheck._judge.batches import in_batches
from mechcheck._judge.deviation import Deviation
from mechcheck._judge.menu import Menu, Offer
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case
from mechcheck._judge.trial import Trial
from mechcheck._methods.accounts import TAKEN_AS_TRUE, Covered
from mechcheck._methods.misreports.edges import close_in
from mechcheck._methods.misreports.proposals import Utilities, box_of
from mechcheck._methods.one_instance import affordable_cases, given
from mechcheck._methods.sampling.landmarks import landmarks
from mechcheck._model.instance import Instance
from mechcheck._model.result import Regret
from mechcheck._model.sentences import counted, counted_were
from mechcheck._types.dice import Dice
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime

_FEWEST_PROBES, _MOST_PROBES = 8, 600
_MOST_IN_BATCHES = 4000
_FEWEST_FOR_DRAWS = 4000
"""In cases. It pays for about 60 reports where the mechanism shuffles five agents."""
_ROUNDS = 12
_BRIEF = 60
"""So few probes are not worth sharing among rounds."""


class _AgentRegret(NamedTuple):
    regret: Regret
    counts: bool
    """It is above the claim's epsilon."""
    report: Any
    """Her best report, in a form that any process can read."""


class _Effort(NamedTuple):
    """What the search of one agent may take."""

    probes: int
    listable: int
    """So many reports are all tried."""
    draws: int
    """In cases: what the further branches and seeds of a mechanism that draws may cost."""
    in_a_log: bool = False


class _Spent(Exception):
    """The mechanism's draws have used up an agent's share of the budget."""


class _MeteredMenu(Menu):
    """One report may take thousands of calls of a mechanism that draws. After the first few, that ends the search."""

    def __init__(self, trial: Trial, instance: Instance, agent: int, honest: Any, dice: Dice, draws: int) -> None:
        super().__init__(trial, instance, agent, honest, dice)
        self._most_cost = trial.drawing.cost + draws

    def ask(self, report: Any) -> Offer | None:
        if len(self.offers) > _FEWEST_PROBES and self.trial.drawing.cost > self._most_cost:
            raise _Spent
        return super().ask(report)


def _is_estimated(trial: Trial) -> bool:
    return trial.drawing.randomness == "estimated"


def _agents(trial: Trial) -> Sequence[int]:
    asked = trial.question.agent
    return range(len(given(trial).agents)) if asked is None else [asked]


def _cover(evidence: Evidence, agent: int) -> None:
    evidence.coverage.append(Coverage({"agent": agent}, "related"))


def _headroom(trial: Trial, instance: Instance, agent: int, prospect: Any) -> Number | None:
    """How far a prospect is from the best that she could get, if that is known."""
    preferences = trial.preferences
    best = preferences.ranks.best_worth(instance, agent, instance.types[agent])
    if best is None or _is_estimated(trial):
        return None
    worth = preferences.value(instance, agent, instance.types[agent], prospect)
    return best - worth if exceeds(best, worth) else 0


def _survey(trial: Trial, evidence: Evidence) -> list[int]:
    """Cover those who have their best, and return the rest, those with the most to gain first."""
    instance = given(trial)
    honest = trial.run(instance)
    trial.rerun(instance, honest)
    room = {a: _headroom(trial, instance, a, trial.preferences.prospect(instance, a, honest)) for a in _agents(trial)}
    for agent in room:
        if room[agent] == 0:
            _cover(evidence, agent)
    hopeful = sorted((agent for agent in room if room[agent] != 0), key=lambda agent: -(room[agent] or 0))
    # The truth alone says nothing of those who might gain.
    evidence.listed = 0 if hopeful else 1
    return hopeful


def best_offer(trial: Trial, menu: Menu) -> tuple[Offer, Number]:
    """The offer that pays most, and what she gains by it; or else the truth."""
    deviation: Deviation = trial.question.property
    changes = menu.changes(menu.truth, menu.distinct())
    gains = [(offer, change.up) for offer, change in changes if deviation.is_willing(change)]
    return max(gains, key=lambda pair: pair[1], default=(menu.truth, 0))


def explore(trial: Trial, menu: Menu, probes: int, listable: int) -> bool:
    """Fill a menu. True if every report was tried."""
    if menu.types.count is not None and menu.types.count <= listable:
        for reported in in_batches(trial, (menu.instance.with_report(menu.agent, type_) for type_ in menu.types)):
            menu.ask(reported.types[menu.agent])
        return True
    menu.probe(menu.truth.report, max(min(probes, _FEWEST_PROBES), probes // 2))
    for _ in range(_ROUNDS):
        left = probes + 1 - len(menu.offers)
        best = best_offer(trial, menu)[0]
        if left <= 0 or _headroom(trial, menu.instance, menu.agent, best.prospect) == 0:
            break
        menu.bisect(min(left // 3, 40))
        menu.probe(best.report, max(1, left // 3))
    return False


def _explore_in_a_log(trial: Trial, menu: Menu, probes: int, listable: int) -> bool:
    """As `explore`. Gains are added up over a log, so each is followed to its edge, however few the probes are."""
    is_listed = menu.types.count is not None and menu.types.count <= listable
    if is_listed or probes > _BRIEF:
        if explore(trial, menu, probes, listable):
            return True
    else:
        # The planned reports come first, and those that repeat do not count against them.
        for report in itertools.islice(
            menu.types.probes(menu.truth.report, menu.others_reports, menu.dice), 4 * probes
        ):
            if len(menu.offers) > probes - probes // 4:
                break
            menu.ask(report)
        menu.probe(best_offer(trial, menu)[0].report, probes // 4)
    close_in(menu, best_offer(trial, menu)[0])
    return False


def _search_in_batches(trial: Trial, menu: Menu, calls: int) -> int:
    """Put on the menu the best report of a search over all her types. Returns how many that tried."""
    utilities, dice = Utilities(trial, [menu.instance], menu.agent, menu.types), menu.dice
    calls = min(calls, _MOST_IN_BATCHES)
    if (box := box_of(trial, menu.types)) is not None:
        (report,) = utilities.best_in(box, calls, np.random.default_rng(dice.below(1 << 30)))
    else:
        (report,) = utilities.best_of([[menu.types.draw(dice, menu.others_reports) for _ in range(calls)]])
    menu.ask(report)
    return utilities.tried


def _regret(trial: Trial, evidence: Evidence, menu: Menu, effort: _Effort) -> _AgentRegret | None:
    """One agent's regret and her best report, from all that was tried before the cap."""
    instance, agent, in_arrays = menu.instance, menu.agent, 0
    try:
        if trial.question.mechanism.batched and not menu.types.has_at_most(effort.listable):
            in_arrays = _search_in_batches(trial, menu, effort.listable)
        search = _explore_in_a_log if effort.in_a_log else explore
        tried_all = search(trial, menu, effort.probes, effort.listable)
    except _Spent:
        tried_all = False
    except OutOfTime:
        tried_all, evidence.cut_short = False, True
        HEARTBEAT.wind_up()
    offer, gain = best_offer(trial, menu)
    tried = len(menu.offers) - 1 + in_arrays
    if not (tried or tried_all):
        return None
    if gain:
        # A regret is a finding in its own right, so it is confirmed as a witness is.
        trial.rerun(instance.with_report(agent, offer.report), offer.outcome)
    exact = (tried_all and not _is_estimated(trial)) or _headroom(trial, instance, agent, offer.prospect) == 0
    misreport = trial.setting.show_type(instance, agent, offer.report) if gain else None
    truth, lies = menu.truth, [offer.report]
    counts = trial.preferences.weigh(instance, agent, truth.report, truth.prospect, offer.prospect, lies).up > 0
    evidence.sampled += tried
    evidence.compared |= tried > 0
    if exact and not counts:
        _cover(evidence, agent)
    regret = Regret(regret=gain, misreport=misreport, exact=exact, tried=tried)
    return _AgentRegret(regret, counts, menu.open.types.write(offer.report) if counts else None)


def _regrets(trial: Trial, evidence: Evidence, agents: list[int], effort: _Effort) -> dict[int, _AgentRegret]:
    """Those of the agents that were reached."""
    instance, marks = given(trial), landmarks(trial.question.mechanism._given)
    honest, regrets = trial.run(instance), {}
    try:
        for agent in itertools.takewhile(lambda _: not evidence.cut_short, agents):
            menu = _MeteredMenu(
                trial, instance, agent, honest, Dice.seeded((trial.question.seed, agent), marks), effort.draws
            )
            if found := _regret(trial, evidence, menu, effort):
                regrets[agent] = found
    except OutOfTime:
        evidence.cut_short = True
    except Undecided as why:
        evidence.undecide(1, why)
    return regrets


def _misreport(trial: Trial, evidence: Evidence, agent: int, written: Any) -> Case:
    instance = given(trial)
    return Case(instance, instance.with_report(agent, trial.reports(instance, agent).read(written)), (agent,))


class Regrets(Method):
    """A deviation with one liar on a file, agent by agent. `most_probes` is for an agent of one group in a log."""

    def __init__(self, most_probes: int | None = None) -> None:
        super().__init__()
        self.most_probes = most_probes

    def scope(self, trial: Trial) -> list[ScopePart]:
        return [{"agent": agent} for agent in _agents(trial)]

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        assert dispatcher.spec.instance is not None
        names, asked = dispatcher.spec.instance.agents, dispatcher.spec.agent
        survey, hopeful = dispatcher.ask(_survey)
        yield survey
        if hopeful is None:
            return
        content = Regret(regret=0, exact=True)
        regrets = [content if asked in (None, agent) else Regret() for agent in range(len(names))]
        for agent in hopeful:
            regrets[agent] = Regret()
        manipulations: dict[int, Any] = {}
        for evidence, reached in dispatcher.ask_each(_jobs(dispatcher, hopeful, self.most_probes)):
            yield evidence
            for agent, found in (reached or {}).items():
                regrets[agent] = found.regret
                if found.counts:
                    manipulations[agent] = found.report
        searched = [regrets[agent] for agent in hopeful]
        cut_short = any(each.cut_short for each in dispatcher.earlier)
        only = () if asked is None else (f"only {names[asked]} was searched",)
        yield Covered(
            listed=int(any(each.regret is not None for each in searched)),
            regrets=dict(zip(names, regrets, strict=True)),
            remarks=(*only, *_remarks(searched, len(names) if asked is None else 1, cut_short)),
        )
        if manipulations and not any(each.settles for each in dispatcher.earlier):
            top = max(manipulations, key=lambda agent: regrets[agent].regret or 0)
            yield dispatcher.wind_up(partial(_misreport, agent=top, written=manipulations[top]))
            remarks = ("the time cap cut the search short, so a larger gain may exist",) if cut_short else ()
            yield Evidence(largest_gain=regrets[top].regret, remarks=remarks)


def _jobs(
    dispatcher: Dispatcher, hopeful: list[int], most_probes: int | None
) -> Iterator[Job[dict[int, _AgentRegret]]]:
    """Share the budget among as many of the hopeful as can each get a fair search."""
    instance, cases = dispatcher.spec.instance, affordable_cases(dispatcher)
    assert instance is not None
    each = max(min(_FEWEST_PROBES, cases), cases // max(1, len(hopeful)))
    cells = max(1, len(instance.agents)) * max(1, len(instance.options))
    usual = _MOST_PROBES if dispatcher.spec.agent is not None else min(_MOST_PROBES, max(60, 40_000 // cells))
    probes = each if dispatcher.budget.strict else min(each, usual, most_probes or usual)
    chosen = hopeful[: max(1, cases // probes)]
    step = max(1, 200 // probes)
    draws = each if dispatcher.budget.strict else max(each, _FEWEST_FOR_DRAWS)
    effort = _Effort(probes, listable=each, draws=draws, in_a_log=most_probes is not None)
    for start in range(0, len(chosen), step):
        yield partial(_regrets, agents=chosen[start : start + step], effort=effort)


def _remarks(hopeful: list[Regret], agents: int, cut_short: bool) -> list[str]:
    """`hopeful` has the regrets of those who do not already get their best."""
    searched = [each for each in hopeful if each.regret is not None]
    remarks = []
    if searched:
        tried = counted_were(sum(each.tried for each in searched), "misreport")
        whose = f"{len(searched):,} of the {agents:,} agents" if len(searched) < agents else counted(agents, "agent")
        is_exact = all(each.exact for each in searched)
        rest = "no other could do better" if is_exact else "a better one is not ruled out"
        remarks.append(f"{tried} tried for {whose}, and {rest}")
    if content := agents - len(hopeful):
        verb = "gets her best outcome, so she" if content == 1 else "get their best outcome, so they"
        remarks.append(f"{counted(content, 'agent')} already {verb} cannot gain")
    if unsearched := len(hopeful) - len(searched):
        limit = "--seconds" if cut_short else "--cases"
        remarks.append(f"{counted_were(unsearched, 'agent')} not searched: raise {limit}, or name one with --agent")
    return [*remarks, TAKEN_AS_TRUE]
