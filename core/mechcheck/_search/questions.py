"""From a mechanism, a claim and the user's options to an inquiry."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import attrs

from mechcheck._base.errors import InputError, NotApplicable, unknown
from mechcheck._base.numbers import as_number, whole
from mechcheck._base.registry import registry
from mechcheck._io.load import checked_parameters
from mechcheck._judge.property import OutcomeProperty, Property
from mechcheck._judge.trial import AuditSpec
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import MECHANISMS, Claim, Mechanism, target_of
from mechcheck._model.result import Result, Scope
from mechcheck._model.setting import Region, Reports, Setting, domain_names, outside_domain
from mechcheck._model.space import show_size, size_bounds
from mechcheck._properties.lookup import find_property, property_of, surroundings, target_of_property
from mechcheck._properties.objective import Approximate, Optimal
from mechcheck._search.inquiry import Budget, Inquiry
from mechcheck._search.plugged import SEARCHES

AUDIT_CASES, CHECK_CASES = 100_000, 30_000
_AUDIT_FACTOR, _COSTLY_FACTOR, _SPOT_FACTOR = 10, 3, 10


@attrs.frozen(kw_only=True)
class Options:
    """The command line's options."""

    set: Mapping[str, Any] = attrs.field(factory=dict)
    size: Mapping[str, Any] = attrs.field(factory=dict)
    domain: str | None = None
    cases: int | None = None
    seconds: float | None = None
    seed: int = 0
    jobs: int | None = None
    cluster: str | None = None
    executor: Executor | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        for key in sorted(given.keys() - attrs.fields_dict(cls).keys()):
            raise unknown("option", key, attrs.fields_dict(cls))
        chosen = {key: value for key, value in given.items() if value is not None}
        for key in chosen.keys() & {"cases", "jobs"}:
            chosen[key] = whole(chosen[key], key, 1)
        for key in chosen.keys() & {"set", "size"}:
            if not isinstance(chosen[key], Mapping):
                raise InputError(f"{key} must be a mapping, such as {{'agents': 3}}")
        if "seconds" in chosen and not 0 < (as_number(chosen["seconds"]) or 0) < math.inf:
            raise InputError(f"seconds is {chosen['seconds']!r}, but it must be a number above 0")
        return cls(**chosen)


def applicable(wanted: Property, setting: Setting) -> Property:
    if objection := wanted.objection(setting):
        raise NotApplicable(f"{wanted.name} does not apply to the setting {setting.name}: {objection}")
    return wanted


def domain_of(mechanism: Mechanism, claim: Claim) -> frozenset[str]:
    return mechanism.domain | domain_names(mechanism.setting, claim.domain or ())


def refuse_outside_domain(mechanism: Mechanism, instance: Instance) -> None:
    setting = mechanism.setting
    if not isinstance(instance, Instance):
        raise InputError(f"{instance!r:.60} is no instance; make one with mechcheck.load or mechcheck.instance")
    if fault := mechanism.refusal(instance):
        others = [each for each in registry().offers(MECHANISMS) if each.setting is setting]
        fitting = [each.name for each in others if not each.refusal(instance)]
        advice = f". This would serve: {' or '.join(fitting[:2])}" if fitting else ""
        raise InputError(f"{mechanism.name} cannot take this instance: {fault}{advice}")


def claim_about(
    mechanism: Mechanism, asked: str | Property | Claim, options: Options, instance: Any
) -> tuple[Claim, bool]:
    """What to audit, and whether the mechanism's author made that claim."""
    if isinstance(asked, Claim):
        return asked, asked in mechanism.claims
    wanted, setting = find_property(asked, surroundings(mechanism)), mechanism.setting
    made = [claim for claim in mechanism.claims if property_of(mechanism, claim) is wanted]
    chosen = None if options.domain is None else mechanism.domain | domain_names(setting, options.domain)
    for claim in made:
        domain = domain_of(mechanism, claim)
        fits = chosen is None or (chosen == domain if claim.refuted else chosen >= domain)
        if fits and (instance is None or not outside_domain(setting, instance, domain)):
            return claim, True
    return attrs.evolve(made[0], domain=None, source="", refuted=False) if made else Claim(wanted), False


def _of_one_outcome(mechanism: Mechanism, names: Any) -> tuple[OutcomeProperty, ...]:
    found = [applicable(find_property(name, surroundings(mechanism)), mechanism.setting) for name in names]
    for each in found:
        if not isinstance(each, OutcomeProperty) or isinstance(each, Optimal):
            raise InputError(f"`among` takes properties of a single outcome, and {each.name} is not one")
    return tuple(each for each in found if isinstance(each, OutcomeProperty))


def _promised(mechanism: Mechanism, domains: frozenset[str]) -> tuple[OutcomeProperty, ...]:
    kept = [claim for claim in mechanism.claims if not claim.refuted and domain_of(mechanism, claim) <= domains]
    named = [find_property(each, surroundings(mechanism)) for claim in kept for each in (claim.property, *claim.among)]
    usable = [each for each in named if not isinstance(each, Optimal) and not each.objection(mechanism.setting)]
    return tuple(dict.fromkeys(each for each in usable if isinstance(each, OutcomeProperty)))


def _region(mechanism: Mechanism, claim: Claim, options: Options, instance: Instance | None) -> Region:
    setting = mechanism.setting
    domains = domain_of(mechanism, claim) | domain_names(setting, options.domain or ())
    if instance is not None:
        if options.size or options.set:
            raise InputError("size and set shape generated instances; give parameters when you load or build this one")
        refuse_outside_domain(mechanism, instance)
        if fault := outside_domain(setting, instance, domains) or setting.unjudged(instance):
            raise InputError(fault)
        return Region(domains)
    if not isinstance(setting, Reports):
        raise NotApplicable(f"the setting {setting.name} generates no instances; give a file")
    parameters = checked_parameters(setting, options.set, for_table=False)
    bounds = size_bounds(setting, options.size)
    if mechanism.size is None:
        return Region(domains, bounds, parameters, property_of(mechanism, claim).costly)
    if not bounds.items() <= mechanism.size.items():
        raise InputError(f"{mechanism.name} is a table for {show_size(mechanism.size)} alone")
    return Region(domains, mechanism.size, {**mechanism.parameters, **parameters}, exact=True)


def _budget(mechanism: Mechanism, claim: Claim, options: Options, auditing: bool) -> Budget:
    thorough = auditing or bool(claim.refuted)
    cases = AUDIT_CASES if thorough else CHECK_CASES
    if mechanism.cases is None and isinstance(mechanism.setting, CustomSetting) and mechanism.setting.uses_hypothesis():
        cases //= _COSTLY_FACTOR
    if mechanism.cases is not None:
        cases = mechanism.cases * (_AUDIT_FACTOR if thorough else 1)
    wanted = property_of(mechanism, claim)
    cases = max(
        min(cases, 200), cases // (_SPOT_FACTOR if wanted.spot_check else _COSTLY_FACTOR if wanted.costly else 1)
    )
    return Budget(
        cases=options.cases or cases,
        strict=options.cases is not None or wanted.spot_check,
        seconds=options.seconds,
        statistics=auditing,
    )


def inquire(
    mechanism: Mechanism,
    claim: Claim,
    options: Options,
    *,
    claimed: bool = True,
    auditing: bool = False,
    instance: Instance | None = None,
    agent: str | int | None = None,
    file: str | None = None,
) -> Inquiry:
    setting = mechanism.setting
    wanted = applicable(property_of(mechanism, claim), setting)
    if isinstance(wanted, Approximate) != (claim.ratio is not None):
        raise InputError(
            "`approximate` needs a ratio, and no other property takes one: mc.claim('approximate', ratio=2)"
        )
    if claim.among and not isinstance(wanted, Optimal):
        raise InputError(f"`among` belongs to optimal and approximate, not to {wanted.name}")
    if instance is not None and wanted.whole_space:
        raise NotApplicable(
            f"{wanted.name} speaks of a whole space, so one instance cannot judge it; leave out the file"
        )
    region = _region(mechanism, claim, options, instance)
    if agent is not None and (instance is None or wanted.is_pointwise()):
        raise InputError("--agent names a person of a file whose misreports are searched")
    if agent is not None and instance is not None and str(agent) not in instance.agent_index:
        raise unknown("agent", agent, instance.agents)
    among = _of_one_outcome(mechanism, claim.among)
    question = AuditSpec(
        mechanism=mechanism,
        property=wanted,
        region=region,
        among=among,
        ratio=claim.ratio,
        promised=_promised(mechanism, region.domains),
        instance=instance,
        agent=None if agent is None or instance is None else instance.agent_index[str(agent)],
        seed=options.seed,
        searches=tuple(search for search in registry().offers(SEARCHES)),
    )
    scope = Scope(
        kind="space" if instance is None else "file",
        text="",
        domain=sorted(region.domains),
        parameters={key: str(value) for key, value in region.parameters.items()},
        file=file,
        seed=options.seed,
    )
    blank = Result(
        mechanism=mechanism.name,
        property=wanted.name,
        verdict="error",
        expected=None if not claimed else "refuted" if claim.refuted else "holds",
        cases=0,
        scope=scope,
        target=target_of(mechanism),
        setting=setting.name,
        meaning=wanted.meaning(setting),
        source=claim.source,
        note=claim.refuted if isinstance(claim.refuted, str) else "",
        among=[each.name for each in among],
        checker=target_of_property(wanted),
    )
    return Inquiry(question, _budget(mechanism, claim, options, auditing), blank)
