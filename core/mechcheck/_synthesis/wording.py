"""What an answer rests on, in words."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, cast

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import show_apart, show_exact
from mechcheck._base.values import freeze
from mechcheck._io.documents import instance_document
from mechcheck._judge.open_reports import OpenReports, rules_of
from mechcheck._methods.symbolic.algebra.terms import Atoms
from mechcheck._methods.symbolic.unknowns import unknowns_of
from mechcheck._model.restrictions import PUBLIC, show_rule
from mechcheck._model.setting import Objective, who
from mechcheck._model.space import VALUES
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.linear.beliefs import probabilities
from mechcheck._synthesis.problem import Problem
from mechcheck._types.ranges import Tuples

ROUNDED = "Each float counts as the simplest fraction within its rounding."

_MOST_LISTED = 10
_LONGEST_LIST = 160
_ONLY_TRUTH = "only mechanisms in which the truth is best are considered"
_LIES_MIGHT_DO = "one in which agents lie might do better (Green and Laffont, 1986)"


def _some(shown: Iterable[str], count: int) -> str:
    """All of a short list; of a long one, the start and the length."""
    items = list(itertools.islice(shown, _MOST_LISTED))
    while len(items) > 2 and sum(map(len, items)) > _LONGEST_LIST:
        items.pop()
    return " | ".join(items) + (f" | … ({count:,} in all)" if count > len(items) else "")


def _types(problem: Problem) -> str:
    frame = problem.frames[0]
    instance, lists = frame.instance, frame.index.types

    def listed(agent: int) -> str:
        return _some((problem.setting.show_type(instance, agent, type_) for type_ in lists[agent]), len(lists[agent]))

    label = "Types, on a grid of values" if VALUES in frame.size else "Types"
    if problem.is_a_part:
        label += " in the part that holds the proof"
    if len({freeze(list(own)) for own in lists}) == 1:
        return f"{label}: {listed(0)}."
    return f"{label}: " + "; ".join(f"for {who(instance, a)}, {listed(a)}" for a in range(len(lists))) + "."


def _real_range(outcomes: Any) -> str:
    words = unknowns_of(outcomes, "outcome", Atoms()).words
    return f"tuples of {len(words)} {words[0]}" if isinstance(outcomes, Tuples) else words[0]


def _outcomes(problem: Problem) -> str:
    question = problem.question
    money = " Payments are any real numbers." if question.has_money else ""
    if question.allocation_of is not None:
        return f"Outcomes: the allocation is that of {question.allocation_of.name}.{money}"
    first = problem.instances[0]
    if question.has_real_outcomes:
        ranges = [_real_range(problem.preferences.outcome_range(each)) for each in problem.instances]
        where = "" if len(set(ranges)) == 1 else ", at the first profile"
        return f"Outcomes{where}: all {ranges[0]}.{money}"
    outcomes = list(problem.preferences.outcomes(first))
    listed = _some((problem.show(first, each) for each in outcomes), len(outcomes))
    last = list(problem.preferences.outcomes(problem.instances[problem.largest[-1]]))
    where = "" if fingerprint(last) == fingerprint(outcomes) else ", at the first profile"
    return f"Outcomes{where}: {listed}.{money}"


def _chance(problem: Problem) -> str:
    if not problem.question.lotteries:
        if problem.question.allocation_of is not None:
            return "Payments do not depend on chance."
        if problem.question.has_real_outcomes:
            return "Mechanisms are deterministic."
        return "Mechanisms are deterministic; --lotteries allows chance."
    how = "stochastic dominance" if problem.preferences.ranks.ordinal else "expected utility"
    return f"Mechanisms may draw lotteries, which agents compare by {how}."


def _is_transitive(reports: OpenReports, types: Sequence[Any]) -> bool:
    """Whether each lie about an open lie is itself open."""
    if not reports.rules:
        return True
    opened = [{place for place, lie in enumerate(types) if reports.allows(truth, lie)} for truth in types]
    return all(opened[lie] <= own for own in opened for lie in own)


def _misreports(problem: Problem) -> list[str]:
    question, found = problem.question, list[str]()
    if any(each.takes_may_report for each in question.properties):
        found += map(show_rule, rules_of(question.setting, question.region))
        everyone = [(frame, agent) for frame in problem.frames for agent in range(len(frame.index.types))]
        if question.space.has_met_public:
            found.append(PUBLIC)
        opened = (
            (own, f.index.types[agent]) for f, agent in everyone for own in question.open_reports(f.instance, agent)
        )
        if problem.is_a_part and any(callable(rule) for own, _ in opened for rule in own.rules):
            found.append(f"{_ONLY_TRUTH}. If a lie about a lie is not always open, {_LIES_MIGHT_DO}")
        elif not all(itertools.starmap(_is_transitive, opened)):
            found.append(f"{_ONLY_TRUTH}. Here a lie about a lie is not always open, so {_LIES_MIGHT_DO}")
    if question.has_entrants:
        found.append(f"there are at most {question.size['agents']} names in all, real or not")
    return [f"{text[0].upper()}{text[1:]}." for text in found]


def _prior(problem: Problem, frames: int) -> str:
    frame, question = problem.frames[0], problem.question
    described = []
    for agent, types in enumerate(frame.index.types):
        own = probabilities(question, frame, agent)
        chances = [(type_, chance / sum(own)) for type_, chance in zip(types, own, strict=True) if chance]
        shown = (f"{problem.setting.show_type(frame.instance, agent, t)} has {show_exact(c)}" for t, c in chances)
        is_uniform = len(chances) == len(types) and len({chance for _, chance in chances}) == 1
        described.append("uniform" if is_uniform else _some(shown, len(chances)))
    each = [f"for {who(frame.instance, agent)}, {text}" for agent, text in enumerate(described)]
    label = "Prior, on the grid" if VALUES in frame.size else "Prior"
    text = f"{label}: {described[0] if len(set(described)) == 1 else '; '.join(each)}."
    if question.goal in ("revenue", "welfare"):
        if None in frame.numbers:
            text += " The value is expected given that the profile lies in the domain."
        if frames > 1:
            text += " The value is the mean over the choices of public facts."
    return text


def _optimal(problem: Problem) -> str:
    question = problem.question
    meaning = f"optimal means the best {cast(Objective, problem.setting).objective} among"
    if question.among:
        return f"{meaning} the outcomes that are {' and '.join(each.name for each in question.among)}."
    return f"{meaning} all the {'allocations' if question.has_money else 'outcomes'}."


def shortfall_of(problem: Problem) -> str | None:
    """Where `optimal` asks for less than the true optimum, if it does."""
    if problem.sieve.shortfall is None:
        return None
    instance, allowed, best = problem.sieve.shortfall
    types = ", ".join(problem.setting.show_type(instance, agent, own) for agent, own in enumerate(instance.types))
    facts = problem.setting.show_facts(instance)
    reached, possible = show_apart(allowed, best)
    return (
        f"That is below the true optimum: with the types {types}{f' ({facts})' if facts else ''}, "
        f"it is {reached}, and {possible} is possible."
    )


def grounds(problem: Problem, frames: int, shortfall: str | None) -> list[str]:
    """The sentences of `rests_on`. `frames` counts the choices of public facts at the largest size."""
    question, setting = problem.question, problem.question.space.setting
    found = [_types(problem), _outcomes(problem)]
    if frames > 1:
        which = f" ({setting.listed_facts})" if setting.listed_facts else ""
        found.append(f"Public facts: {frames:,} choices{which}; --set can fix them.")
    elif facts := setting.show_facts(problem.frames[0].instance):
        found.append(f"Public facts: {facts}.")
    found += [_chance(problem), *_misreports(problem)]
    if question.asks(Encoding.OPTIMAL):
        found.append(" ".join(filter(None, [_optimal(problem), shortfall])))
    if question.goal == "welfare":
        objective = cast(Objective, setting)
        found.append(f"Welfare is the {objective.objective}, and {'less' if objective.minimize else 'more'} is better.")
    if question.ratio is not None or question.goal == "ratio":
        found.append(f"A ratio is to the best {cast(Objective, setting).objective} of all the outcomes.")
    if question.uses_prior:
        found.append(_prior(problem, frames))
    if problem.sieve.numbers.has_rounded:
        found.append(ROUNDED)
    if problem.multisets:
        found.append("By anonymity, each profile stands for all the orders of its types.")
    return found


def proof_entries(problem: Problem, profiles: Sequence[int], ranges: Sequence[str]) -> list[dict[str, Any]]:
    """The profiles of a proof, numbered from 1, with what each may give."""
    setting, entries = problem.setting, []
    for label, profile in enumerate(profiles, 1):
        instance = problem.instances[profile]
        if ranges:
            shown: list[tuple[str, str | None]] = [(ranges[label - 1], None)]
        else:
            shown = [(problem.show(instance, outcome), flaw) for outcome, flaw in problem.verdicts(profile)]
        types = {name: setting.show_type(instance, a, instance.types[a]) for a, name in enumerate(instance.agents)}
        entries.append(
            {
                "profile": label,
                "instance": instance_document(setting, instance),
                "facts": setting.show_facts(instance),
                "types": types,
                "allowed": [text for text, flaw in shown if flaw is None],
                "excluded": {text: flaw for text, flaw in shown if flaw is not None},
            }
        )
    return entries
