"""After truthfulness is refuted in a setting with money: would other payments mend it?

They would unless some cycle of misreports raises the liar's total value. That is cyclic monotonicity.
"""

import contextlib
import itertools
import math
import shlex
from collections.abc import Mapping, Sequence
from typing import cast

import attrs

from mechcheck._base.errors import InputError, MechanismError
from mechcheck._base.numbers import Exact, as_float, show_apart
from mechcheck._io.documents import instance_document
from mechcheck._judge.deviation import has_one_liar
from mechcheck._judge.showing import about_facts
from mechcheck._judge.skipping import searching
from mechcheck._judge.trial import AuditSpec
from mechcheck._model.mechanism import target_of
from mechcheck._model.payments import Payments
from mechcheck._model.result import Repair, ResultData
from mechcheck._model.setting import Region, Reports, who
from mechcheck._model.space import VALUES, Space, show_size
from mechcheck._properties.incentives import TRUTHFUL
from mechcheck._properties.outcomes import INDIVIDUALLY_RATIONAL
from mechcheck._synthesis.linear.unknowns import Unknowns
from mechcheck._synthesis.planning import count_within_limits
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.question import Question, target_of_setting
from mechcheck._workers.driver import Driver, Unanswered, Workers
from mechcheck._workers.heartbeat import HEARTBEAT

MOST_SECONDS = 20.0
_MOST_PROFILES = 5000
_MOST_SIZES = 50


def gaining_cycle(worths: Sequence[Sequence[Exact]]) -> list[int] | None:
    """Types that gain in total if each reports the next, where `worths[truth][report]` is a value before payment.

    It is a cycle of two if there is one. Otherwise Bellman and Ford's algorithm finds one, in cubic time.

    >>> gaining_cycle([[0, 1, -5], [-5, 0, 1], [1, -5, 0]]), gaining_cycle([[0, 1], [0, 2]])
    ([0, 1, 2], None)
    """
    types = range(len(worths))
    gains = [[worth - row[truth] for worth in row] for truth, row in enumerate(worths)]
    for one, other in itertools.combinations(types, 2):
        if gains[one][other] + gains[other][one] > 0:
            return [one, other]
    most: list[Exact] = [0] * len(types)
    following, last = list(types), None
    for _ in types:
        HEARTBEAT.beat()
        last = None
        for truth, report in itertools.product(types, repeat=2):
            if gains[truth][report] + most[report] > most[truth]:
                most[truth], following[truth], last = gains[truth][report] + most[report], report, truth
        if last is None:
            return None
    assert last is not None
    for _ in types:
        last = following[last]
    cycle = [last]
    while following[cycle[-1]] != last:
        cycle.append(following[cycle[-1]])
    start = cycle.index(min(cycle))
    return cycle[start:] + cycle[:start]


def _beyond_repair(problem: Problem, agent: int, profiles: Sequence[int], honest: Exact, lying: Exact) -> Repair:
    setting, instances = problem.setting, [problem.instances[profile] for profile in profiles]
    first = instances[0]
    others = [
        f"{who(first, other)} reports {setting.show_type(first, other, type_)}"
        for other, type_ in enumerate(first.types)
        if other != agent
    ]
    given = "; ".join(filter(None, [setting.show_facts(first), *others]))
    types = [setting.show_type(first, agent, each.types[agent]) for each in instances]
    pairs = zip(types, types[1:] + types[:1], strict=True)
    before, after = show_apart(honest, lying)
    sentences = [
        "No payments can make this allocation truthful.",
        about_facts(given, "Hold this fixed") if given else "",
        f"Take this cycle of {who(first, agent)}'s types.",
        *(f"The type {truth} reports {report}." for truth, report in pairs),
        f"Together they pay what they would with the truth, and their values add up to {after} in place of {before}.",
        "So one of them gains.",
    ]
    reason = " ".join(filter(None, sentences))
    return Repair(possible=False, reason=reason, cycle=[instance_document(setting, each) for each in instances])


def _cycle_in(problem: Problem) -> Repair | None:
    unknowns = Unknowns(problem)
    for frame in problem.frames:
        for agent, menu in ((each, menu) for each in frame.distinct_agents for menu in frame.menus(each)):
            HEARTBEAT.beat()
            profiles = list(menu.values())
            worths = [[unknowns.worths(profile, agent, truth)[0] for profile in profiles] for truth in menu]
            if cycle := gaining_cycle(worths):
                honest = sum(worths[truth][truth] for truth in cycle)
                lying = sum(worths[truth][lie] for truth, lie in zip(cycle, cycle[1:] + cycle[:1], strict=True))
                instance = problem.instances[profiles[cycle[0]]]
                outcomes = [problem.outcome(profiles[truth], problem.allowed[profiles[truth]][0]) for truth in cycle]
                may_be_rounded = as_float(lying) if problem.sieve.numbers.has_floats else lying
                if not problem.preferences.exceeds(instance, may_be_rounded, honest, *outcomes):
                    raise InputError("the cycle's gain may be rounding")
                return _beyond_repair(problem, agent, [profiles[truth] for truth in cycle], honest, lying)
    return None


def _command(question: Question, size: Mapping[str, int], names: Sequence[str]) -> str:
    """That of `prove`; "" if some part of it has no name."""
    assert question.allocation_of is not None
    setting, mechanism = target_of_setting(question.setting), target_of(question.allocation_of)
    region = question.region
    if not (setting and mechanism and all(isinstance(each, str | int | float) for each in region.parameters.values())):
        return ""
    flags = [("--set", f"{key}={value}") for key, value in region.parameters.items()]
    if region.bounds or size != question.size:
        flags += [("--size", f"{key}={bound}") for key, bound in size.items()]
    if region.domains != question.allocation_of.domain:
        flags.append(("--domain", ",".join(sorted(region.domains))))
    return shlex.join(["mechcheck", "prove", setting, *names, "--allocation-of", mechanism, *itertools.chain(*flags)])


@searching()
def _advise(question: Question) -> Repair | None:
    """None where the setting is not small and finite."""
    space = question.space
    sizes = [question.size] if question.region.exact else space.stated_sizes()
    if not sizes or len(sizes) > _MOST_SIZES or not space.setting.lists_parameters(question.region):
        return None
    counts = [count_within_limits(question, size, multisets=False) for size in sizes]
    if not 0 < sum(math.inf if count is None else count for count in counts) <= _MOST_PROFILES:
        return None
    sizes = list(itertools.compress(sizes, counts))
    if space.has_met_public:
        return None
    for size in sizes:
        if cycle := _cycle_in(Problem(question.at(size), multisets=False)):
            return cycle
    # A constant added to all of an agent's payments changes no incentive, so she can be made willing too.
    wanted = [TRUTHFUL] if INDIVIDUALLY_RATIONAL.objection(question.setting) else [TRUTHFUL, INDIVIDUALLY_RATIONAL]
    names = [each.name for each in wanted]
    grid = f", on a grid of {sizes[-1][VALUES]} values" if VALUES in sizes[-1] else ""
    where = f" for {show_size(sizes[-1])}" if len(sizes) > 1 else ""
    command = _command(question, sizes[-1], names)
    call = f"mechcheck.prove(setting, {', '.join(map(repr, names))}, allocation_of=mechanism)"
    ending = f"This gives them{where}:" if command else f"{call} gives them{where}."
    reason = f"Other payments would make the same allocation truthful{grid}. {ending}"
    return Repair(possible=True, reason=reason, command=command)


def repair_of(result: ResultData, spec: AuditSpec, driver: Driver, workers: Workers, seconds: float) -> Repair | None:
    """The advice for a result, if it is one that gets advice, and that can be found within the seconds."""
    mechanism = spec.mechanism
    # A cycle of misreports says nothing where some of them are closed.
    is_truthfulness = has_one_liar(spec.property) and not spec.property.rules(
        Space(cast(Reports, mechanism.setting), spec.region)
    )
    is_about_lies = is_truthfulness and not spec.epsilon and spec.instance is None
    if not (result.verdict == "refuted" and is_about_lies and mechanism.setting.offers(Payments) and seconds > 0):
        return None
    region = Region(spec.region.domains, spec.region.bounds, spec.region.parameters, exact=spec.region.exact)
    question = Question(setting=mechanism.setting, properties=[TRUTHFUL], region=region, allocation_of=mechanism)
    if not question.space.is_stated:
        return None
    driver.status = lambda: f"{mechanism.name}: looking for payments that would mend it"
    # The verdict stands, even if the mechanism fails on some other profile.
    with (
        contextlib.suppress(InputError, MechanismError, Unanswered),
        driver.holding(question, attrs.evolve(workers, jobs=1)),
    ):
        return driver.call(_advise, at_most=min(seconds, MOST_SECONDS))
    return None
