"""The order of a search on one given instance."""

from mechcheck._model.result import Regret
from mechcheck._properties.incentives import Truthful
from mechcheck._search import regret
from mechcheck._search.inquiry import Inquiry
from mechcheck._search.ladder import sample

_WORK = 15_000_000
"""The usual budget in calls times agents, since a call takes longer with more agents."""
_FEWEST_PROBES, _MOST_PROBES = 8, 600


def search_file(inquiry: Inquiry) -> None:
    question, budget = inquiry.question, inquiry.budget
    assert question.instance is not None
    count = max(1, len(question.instance.agents))
    cases = budget.cases if budget.strict else min(budget.cases, max(50, _WORK // count))
    if isinstance(question.property, Truthful):
        _search_agents(inquiry, cases, count)
    elif question.property.is_pointwise():
        inquiry.complete = bool(inquiry.run_one(regret.judge_given, exhaustive=True).cases)
        inquiry.remarks.append("the outcome on this instance")
    else:
        sample(inquiry, cases if budget.strict else min(cases, 5000))
        inquiry.remarks.append(f"{inquiry.sampled_cases:,} changes of the reports in this instance")


def _search_agents(inquiry: Inquiry, cases: int, count: int) -> None:
    assert inquiry.question.instance is not None
    names, asked = inquiry.question.instance.agents, inquiry.question.agent
    hopeful: list[int] | None = inquiry.run_one(regret.survey, exhaustive=True).data
    if hopeful is None:
        return
    content = Regret(regret=0, exact=True)
    inquiry.agents = found = {name: content if asked in (None, a) else Regret() for a, name in enumerate(names)}
    found.update((names[agent], Regret()) for agent in hopeful)
    each = max(min(_FEWEST_PROBES, cases), cases // max(1, len(hopeful)))
    cells = count * max(1, len(inquiry.question.instance.options))
    usual = _MOST_PROBES if asked is not None else min(_MOST_PROBES, max(60, 40_000 // cells))
    probes = each if inquiry.budget.strict else min(each, usual)
    chosen = hopeful[: max(1, cases // probes)]
    step = max(1, 200 // probes)
    for report in inquiry.reports(
        (regret.regrets, chosen[i : i + step], probes, each) for i in range(0, len(chosen), step)
    ):
        inquiry.record(report)
        found.update((names[agent], value) for agent, value in (report.data or {}).items())
        if inquiry.settled:
            break
    searched = [found[names[agent]] for agent in hopeful]
    inquiry.complete = all(value.exact for value in searched)
    inquiry.remarks += _remarks(inquiry, searched, len(names) if asked is None else 1)
    gainers = [agent for agent in hopeful if found[names[agent]].regret]
    if gainers and not inquiry.settled:
        top = max(gainers, key=lambda agent: found[names[agent]].regret or 0)
        if inquiry.cut_short:
            inquiry.remarks.append("the time cap cut the search short")
        # The gain is known already, so its witness gets time of its own.
        inquiry.deadline += 300
        inquiry.run_one(regret.best_response, top, probes, each)
        inquiry.largest_gain = found[names[top]].regret


def _remarks(inquiry: Inquiry, hopeful: list[Regret], agents: int) -> list[str]:
    unsearched = sum(value.regret is None for value in hopeful)
    every = "every misreport that could pay" if inquiry.complete else "misreports"
    remarks = [f"{every} of {len(hopeful) - unsearched:,} of {agents:,} agents ({inquiry.sampled_cases:,} tried)"]
    remarks += [f"{agents - len(hopeful):,} already have their best"] * (agents > len(hopeful))
    remarks += [f"{unsearched:,} not searched (raise --cases, or name one with --agent)"] * bool(unsearched)
    return [*remarks, "the given reports are taken as true"]
