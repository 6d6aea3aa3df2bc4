"""What every setting must do. Each check returns the first fault that it finds, or None."""

import contextlib
import inspect
import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import Instance, Number, Objective, Outcomes, Ranks, Region, Reports, Setting, freeze
from mechcheck_conformance._samples import MOST_OUTCOMES, MOST_TYPES, Samples

Check = Callable[[Samples], str | None]

_FEW = 6
_QUICK_INSTANCES = 24


def _shown(setting: Setting, instance: Instance) -> str:
    return f"The instance is {setting.fields(instance)!r:.300}"


def _within(region: Region) -> str:
    return f" in the domain {', '.join(sorted(region.domains))}" if region.domains else ""


def _differ(first: Number | None, second: Number | None) -> bool:
    if first is not None and second is not None and (isinstance(first, float) or isinstance(second, float)):
        return not math.isclose(first, second, rel_tol=1e-6, abs_tol=1e-9)
    return first != second


def types_are_allowed(samples: Samples) -> str | None:
    for region, types, listed in samples.short_lists:
        if types.decidable and (strays := [type_ for type_ in listed if not types.allows(type_)]):
            return f"`reports` lists the type {strays[0]!r:.100}{_within(region)}, but does not allow it"
    dice = samples.dice("types")
    for region, instance in samples.generated:
        for agent, types in enumerate(samples.reports(instance, region)):
            if not types.decidable:
                continue
            own = instance.types[agent]
            if not types.allows(own):
                return f"`generate` gives the type {own!r:.100}{_within(region)}, which `reports` does not allow"
            sources: dict[str, Iterable[Any]] = {
                "draw": [types.draw(dice)],
                "probes": types.probes(own, [], dice),
                "simpler": types.simpler(own),
            }
            for method, source in sources.items():
                for type_ in itertools.islice(source, _FEW):
                    if not types.allows(type_):
                        return f"`Types.{method}` gives the type {type_!r:.100}{_within(region)}, but does not allow it"
    return None


def counts_equal_listings(samples: Samples) -> str | None:
    for region, types, listed in samples.short_lists:
        if len(listed) != min(types.count or 0, MOST_TYPES + 1):
            shown = len(listed) if len(listed) <= MOST_TYPES else f"more than {MOST_TYPES}"
            return f"`reports` counts {types.count} types{_within(region)}, but lists {shown}"
    return None


def domains_are_kept(samples: Samples) -> str | None:
    dice = samples.dice("domains")
    for region, instance in samples.generated:
        for name in sorted(region.domains):
            violation = samples.setting.domains[name].violation
            if fault := violation(instance):
                return f"`generate` leaves the domain {name!r}: {fault}"
            if fault := violation(samples.redrawn(instance, region, dice)):
                return f"`reports` allows a profile outside the domain {name!r}: {fault}"
    return None


def _extent(instance: Instance, key: str) -> int | None:
    """How large the instance is along one size, where an attribute of that name shows it."""
    held = getattr(instance, key, None)
    if key in ("agents", "options") and held:
        return len(held)
    return held if type(held) is int else None


def bounds_are_kept(samples: Samples) -> str | None:
    for region, instance in samples.generated:
        for key, bound in region.bounds.items():
            if (extent := _extent(instance, key)) is not None and extent > bound:
                return f"`generate` gives {extent} {key}{_within(region)}, where the bound is {bound}"
    for region in samples.regions:
        assert isinstance(samples.setting, Reports)
        for frame in itertools.islice(samples.setting.frames(region.bounds, region), _FEW):
            for key, bound in region.bounds.items():
                if (extent := _extent(frame, key)) is not None and extent != bound:
                    return f"`frames` gives {extent} {key}{_within(region)}, where the size is {bound}"
    return None


def parameters_are_kept(samples: Samples) -> str | None:
    setting = samples.setting
    keywords = inspect.signature(setting.build).parameters
    takes_any = any(keyword.kind is keyword.VAR_KEYWORD for keyword in keywords.values())
    if not takes_any and (strange := setting.parameters.keys() - keywords.keys()):
        return f"the parameter {min(strange)!r} is not a keyword of `build`"
    if not isinstance(setting, Reports):
        return None
    region = samples.regions[0]
    documents = [setting.fields(instance) for instance in samples.generate(region, _FEW)]
    for key in setting.parameters:
        # A list or a mapping fits only the instance that it came from.
        values = dict.fromkeys(each[key] for each in documents if isinstance(each.get(key), int | float | str))
        for value in values:
            if setting.keeps_parameters:
                culprit, made = "generate", samples.generate(attrs.evolve(region, parameters={key: value}), 3)
            else:
                culprit, made = "build", _rebuilt(setting, [{**each, key: value} for each in documents])
            for instance in made:
                if (kept := setting.fields(instance).get(key, value)) != value:
                    return f"`{culprit}` gives {key} = {kept!r:.60}, where {value!r:.60} was asked for"
    return None


def _rebuilt(setting: Setting, documents: Iterable[dict[str, Any]]) -> list[Instance]:
    """The instances that these fields make, less those that the setting refuses."""
    made = []
    for fields in documents:
        with contextlib.suppress(mc.InputError):
            made.append(setting.build(**fields))
    return made


def fields_and_build_agree(samples: Samples) -> str | None:
    setting = samples.setting
    for _, instance in samples.generated:
        again = setting.build(**setting.fields(instance))
        for field in attrs.fields(type(instance)):
            before, after = getattr(instance, field.name), getattr(again, field.name)
            if field.name == "types":
                before, after = tuple(before), tuple(after)
            if field.eq and freeze(before) != freeze(after):
                return f"after `fields` and `build`, {field.name} changes from {before!r:.100} to {after!r:.100}"
    return None


def worth_ignores_the_reports(samples: Samples) -> str | None:
    setting, dice = samples.setting, samples.dice("worth")
    if not isinstance(setting, Ranks):
        return None
    for region, instance, outcomes in samples.with_outcomes():
        other = samples.redrawn(instance, region, dice)
        for agent, type_ in enumerate(instance.types):
            if _differ(setting.outside(instance, agent, type_), setting.outside(other, agent, type_)):
                return f"`outside` changes with instance.types, which may be lies. {_shown(setting, instance)}"
            for outcome in dice.sample(outcomes, _FEW):
                share = setting.share(instance, agent, outcome)
                if freeze(share) != freeze(setting.share(other, agent, outcome)):
                    return f"`share` changes with instance.types, which may be lies. {_shown(setting, instance)}"
                if _differ(setting.worth(instance, agent, type_, share), setting.worth(other, agent, type_, share)):
                    return f"`worth` changes with instance.types, which may be lies. {_shown(setting, instance)}"
    return None


def outcomes_are_feasible(samples: Samples) -> str | None:
    setting = samples.setting
    for _, instance, outcomes in samples.listed:
        for outcome in outcomes:
            if fault := setting.infeasibility(instance, outcome):
                return f"`outcomes` lists {outcome!r:.100}, which is infeasible ({fault}). {_shown(setting, instance)}"
    return None


def _worths(setting: Ranks, instance: Instance, outcome: Any) -> list[Number]:
    shares = (setting.share(instance, agent, outcome) for agent in range(len(instance.agents)))
    return [setting.worth(instance, agent, instance.types[agent], share) for agent, share in enumerate(shares)]


def _is_rational(setting: Ranks, instance: Instance, outcome: Any) -> bool:
    floors = (setting.outside(instance, agent, type_) for agent, type_ in enumerate(instance.types))
    pairs = zip(_worths(setting, instance, outcome), floors, strict=True)
    return all(floor is None or worth >= floor or not _differ(worth, floor) for worth, floor in pairs)


def optimum_agrees_with_listing(samples: Samples) -> str | None:
    setting = samples.setting
    if not isinstance(setting, Objective):
        return None
    for _, instance, outcomes in samples.listed:
        if len(outcomes) > MOST_OUTCOMES:
            continue
        for among in ("feasible", "individually-rational") if isinstance(setting, Ranks) else ("feasible",):
            if (claimed := setting.optimum(instance, frozenset({among}))) is None:
                continue
            if among != "feasible" and isinstance(setting, Ranks):
                outcomes = [outcome for outcome in outcomes if _is_rational(setting, instance, outcome)]
            scores = [setting.score(instance, outcome) for outcome in outcomes]
            best = min(scores, default=None) if setting.minimize else max(scores, default=None)
            if _differ(claimed, best):
                fault = f"`optimum` gives {claimed}, but the best {among} outcome scores {best}"
                return f"{fault}. {_shown(setting, instance)}"
    return None


def _dominates(first: list[Number], second: list[Number]) -> bool:
    gains = [mine > theirs for mine, theirs in zip(first, second, strict=True) if _differ(mine, theirs)]
    return bool(gains) and all(gains)


def _surely_dominates(first: list[Number], second: list[Number]) -> bool:
    """With no loss at all, since a setting that adds exactly is right to count one that looks like rounding."""
    return _dominates(first, second) and all(mine >= theirs for mine, theirs in zip(first, second, strict=True))


def improvements_agree_with_listing(samples: Samples) -> str | None:
    setting = samples.setting
    if not isinstance(setting, Ranks) or not isinstance(setting, Outcomes):
        return None
    dice = samples.dice("improvements")
    for _, instance, outcomes in samples.listed:
        for outcome in dice.sample(outcomes, 3):
            if (proposed := setting.improvements(instance, outcome)) is None:
                continue
            own = _worths(setting, instance, outcome)
            better = [other for other in proposed if _dominates(_worths(setting, instance, other), own)]
            if any(setting.infeasibility(instance, other) for other in better):
                return f"`improvements` gives an infeasible outcome for {outcome!r:.100}. {_shown(setting, instance)}"
            if not better and any(_surely_dominates(_worths(setting, instance, other), own) for other in outcomes):
                return f"`improvements` misses a Pareto improvement on {outcome!r:.100}. {_shown(setting, instance)}"
    return None


def best_worth_is_a_bound(samples: Samples) -> str | None:
    setting = samples.setting
    if not isinstance(setting, Ranks):
        return None
    for _, instance, outcomes in samples.with_outcomes():
        for agent, type_ in enumerate(instance.types):
            if (bound := setting.best_worth(instance, agent, type_)) is None:
                continue
            for outcome in outcomes:
                worth = setting.worth(instance, agent, type_, setting.share(instance, agent, outcome))
                if worth > bound and _differ(worth, bound):
                    return f"`best_worth` gives {bound}, but an outcome is worth {worth}. {_shown(setting, instance)}"
    return None


CHECKS: list[Check] = [
    types_are_allowed,
    counts_equal_listings,
    domains_are_kept,
    bounds_are_kept,
    parameters_are_kept,
    fields_and_build_agree,
    worth_ignores_the_reports,
    outcomes_are_feasible,
    optimum_agrees_with_listing,
    improvements_agree_with_listing,
    best_worth_is_a_bound,
]

_SPOILED: dict[Check, tuple[type, ...]] = {
    worth_ignores_the_reports: (Ranks,),
    outcomes_are_feasible: (Outcomes, Objective),
    optimum_agrees_with_listing: (Objective,),
    improvements_agree_with_listing: (Outcomes,),
}
"""A search guards itself against the other faults."""


def name_of(check: Check) -> str:
    return check.__name__.replace("_", "-")


def faults_of(setting: Setting) -> dict[str, tuple[type, ...]]:
    """The faults that a quick, seeded sample shows, each in a sentence, with the protocols that it spoils."""
    samples = Samples(setting, max(2, _QUICK_INSTANCES // (1 + len(setting.domains))))
    faults: dict[str, tuple[type, ...]] = {}
    for check in CHECKS:
        try:
            if fault := check(samples):
                faults[fault] = _SPOILED.get(check, ())
        except Exception as error:
            faults[f"its code raised {type(error).__name__}: {error}"] = ()
    return faults
