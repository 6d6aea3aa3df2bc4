"""Which claim a user means, and the domain in which it is made."""

from typing import Any

import attrs

from mechcheck._audits.options import Options
from mechcheck._base.errors import InputError
from mechcheck._base.registry import registry
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import MECHANISMS, Claim, Claimable, Mechanism, claim
from mechcheck._model.setting import domain_names, outside_domain
from mechcheck._properties.lookup import find_property, property_of, surroundings


def domain_of(mechanism: Mechanism, made: Claim) -> frozenset[str]:
    """The domains that a claim keeps to: its own, and its mechanism's."""
    return mechanism.domain | domain_names(mechanism.setting, made.domain or ())


def refuse_outside_domain(mechanism: Mechanism, instance: Instance) -> None:
    """Raise unless the mechanism can take the instance, and name one that can."""
    if not isinstance(instance, Instance):
        raise InputError(f"{instance!r:.60} is no instance; make one with mechcheck.load or mechcheck.instance")
    if fault := mechanism.refusal(instance):
        others = [each for each in registry().offers(MECHANISMS) if each.setting is mechanism.setting]
        fitting = [each.name for each in others if not each.refusal(instance)]
        advice = f". This would serve: {' or '.join(fitting[:2])}" if fitting else ""
        raise InputError(f"{mechanism.name} cannot take this instance: {fault}{advice}")


def _with_details(mechanism: Mechanism, made: Claim, options: Options) -> Claim:
    """The claim, with the details that the options give; the very same claim if it has those already."""
    given = claim(made.property, among=options.among, ratio=options.ratio, epsilon=options.epsilon)

    def found(names: tuple[Any, ...]) -> list[Any]:
        return [find_property(name, surroundings(mechanism)) for name in names]

    changes: dict[str, Any] = {}
    if given.among and found(given.among) != found(made.among):
        changes["among"] = given.among
    for detail in ("ratio", "epsilon"):
        if getattr(given, detail) not in (None, getattr(made, detail)):
            changes[detail] = getattr(given, detail)
    return attrs.evolve(made, source="", refuted=False, **changes) if changes else made


def claim_about(
    mechanism: Mechanism, asked: str | Claimable | Claim, options: Options, instance: Instance | None = None
) -> tuple[Claim, bool]:
    """What to audit, and whether the mechanism's author made that claim."""
    if isinstance(asked, Claim):
        detailed = _with_details(mechanism, asked, options)
        return detailed, detailed in mechanism.claims
    wanted, setting = find_property(asked, surroundings(mechanism)), mechanism.setting
    own = [made for made in mechanism.claims if property_of(mechanism, made) is wanted]
    chosen = None if options.domain is None else mechanism.domain | domain_names(setting, options.domain)
    fitting = []
    for made in own:
        domain = domain_of(mechanism, made)
        # A claim that holds in a domain holds in every part of it. One that fails there need not fail in a part.
        fits = chosen is None or (chosen == domain if made.refuted else chosen >= domain)
        if fits and (instance is None or not outside_domain(setting, instance, domain)):
            fitting.append(made)
    for made in fitting:
        if _with_details(mechanism, made, options) is made:
            return made, True
    if fitting:
        return _with_details(mechanism, fitting[0], options), False
    nearest = attrs.evolve(own[0], domain=None, source="", refuted=False) if own else Claim(wanted)
    return _with_details(mechanism, nearest, options), False
