"""What an answer rests on, in words."""

import itertools
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, cast

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import show_apart, show_exact
from mechcheck._base.values import freeze
from mechcheck._io.documents import instance_document
from mechcheck._judge.open_reports import OpenReports, rules_of
from mechcheck._judge.property import names
from mechcheck._judge.showing import LONGEST_SENTENCE, about_facts
from mechcheck._methods.symbolic.algebra.terms import Atoms
from mechcheck._methods.symbolic.unknowns import unknowns_of
from mechcheck._model.instance import Instance
from mechcheck._model.restrictions import PUBLIC, show_rule
from mechcheck._model.sentences import as_sentence
from mechcheck._model.setting import Objective, who
from mechcheck._model.space import VALUES
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.linear.beliefs import probabilities
from mechcheck._synthesis.problem import Problem
from mechcheck._types.ranges import Tuples

ROUNDED = "Each float counts as the simplest fraction within its rounding."

_MOST_LISTED = 10
_ROOM_FOR_THE_COUNT = 25
_MOST_GROUPS = 6
_MOST_NAMED = 3
_ONLY_TRUTH = "Only mechanisms in which the truth is best are considered."
_LIES_MIGHT_DO = "Then a mechanism in which agents lie might do better (Green and Laffont, 1986)."
_CHAIN_OF_LIES = "a type A may report B, and B may report C, but A may not report C"


def _listing(opening: str, shown: Iterable[str], count: int, separator: str = " | ") -> str:
    """A sentence that ends in a list: all of a short one, and of a long one the start and the length."""
    items = list(itertools.islice(shown, _MOST_LISTED))
    if len(items) == count and len(whole := f"{opening} {separator.join(items)}.") <= LONGEST_SENTENCE:
        return whole
    while len(items) > 1 and len(opening + separator.join(items)) > LONGEST_SENTENCE - _ROOM_FOR_THE_COUNT:
        items.pop()
    rest = [f"… ({count:,} in all)"] if count > len(items) else []
    return f"{opening} {separator.join([*items, *rest])}."


def _groups(instance: Instance, keys: Sequence[Hashable]) -> list[tuple[int, str]]:
    """The agents with equal keys: one of each group, and words such as " of Ana and Bo". There are none for all."""
    groups: dict[Hashable, list[int]] = {}
    for agent, key in enumerate(keys):
        groups.setdefault(key, []).append(agent)
    if len(groups) == 1:
        return [(0, "")]
    found = []
    for first, *others in groups.values():
        if len(others) < _MOST_NAMED:
            found.append((first, f" of {names(instance, [first, *others])}"))
        else:
            found.append((first, f" of {who(instance, first)} and {len(others)} others"))
    return found


def _types(problem: Problem) -> list[str]:
    frame = problem.frames[0]
    instance, lists = frame.instance, frame.index.types
    where = ", on a grid of values" if VALUES in frame.size else ""
    if problem.is_a_part:
        where += ", in the part that holds the proof"
    groups, found = _groups(instance, [freeze(list(own)) for own in lists]), []
    for agent, whose in groups[:_MOST_GROUPS]:
        shown = (problem.setting.show_type(instance, agent, type_) for type_ in lists[agent])
        found.append(_listing(f"Types{whose}{where}:", shown, len(lists[agent])))
    if len(groups) > _MOST_GROUPS:
        found.append("The other agents have other types, which are not listed here.")
    return found


def _real_range(outcomes: Any) -> str:
    words = unknowns_of(outcomes, "outcome", Atoms()).words
    return f"tuples of {len(words)} {words[0]}" if isinstance(outcomes, Tuples) else words[0]


def _outcomes(problem: Problem) -> str:
    question, first = problem.question, problem.instances[0]
    if question.allocation_of is not None:
        return f"Outcomes: the allocation is that of {question.allocation_of.name}."
    varying = "The outcomes vary with the profile. At the first profile, they are:"
    if question.has_real_outcomes:
        ranges = [_real_range(problem.preferences.outcome_range(each)) for each in problem.instances]
        return f"{'Outcomes:' if len(set(ranges)) == 1 else varying} all {ranges[0]}."
    outcomes = list(problem.preferences.outcomes(first))
    last = list(problem.preferences.outcomes(problem.instances[problem.largest[-1]]))
    opening = "Outcomes:" if fingerprint(last) == fingerprint(outcomes) else varying
    return _listing(opening, (problem.show(first, each) for each in outcomes), len(outcomes))


def _chance(problem: Problem) -> str:
    if not problem.question.lotteries:
        if problem.question.allocation_of is not None:
            return "Payments do not depend on chance."
        if problem.question.has_real_outcomes:
            return "Mechanisms are deterministic."
        return "Mechanisms are deterministic. To allow chance, add --lotteries."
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
        found += [as_sentence(show_rule(rule)) for rule in rules_of(question.setting, question.region)]
        everyone = [(frame, agent) for frame in problem.frames for agent in range(len(frame.index.types))]
        if question.space.has_met_public:
            found.append(as_sentence(PUBLIC))
        opened = (
            (own, f.index.types[agent]) for f, agent in everyone for own in question.open_reports(f.instance, agent)
        )
        if problem.is_a_part and any(callable(rule) for own, _ in opened for rule in own.rules):
            found.append(f"{_ONLY_TRUTH} It may be that {_CHAIN_OF_LIES}. {_LIES_MIGHT_DO}")
        elif not all(itertools.starmap(_is_transitive, opened)):
            found.append(f"{_ONLY_TRUTH} Here it happens that {_CHAIN_OF_LIES}. {_LIES_MIGHT_DO}")
    if question.has_entrants:
        found.append(f"There are at most {question.size['agents']} names in all, counting real and false ones.")
    return found


def _prior(problem: Problem, frames: int) -> list[str]:
    frame, question, show = problem.frames[0], problem.question, problem.setting.show_type
    priors: list[tuple[str, ...]] = []
    for agent, types in enumerate(frame.index.types):
        own = probabilities(question, frame, agent)
        chances = [(type_, chance / sum(own)) for type_, chance in zip(types, own, strict=True) if chance]
        if len(chances) == len(types) and len({chance for _, chance in chances}) == 1:
            priors.append(("all types are equally likely",))
        else:
            priors.append(tuple(f"{show(frame.instance, agent, t)} with chance {show_exact(c)}" for t, c in chances))
    where = ", on the grid" if VALUES in frame.size else ""
    found = [
        _listing(f"Prior{whose}{where}:", priors[agent], len(priors[agent]))
        for agent, whose in _groups(frame.instance, priors)
    ]
    if question.goal in ("revenue", "welfare"):
        if None in frame.numbers:
            found.append(f"The expected {question.goal} is conditional on the profile being in the domain.")
        if frames > 1:
            found.append(f"The expected {question.goal} is the mean over the choices of public facts.")
    return found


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
    types = [problem.setting.show_type(instance, agent, own) for agent, own in enumerate(instance.types)]
    facts = problem.setting.show_facts(instance)
    reached, possible = show_apart(allowed, best)
    sentences = [
        "That can be worse than the true optimum.",
        _listing("Take the profile with the types", types, len(types), ", "),
        about_facts(facts, "Its public facts") if facts else "",
        f"There it is {reached}, and {possible} is possible.",
    ]
    return " ".join(filter(None, sentences))


def _public_facts(problem: Problem, frames: int) -> list[str]:
    setting = problem.question.space.setting
    if frames > 1:
        which = f" They are: {setting.listed_facts}." if setting.listed_facts else ""
        return [f"Public facts: {frames:,} choices, which --set can fix.{which}"]
    facts = setting.show_facts(problem.frames[0].instance)
    return [about_facts(facts)] if facts else []


def grounds(problem: Problem, frames: int, shortfall: str | None) -> list[str]:
    """The sentences of `rests_on`. `frames` counts the choices of public facts at the largest size."""
    question, objective = problem.question, cast(Objective, problem.setting)
    found = [*_types(problem), _outcomes(problem)]
    if question.has_money:
        found.append("Payments may be any real numbers.")
    found += [*_public_facts(problem, frames), _chance(problem), *_misreports(problem)]
    if question.asks(Encoding.OPTIMAL):
        found.append(" ".join(filter(None, [_optimal(problem), shortfall])))
    if question.goal == "welfare":
        found.append(f"Welfare is the {objective.objective}, and {'less' if objective.minimize else 'more'} is better.")
    if question.ratio is not None or question.goal == "ratio":
        found.append(f"A ratio compares the mechanism's {objective.objective} with the best of all the outcomes.")
    if question.uses_prior:
        found += _prior(problem, frames)
    if problem.sieve.numbers.has_rounded:
        found.append(ROUNDED)
    if problem.multisets:
        found.append("By anonymity, one multiset of types stands for all the profiles that have them in any order.")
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
