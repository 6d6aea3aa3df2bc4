"""Can any deterministic mechanism have these properties?"""

import itertools
import os
import time
from collections.abc import Mapping, Sequence
from typing import Any, cast

import attrs

from mechcheck._audits.asking import ask_claims
from mechcheck._audits.options import Options
from mechcheck._base.errors import InputError, MechanismError, NotApplicable, import_extra
from mechcheck._base.names import find, split_file
from mechcheck._base.sources import load_file
from mechcheck._engine.dispatch import USUAL_SECONDS
from mechcheck._engine.driver import results_of
from mechcheck._io.documents import instance_document
from mechcheck._io.load import checked_parameters
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Property
from mechcheck._methods.enumeration.plan import plan_within
from mechcheck._model.setting import SETTINGS, Outcomes, Ranks, Region, Reports, Setting, domain_names
from mechcheck._model.space import VALUES, Space, show_size, size_bounds
from mechcheck._properties.incentives import Truthful
from mechcheck._properties.lookup import find_property, target_of_property
from mechcheck._properties.objective import Approximate, Optimal
from mechcheck._properties.symmetry import Anonymous
from mechcheck._properties.whole_space import NonDictatorial
from mechcheck._synthesis.explanation import Explanation, Satisfiable, TooLong
from mechcheck._synthesis.formula import Formula
from mechcheck._synthesis.problem import Axioms, Problem
from mechcheck._synthesis.result import ProofResult
from mechcheck._synthesis.saved import TableMechanism, table_document
from mechcheck._workers.heartbeat import OutOfTime
from mechcheck._workers.pool import open_pool
from mechcheck._workers.progress import progress
from mechcheck._workers.supervisor import WorkerLost
from mechcheck._workers.worker import Task

MOST_PROFILES = 200_000
MOST_PAIRS = 3_000_000
"""Profiles times outcomes."""

_SAMPLE = 12


def _axioms(properties: Sequence[Property]) -> Axioms:
    for each in properties:
        if isinstance(each, Approximate) or not isinstance(
            each, OutcomeProperty | Truthful | Anonymous | NonDictatorial
        ):
            raise InputError(
                f"prove cannot encode {each.name}. It takes properties of a single outcome, "
                "optimal, truthful, anonymous and non-dictatorial"
            )

    def asked(kind: type) -> bool:
        return any(isinstance(each, kind) for each in properties)

    return Axioms(
        pointwise=tuple(
            each for each in properties if isinstance(each, OutcomeProperty) and not isinstance(each, Optimal)
        ),
        optimal=asked(Optimal),
        truthful=asked(Truthful),
        anonymous=asked(Anonymous),
        non_dictatorial=asked(NonDictatorial),
    )


def applicable(wanted: Property, setting: Setting) -> Property:
    if objection := wanted.objection(setting):
        raise NotApplicable(f"{wanted.name} does not apply to the setting {setting.name}: {objection}")
    return wanted


def _fitting(space: Space, size: Mapping[str, int]) -> int | None:
    """The number of profiles, if the prover can take them."""
    plan = plan_within(space, size, MOST_PROFILES)
    if plan is None or not plan.counts:
        return plan and 0  # type: ignore[return-value]
    outcomes = cast(Outcomes, space.setting).outcomes(next(space.frames(size)))
    most = MOST_PAIRS // plan.total
    return plan.total if sum(1 for _ in itertools.islice(outcomes, most + 1)) <= most else None


def _too_large(space: Space, size: dict[str, int]) -> InputError:
    counts = [space.count(frame, size) for frame in itertools.islice(space.frames(size), 1001)]
    known = sum(count or 0 for count in counts)
    number = f"{known:,}" if known < 10**18 else f"about 10^{int(known.bit_length() * 0.30103)}"
    amount = "too many" if None in counts else "more than " * (len(counts) > 1000) + number
    grids = [space.grid(), *({VALUES: n} for n in (8, 4, 3, 2) if space.setting.grid)]
    fitting: dict[str, int] = {}
    refused: list[dict[str, int]] = []
    for smaller in (
        space.sizes({key: min(bound, 6) for key, bound in space.largest().items()})[0] or space.sizes(size)[0][:1]
    ):
        if not any(all(smaller[key] >= bound for key, bound in other.items()) for other in refused):
            found = next((smaller | grid for grid in grids if _fitting(space, smaller | grid)), None)
            refused += [smaller] * (found is None)
            fitting = found if found and min(smaller.values()) >= min(fitting.values(), default=0) else fitting
    advice = " ".join(f"--size {key}={bound}" for key, bound in fitting.items())
    return InputError(
        f"{show_size(size)} has {amount} profiles. The prover takes {MOST_PROFILES:,}, and {MOST_PAIRS:,} pairs "
        f"of a profile and an outcome. {f'This would fit: {advice}' if advice else 'Try a narrower --domain'}"
    )


def _entry(problem: Problem, profile: int, label: int) -> dict[str, Any]:
    setting, instance = problem.setting, problem.instances[profile]
    judged = [(setting.show_outcome(instance, outcome), flaw) for outcome, flaw in problem.judged(instance)]
    return {
        "profile": label,
        "instance": instance_document(setting, instance),
        "facts": setting.show_facts(instance),
        "types": {name: setting.show_type(instance, a, instance.types[a]) for a, name in enumerate(instance.agents)},
        "allowed": [shown for shown, flaw in judged if flaw is None],
        "excluded": {shown: flaw for shown, flaw in judged if flaw is not None},
    }


def _decide(space: Space, axioms: Axioms, blank: ProofResult, seed: int) -> ProofResult:
    problem = Problem(space, blank.size, axioms)
    formula = Formula(problem)
    if (core := formula.pair or formula.core(list(range(len(problem.allowed))))) is None:
        choices, setting = formula.choices(), problem.setting
        sample = [
            [
                *(setting.show_type(each, a, t) for a, t in enumerate(each.types)),
                setting.show_outcome(each, problem.outcome(p, choices[p])),
                setting.show_facts(each),
            ]
            for p, each in enumerate(problem.instances[:_SAMPLE])
        ]
        return attrs.evolve(blank, answer="possible", table=table_document(problem, choices), sample=sample)
    profiles = formula.smallest(core, seed)
    proof = [_entry(problem, profile, place + 1) for place, profile in enumerate(profiles)]
    try:
        steps = Explanation(problem, profiles).steps()
    except (TooLong, OutOfTime):
        steps = []
    except Satisfiable:
        raise MechanismError("the SAT solver's proof failed its independent check") from None
    return attrs.evolve(blank, answer="impossible", proof=proof, steps=steps, rechecked=bool(steps))


def _in_worker(context: tuple[Space, Axioms], blank: ProofResult, seed: int) -> ProofResult:
    try:
        return _decide(*context, blank, seed)
    except OutOfTime:
        return blank
    except Undecided as why:
        raise InputError(f"too large: {why}") from why


def _space(setting: Setting, options: Options) -> Space:
    if not (isinstance(setting, Ranks) and isinstance(setting, Reports) and setting.offers(Outcomes)):
        raise NotApplicable(
            f"prove needs agents with preferences and a finite list of outcomes, which the setting {setting.name} "
            "lacks; mechcheck.setting takes them as outcomes="
        )
    if setting.transfers:
        raise NotApplicable(
            f"payments in {setting.name} have no finite list; give one with mechcheck.setting(outcomes=…)"
        )
    domains = domain_names(setting, options.domain or setting.default_domain)
    region = Region(domains, size_bounds(setting, options.size), checked_parameters(setting, options.set, False))
    if not setting.lists_parameters(region):
        raise InputError("a parameter has endless values; fix it with --set")
    return Space(setting, region)


def _audited(answer: ProofResult, setting: Setting, properties: list[Property], options: Options) -> bool:
    """False if the time ran out."""
    mechanism = TableMechanism(setting, properties, answer.document())
    audits = ask_claims(((mechanism, claim) for claim in mechanism.claims), options)
    results = results_of(audits, options.workers, show_progress=True)
    for result in results:
        if result.verdict != "verified" and not result.scope.cut_short:
            cause = result.witness.reason if result.witness else result.error or result.scope.text
            raise MechanismError(f"the solver's table failed its audit for {result.property}: {cause}")
    return all(result.verdict == "verified" for result in results)


def prove(target: str, names: Sequence[str], options: Options) -> ProofResult:
    import_extra("pysat.solvers", "prove")
    setting, in_file = find(SETTINGS, target), split_file(target)
    space = _space(setting, options)
    nearby = [load_file(in_file[0])] if in_file else []
    properties = list(dict.fromkeys(applicable(find_property(name, nearby), setting) for name in names))
    axioms, size = _axioms(properties), space.largest() | space.grid()
    if (profiles := _fitting(space, size)) is None:
        raise _too_large(space, size)
    if not profiles:
        raise InputError(f"{show_size(size)} has no profile in this domain")
    agents = list(next(space.frames(size)).agents)
    if axioms.non_dictatorial and len(agents) < 2:
        raise InputError("non-dictatorial needs two agents or more")
    blank = ProofResult(
        answer="unknown",
        name=setting.name,
        setting=f"{os.path.abspath(in_file[0])}:{in_file[1]}".removesuffix(":") if in_file else target,
        properties=[each.name for each in properties],
        checkers=[target_of_property(each) or each.name for each in properties],
        size=size,
        domain=sorted(space.region.domains),
        parameters={key: str(value) for key, value in space.region.parameters.items()},
        profiles=profiles,
        agents=agents,
    )
    seconds, started = options.seconds or USUAL_SECONDS, time.monotonic()
    with (
        open_pool((space, axioms)) as pool,
        progress(lambda: f"{profiles:,} profiles: {time.monotonic() - started:.0f} s of at most {seconds:g}"),
    ):
        reply = pool.perform(Task(_in_worker, (blank, options.seed), seconds, seconds, grace=0.5))
    if isinstance(reply, WorkerLost):
        if not reply.hung:
            raise MechanismError(f"the prover failed: {reply.cause}")
        return blank
    left = Options(seconds=max(0.01, started + seconds - time.monotonic()))
    return blank if reply.table and not _audited(reply, setting, properties, left) else reply
