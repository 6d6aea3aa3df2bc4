"""Auditing a log: one audit for each of its groups, under one cap."""

import itertools
import math
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import attrs

from mechcheck._audits.asking import Audit, agent_of, ask, claim_about, refuse_unfit_instance
from mechcheck._audits.conducting import Conduct
from mechcheck._audits.log_totals import LogTotals
from mechcheck._audits.options import Options
from mechcheck._audits.scope import about_stopping
from mechcheck._base.errors import InputError, unknown
from mechcheck._engine.evidence import GIVEN
from mechcheck._judge.deviation import has_one_liar
from mechcheck._model.instance import Instance
from mechcheck._model.logs import Groups, in_group
from mechcheck._model.mechanism import Claim, Claimable, Mechanism
from mechcheck._model.result import ResultData
from mechcheck._workers.driver import USUAL_SECONDS, Driver, Workers

_GROUPS_FOR_A_CAP = 1000
_LISTED_FOR_AN_AGENT = 128
"""However long the log, an agent with so few possible reports has them all tried."""
_FEWEST_PROBES = 28
_FEWEST_CASES = 100
_GROUPS_AT_A_TIME = 256


@attrs.frozen
class LogAudit:
    """One question about every group of a log, and the seconds that all of them together may take."""

    groups: Mapping[str, Audit]
    seconds: float


def cap_for(groups: int, seconds: float | None, usual: float = USUAL_SECONDS) -> float:
    """The user's cap; or else the usual one for each thousand groups, so that a long log is not cut short."""
    return seconds or usual * math.ceil(groups / _GROUPS_FOR_A_CAP)


def _of_one_group(model: Audit, instance: Instance, groups: int, agent: str | int | None) -> Audit:
    """The usual budget is shared among the groups, down to a floor. One that the user chose is each group's."""
    spec = attrs.evolve(model.spec, instance=instance, agent=agent_of(model.spec.property, instance, agent))
    budget, methods = model.budget, model.methods
    share = budget.cases if budget.strict else budget.cases // groups
    if has_one_liar(spec.property):
        from mechcheck._methods.regret import Regrets

        searched = 1 if agent is not None else max(1, len(instance.agents))
        methods = (Regrets(most_probes=max(_FEWEST_PROBES, share // searched)),)
        floor = _LISTED_FOR_AN_AGENT * searched
    else:
        floor = _FEWEST_CASES
    cases = share if budget.strict else max(share, min(floor, budget.cases))
    return Audit(spec=spec, budget=attrs.evolve(budget, cases=cases), methods=methods, blank=model.blank)


def _with_agent(groups: Groups, agent: str | int | None) -> Groups:
    if agent is None:
        return groups
    hers = {label: instance for label, instance in groups.items() if str(agent) in instance.agent_index}
    if not hers:
        raise unknown("agent", agent, dict.fromkeys(name for each in groups.values() for name in each.agents))
    return hers


def ask_about_log(
    mechanism: Mechanism,
    asked: str | Claimable | Claim,
    options: Options,
    groups: Groups,
    agent: str | int | None = None,
    file: str | None = None,
) -> LogAudit:
    """The audit of a property on each group. With an agent, it is on those in which she takes part."""
    groups = _with_agent(groups, agent)
    claim, claimed = claim_about(mechanism, asked, options, list(groups.values()))
    for label, instance in groups.items():
        try:
            refuse_unfit_instance(mechanism, claim, options, instance)
        except InputError as error:
            raise InputError(in_group(label, error)) from error
    first = next(iter(groups.values()))
    model = ask(mechanism, claim, options, claimed=claimed, auditing=True, instance=first, agent=agent, file=file)
    audits = {label: _of_one_group(model, instance, len(groups), agent) for label, instance in groups.items()}
    return LogAudit(audits, cap_for(len(groups), options.seconds))


def _conduct(driver: Driver, width: int, deadline: float, first: Conduct, audit: Audit, place: int) -> Conduct | None:
    """None where the time is up. `first` is the first group's, which has been vetted."""
    if driver.interrupted or time.monotonic() > deadline:
        return None
    conduct = Conduct(audit, place, deadline)
    if first.scope == [GIVEN]:
        # That scope is the same for every instance, and asking for it would take as long as judging the group.
        conduct.scope = first.scope
    else:
        conduct.vet(driver)
    conduct.run(driver, width)
    return conduct


def _search(log: LogAudit, first: Conduct, totals: LogTotals, driver: Driver) -> None:
    """Add each group to the totals, in the order of the log."""
    deadline, width, blank = time.monotonic() + log.seconds, driver.pool.width, totals.blank
    driver.status = lambda: f"{blank.mechanism}, {blank.property}: {totals.reached:,} of {len(log.groups):,} groups"
    # A long log gives each worker whole groups; a short one spreads each over all the workers.
    side_by_side = 1 < width <= len(log.groups)
    conduct = partial(_conduct, driver, 1 if side_by_side else width, deadline, first)
    waiting = zip(log.groups, log.groups.values(), itertools.count(first.place))
    threads = ThreadPoolExecutor(width)
    try:
        while batch := list(itertools.islice(waiting, _GROUPS_AT_A_TIME)):
            labels, audits, places = zip(*batch, strict=True)
            conducts = threads.map(conduct, audits, places) if side_by_side else map(conduct, audits, places)
            for label, done in zip(labels, conducts, strict=True):
                if done is not None and done.refusal is not None:
                    raise InputError(in_group(label, done.refusal))
                if done is not None and done.started:
                    totals.add(label, done.result(), done.is_cut_short)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def conduct_logs(logs: Sequence[LogAudit], driver: Driver, workers: Workers) -> list[tuple[Audit, ResultData]]:
    """The result of each, with the audit of its witness's group. After Ctrl-C, those not begun are left out.

    A crash in one group does not end the search of the others. A question that cannot be asked raises `InputError`
    before any is begun.
    """
    places = itertools.accumulate((len(log.groups) for log in logs), initial=0)
    firsts = [Conduct(next(iter(log.groups.values())), place) for log, place in zip(logs, places, strict=False)]
    begun: list[LogTotals] = []
    with driver.holding([audit.spec for log in logs for audit in log.groups.values()], workers):
        for first in firsts:
            first.vet(driver)
            if first.refusal is not None:
                raise first.refusal
        for log, first in zip(logs, firsts, strict=True):
            if not driver.interrupted:
                begun.append(LogTotals(log.groups))
                _search(log, first, begun[-1], driver)
    return [
        (totals.audit_of_witness(), totals.result(about_stopping(driver.interrupted, log.seconds)))
        for log, totals in zip(logs, begun, strict=False)
    ]
