"""From a mechanism, a claim and the user's options to an audit. No user's code runs here but a file's domain."""

import shlex
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import attrs

from mechcheck._audits.options import Options
from mechcheck._base.errors import InputError, NotApplicable, unknown
from mechcheck._base.registry import registry
from mechcheck._base.rounding import meant
from mechcheck._engine.method import Budget, Method
from mechcheck._judge.deviation import Deviation
from mechcheck._judge.entering import Entering
from mechcheck._judge.misreporting import Misreporting
from mechcheck._judge.open_reports import rules_of
from mechcheck._judge.outcome_property import sorts_outcomes
from mechcheck._judge.property import Property, cost_of, is_judged_alone, kind_of, require_applicable
from mechcheck._judge.trial import AuditSpec
from mechcheck._methods.choice import methods_for
from mechcheck._methods.sampling.hunt import SEARCHES
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import MECHANISMS, Claim, Claimable, Mechanism, claim, target_of
from mechcheck._model.restrictions import NAMELESS, loaded, target_of_rule
from mechcheck._model.result import ResultData, Scope
from mechcheck._model.setting import (
    Ranks,
    Region,
    Reports,
    Setting,
    binding_domains,
    domain_names,
    is_left,
    outside_domain,
)
from mechcheck._properties.lookup import (
    find_property,
    installed_properties,
    is_installed,
    property_of,
    surroundings,
    target_of_property,
)
from mechcheck._types.base import Types
from mechcheck._workers import hash_seed


def domain_of(mechanism: Mechanism, made: Claim) -> frozenset[str]:
    """The domains that a claim keeps to: its own, and its mechanism's."""
    return mechanism.domain | domain_names(mechanism.setting, made.domain or ())


def expectation_of(made: Claim) -> Literal["holds", "refuted"]:
    """What a claim's author says of it, as a result's `expected` has it."""
    return "refuted" if made.refuted else "holds"


def note_of(made: Claim) -> str:
    """Why a claim is known to be false, if its author says why."""
    return made.refuted if isinstance(made.refuted, str) else ""


def meaning_in(setting: Setting, wanted: Property) -> str:
    """A property in words: in the setting's own, if the property applies there."""
    return wanted.meaning(setting) if all(map(setting.offers, wanted.needs)) else wanted.gloss


def refuse_outside_domain(mechanism: Mechanism, instance: Instance) -> None:
    """Raise unless the mechanism can take the instance, and name one that can."""
    if not isinstance(instance, Instance):
        raise InputError(f"{instance!r:.60} is not an instance; make one with mechcheck.load or mechcheck.instance")
    if fault := mechanism.refusal(instance):
        others = [each for each in registry().offers(MECHANISMS) if each.setting is mechanism.setting]
        fitting = [each.name for each in others if not each.refusal(instance)]
        advice = f". This would serve: {' or '.join(fitting[:2])}" if fitting else ""
        raise InputError(f"{mechanism.name} cannot take this instance: {fault}{advice}")


def _with_details(mechanism: Mechanism, made: Claim, options: Options) -> Claim:
    """The claim, with the details that the options give; the very same claim if it has those already."""
    given = claim(
        made.property, among=options.among, ratio=options.ratio, epsilon=options.epsilon, may_report=options.may_report
    )

    def found(names: tuple[Any, ...]) -> list[Any]:
        return [find_property(name, surroundings(mechanism)) for name in names]

    changes: dict[str, Any] = {}
    if given.among and found(given.among) != found(made.among):
        changes["among"] = given.among
    for detail in ("ratio", "epsilon", "may_report"):
        if getattr(given, detail) not in (None, getattr(made, detail)):
            changes[detail] = getattr(given, detail)
    return attrs.evolve(made, source="", refuted=False, **changes) if changes else made


def claim_about(
    mechanism: Mechanism, asked: str | Claimable | Claim, options: Options, instances: Sequence[Instance] = ()
) -> tuple[Claim, bool]:
    """What to audit on these instances, if any, and whether the mechanism's author made that claim."""
    if isinstance(asked, Claim):
        detailed = _with_details(mechanism, asked, options)
        return detailed, detailed in mechanism.claims
    claim, claimed = _nearest_claim(mechanism, asked, options, instances)
    return claim if options.domain is None else attrs.evolve(claim, domain=None), claimed


def _nearest_claim(
    mechanism: Mechanism, asked: str | Claimable, options: Options, instances: Sequence[Instance]
) -> tuple[Claim, bool]:
    wanted, setting = find_property(asked, surroundings(mechanism)), mechanism.setting
    own = [made for made in mechanism.claims if property_of(mechanism, made) is wanted]
    chosen = None
    if options.domain is not None:
        chosen = binding_domains(setting, mechanism.domain | domain_names(setting, options.domain), options.set)
    fitting = []
    for made in own:
        domain = domain_of(mechanism, made)
        # A claim that holds in a domain holds in every part of it. One that fails there need not fail in a part.
        binding = binding_domains(setting, domain, options.set)
        fits = chosen is None or (chosen == binding if made.refuted else chosen >= binding)
        if (
            fits
            and not is_left(setting, domain, options.set)
            and not any(outside_domain(setting, instance, domain) for instance in instances)
        ):
            fitting.append(made)
    for made in fitting:
        if _with_details(mechanism, made, options) is made:
            return made, True
    if fitting:
        return _with_details(mechanism, fitting[0], options), False
    nearest = attrs.evolve(own[0], domain=None, source="", refuted=False, require=None) if own else Claim(wanted)
    return _with_details(mechanism, nearest, options), False


AUDIT_CASES, CHECK_CASES = 100_000, 30_000
_AUDIT_FACTOR = 10
_WALK_FACTOR = 10
"""A small budget is for the sake of large instances, and a walk keeps to small ones."""
_DIVISORS = {"plain": 1, "oracle": 3, "spot-check": 10}
_FEWEST_CASES = 200


@attrs.frozen(kw_only=True)
class Audit:
    """A question, the methods to try in turn, and its result before anything is known."""

    spec: AuditSpec
    budget: Budget
    methods: tuple[Method, ...]
    blank: ResultData


def _refuse_unfit_details(wanted: Property, claim: Claim, setting: Setting) -> None:
    if claim.ratio is None and wanted.needs_ratio:
        raise NotApplicable(f"{wanted.name} needs a ratio: give --ratio 2, or mc.claim({wanted.name!r}, ratio=2)")
    details = [
        ("a ratio", "takes_ratio", claim.ratio is not None),
        ("`among`", "takes_among", bool(claim.among)),
        ("an epsilon", "takes_epsilon", bool(claim.epsilon)),
        ("may_report", "takes_may_report", claim.may_report is not None),
    ]
    for detail, flag, is_given in details:
        if is_given and not getattr(wanted, flag):
            takers = ", ".join(each.name for each in installed_properties() if getattr(each, flag))
            raise InputError(f"{wanted.name} does not take {detail}. These do: {takers}")
    if wanted.about_reports and not isinstance(wanted, Misreporting | Entering) and rules_of(setting, Region()):
        raise NotApplicable(
            f"{wanted.name} chooses its own misreports, so the setting's may_report cannot limit them. "
            "Write it as a subclass of mechcheck.extend.Deviation"
        )
    if claim.epsilon and isinstance(setting, Ranks) and setting.ordinal:
        raise InputError(
            f"epsilon is an amount of utility, but preferences in {setting.name} are only rankings; leave it out"
        )


def _among(mechanism: Mechanism, claim: Claim) -> tuple[Property, ...]:
    found = tuple(find_property(name, surroundings(mechanism)) for name in claim.among)
    for each in found:
        if not sorts_outcomes(each):
            raise InputError(f"`among` takes properties of a single outcome, and {each.name} is not one")
    return found


def _name_for_oracles(wanted: Property) -> str:
    """An oracle knows installed properties by name, and must not take a user's namesake for one."""
    is_namesake = not is_installed(wanted) and any(each.name == wanted.name for each in installed_properties())
    return f"{wanted.name} (not installed)" if is_namesake else wanted.name


def _promised(mechanism: Mechanism, region: Region, instance: Instance | None) -> tuple[Property, ...]:
    def applies(domains: frozenset[str]) -> bool:
        is_outside = instance is not None and outside_domain(mechanism.setting, instance, domains - region.domains)
        return binding_domains(mechanism.setting, domains, region.parameters) <= region.domains and not is_outside

    kept = [claim for claim in mechanism.claims if not claim.refuted and applies(domain_of(mechanism, claim))]
    named = [find_property(each, surroundings(mechanism)) for claim in kept for each in (claim.property, *claim.among)]
    return tuple(dict.fromkeys(filter(sorts_outcomes, named)))


def refuse_unfit_instance(mechanism: Mechanism, claim: Claim, options: Options, instance: Instance) -> None:
    """Raise unless the claim can be judged on this instance."""
    refuse_outside_domain(mechanism, instance)
    domains = domain_of(mechanism, claim) | domain_names(mechanism.setting, options.domain or ())
    if fault := outside_domain(mechanism.setting, instance, domains) or mechanism.setting.unjudged(instance):
        raise InputError(fault)


def _region(mechanism: Mechanism, claim: Claim, options: Options, instance: Instance | None) -> Region:
    setting = mechanism.setting
    domains = domain_of(mechanism, claim) | domain_names(setting, options.domain or ())
    if is_left(setting, domains, options.set):
        name = min(name for name in domains if is_left(setting, [name], options.set))
        raise InputError(f"what --set asks for is outside the domain {name!r} ({setting.domains[name].description})")
    domains = binding_domains(setting, domains, options.set)
    if instance is not None:
        if options.size or options.set:
            raise InputError(
                "size and set apply only to generated instances; give parameters when you load or build this one"
            )
        refuse_unfit_instance(mechanism, claim, options, instance)
        return Region(domains, may_report=loaded(claim.may_report))
    if not isinstance(setting, Reports):
        raise NotApplicable(f"the setting {setting.name} generates no instances; give a file")
    region = options.region(setting, domains, [mechanism], claim.may_report)
    return attrs.evolve(region, small=not region.exact and cost_of(property_of(mechanism, claim)) != "plain")


def _budget(mechanism: Mechanism, claim: Claim, options: Options, auditing: bool) -> Budget:
    thorough, setting = auditing or bool(claim.refuted), mechanism.setting
    usual = cases = AUDIT_CASES if thorough else CHECK_CASES
    if mechanism.cases is not None:
        cases = mechanism.cases * _AUDIT_FACTOR if thorough else mechanism.cases
    else:
        types = setting.given_types if isinstance(setting, CustomSetting) else None
        # Hypothesis takes far longer to build a type than most mechanisms take to run.
        if isinstance(types, Types) and not types.decidable:
            cases //= _DIVISORS["oracle"]
    cost = cost_of(property_of(mechanism, claim))
    cases = options.cases or max(min(cases, _FEWEST_CASES), cases // _DIVISORS[cost])
    strict = options.cases is not None or cost == "spot-check"
    return Budget(
        cases=cases,
        strict=strict,
        walked=cases // 2 if strict else min(usual, cases * _WALK_FACTOR),
        seconds=options.seconds,
        statistics=auditing,
    )


def agent_of(spec_property: Property, instance: Instance | None, agent: str | int | None) -> int | None:
    if agent is None:
        return None
    if instance is None or is_judged_alone(spec_property):
        raise InputError("--agent picks whose misreports to search, so it needs a file and a property about misreports")
    if str(agent) not in instance.agent_index:
        raise unknown("agent", agent, instance.agents)
    return instance.agent_index[str(agent)]


def _name_on_command_line(wanted: Property) -> str:
    return target_of_property(wanted) or (wanted.name if is_installed(wanted) else "")


def _command(spec: AuditSpec, options: Options) -> str:
    """The command line that asks the same question; "" where some part of the question has no name."""
    target, names = target_of(spec.mechanism), list(map(_name_on_command_line, (spec.property, *spec.among)))
    if not target or not all(names) or spec.instance is not None or callable(spec.ratio):
        return ""
    if not all(isinstance(value, str | int | float) for value in options.set.values()):
        return ""
    flags: list[tuple[str, Any]] = [("--property", names[0]), *(("--among", name) for name in names[1:])]
    if (rule := target_of_rule(spec.region.may_report)) == NAMELESS:
        return ""
    flags += [("--ratio", spec.ratio), ("--epsilon", spec.epsilon), ("--may-report", rule)]
    flags += [("--set", f"{key}={value}") for key, value in options.set.items()]
    flags += [("--size", f"{key}={value}") for key, value in options.size.items()]
    narrowed = any(claim.domain for claim in spec.mechanism.claims) or spec.region.domains != spec.mechanism.domain
    if narrowed:
        flags.append(("--domain", ",".join(sorted(spec.region.domains)) or "any"))
    flags += [("--method", options.method), ("--cases", options.cases), ("--seed", options.seed)]
    flags += [("--require", options.require)]
    words = [word for flag, value in flags if value for word in (flag, str(value))]
    return shlex.join(["mechcheck", "audit", target, *words, *(["--keep-going"] if options.keep_going else [])])


def ask(
    mechanism: Mechanism,
    claim: Claim,
    options: Options,
    *,
    claimed: bool = True,
    auditing: bool = False,
    instance: Instance | None = None,
    agent: str | int | None = None,
    file: str | None = None,
) -> Audit:
    """The audit of one claim. `auditing` gives it the larger budget of `mechcheck audit`."""
    setting, wanted = mechanism.setting, property_of(mechanism, claim)
    if type(wanted).objection in (Property.objection, Deviation.objection) or wanted.needs_ratio:
        require_applicable([wanted], setting, by_protocols_alone=True)
    _refuse_unfit_details(wanted, claim, setting)
    if instance is not None and kind_of(wanted) == "space":
        raise NotApplicable(
            f"{wanted.name} speaks of a whole space, so it cannot be judged on one instance; leave out the file"
        )
    region, among = _region(mechanism, claim, options, instance), _among(mechanism, claim)
    spec = AuditSpec(
        mechanism=mechanism,
        property=wanted,
        region=region,
        among=among,
        among_names=frozenset(map(_name_for_oracles, among)),
        ratio=claim.ratio,
        epsilon=meant(claim.epsilon or 0),
        promised=_promised(mechanism, region, instance),
        instance=instance,
        is_a_file=instance is not None,
        agent=agent_of(wanted, instance, agent),
        seed=options.seed,
        hash_seed=hash_seed.current(),
        keep_going=options.keep_going,
        searches=tuple(registry().offers(SEARCHES)),
    )
    # What an author requires of her claim is about its space, and not about someone's file.
    required = options.require or (claim.require if instance is None else None)
    blank = ResultData(
        mechanism=mechanism.name,
        property=wanted.name,
        verdict="error",
        expected=expectation_of(claim) if claimed else None,
        cases=0,
        scope=Scope(
            kind="space" if instance is None else "file",
            text="",
            domain=sorted(region.domains),
            parameters={key: str(value) for key, value in region.parameters.items()},
            file=file,
            seed=options.seed,
            may_report=spec.named_rule(),
        ),
        target=target_of(mechanism),
        setting=setting.name,
        meaning=meaning_in(setting, wanted),
        source=claim.source,
        note=note_of(claim),
        among=[each.name for each in among],
        among_checkers=list(map(target_of_property, among)),
        checker=target_of_property(wanted),
        epsilon=claim.epsilon or 0,
        command=_command(spec, options),
        require=None if claim.refuted else required,
    )
    budget = _budget(mechanism, claim, options, auditing)
    return Audit(spec=spec, budget=budget, methods=methods_for(spec, options.method), blank=blank)


def ask_about(mechanism: Mechanism, asked: str | Claimable | Claim, options: Options, **more: Any) -> Audit:
    """The audit of a property that the user named, as the mechanism's author claims it if she does."""
    instances = [] if more.get("instance") is None else [more["instance"]]
    claim, claimed = claim_about(mechanism, asked, options, instances)
    return ask(mechanism, claim, options, claimed=claimed, **more)


def with_shared_details(mechanism: Mechanism, made: Claim, options: Options) -> Claim:
    """In a suite, an epsilon or a `may_report` among the options goes to those claims that can take one."""
    if options.epsilon is not None and property_of(mechanism, made).takes_epsilon:
        made = attrs.evolve(made, epsilon=options.epsilon)
    if options.may_report is not None and property_of(mechanism, made).takes_may_report:
        made = attrs.evolve(made, may_report=options.may_report)
    return made


def ask_claims(claims: Iterable[tuple[Mechanism, Claim]], options: Options) -> list[Audit]:
    """The audits of a suite."""
    audits = []
    for mechanism, made in claims:
        try:
            if is_left(mechanism.setting, domain_of(mechanism, made) - mechanism.domain, options.set):
                continue
            made = with_shared_details(mechanism, made, options)
            # A spot check, such as the contract, is no claim that the user chose a method for.
            is_spot_check = cost_of(property_of(mechanism, made)) == "spot-check"
            own = attrs.evolve(options, method=None) if is_spot_check else options
            if is_spot_check and made not in mechanism.claims:
                # Nor can the contract be verified in a large space, so it would keep every gate shut.
                own = attrs.evolve(own, require=None)
            audits.append(ask(mechanism, made, own))
        except InputError as error:
            raise InputError(f"{mechanism.name}: {error}") from error
    return audits
