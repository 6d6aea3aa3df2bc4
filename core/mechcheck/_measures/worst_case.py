"""The worst ratio of each mechanism. It is an audit of `WorstRatio`, whose evidence is read for what it saw."""

import itertools
import math
import time
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import cast

import attrs

from mechcheck._audits.asking import Audit, ask
from mechcheck._audits.conducting import Conduct
from mechcheck._audits.options import Options
from mechcheck._audits.summary import result_of
from mechcheck._audits.verdict import verdict
from mechcheck._base.errors import InputError, NotApplicable
from mechcheck._base.json_values import from_exact
from mechcheck._base.numbers import as_float
from mechcheck._base.registry import CORE
from mechcheck._engine.evidence import Evidence, Supremum
from mechcheck._engine.method import Dispatcher, Method
from mechcheck._engine.witness import exhibit
from mechcheck._io.documents import instance_from
from mechcheck._judge.trial import Trial
from mechcheck._measures.estimated_ratio import EstimatedRatio
from mechcheck._measures.measuring import shared_domains, shared_setting
from mechcheck._measures.result import Measure, MeasuresData, Ratio
from mechcheck._methods.enumeration.method import Enumeration
from mechcheck._methods.sampling.method import Sampling
from mechcheck._methods.symbolic.method import Symbolic, SymbolicRivals, SymbolicWhereListed
from mechcheck._model.mechanism import Claim, Mechanism, target_of
from mechcheck._model.result import Exhibit, Scope
from mechcheck._model.setting import Objective, Region, Reports
from mechcheck._model.space import VALUES, Space, size_bounds
from mechcheck._properties.lookup import find_property
from mechcheck._properties.objective import Optimal
from mechcheck._properties.worst_ratio import WORST_RATIO
from mechcheck._workers.driver import Driver

_NO_RATIO = Supremum(low=Fraction(1), high=Fraction(1))


def _methods(options: Options) -> tuple[Method, ...]:
    if VALUES in options.size:
        # Proofs and samples leave the grid, where the ratio may be worse than anywhere on it.
        return Enumeration(), SymbolicRivals()
    return Symbolic(), Enumeration(), SymbolicRivals(), SymbolicWhereListed(), Sampling(), EstimatedRatio()


def _audit(mechanism: Mechanism, options: Options, domains: frozenset[str]) -> Audit:
    audit = ask(mechanism, Claim(WORST_RATIO), attrs.evolve(options, domain=",".join(domains) or "any"), auditing=True)
    return attrs.evolve(audit, methods=_methods(options))


def _shown(trial: Trial, evidence: Evidence, worst: Supremum) -> tuple[Exhibit, str]:
    """The instance of the worst ratio, and its two scores in words."""
    assert worst.instance is not None
    instance = instance_from(trial.setting, worst.instance)
    trial.preferences.known_rivals = list(worst.rivals)
    outcome = trial.run(instance)
    finding = Optimal().assess(trial, instance, outcome)
    return exhibit(trial, "The worst case", instance, outcome), "" if finding is None else finding.reason


class _WorstCase(Conduct):
    """One mechanism's audit."""

    def _is_proved(self, evidence: Sequence[Evidence]) -> bool:
        """Whether no case of the scope was missed. A grid of values that nobody asked for is only a part of it."""
        scope = self.scope
        if scope is not None and VALUES not in self.audit.spec.region.bounds:
            scope = [{key: bound for key, bound in size.items() if key != VALUES} for size in scope]
        return verdict(evidence, WORST_RATIO, scope).verdict == "verified"

    def is_settled(self, evidence: Sequence[Evidence]) -> bool:
        return any(each.settles or each.is_unbounded for each in evidence) or self._is_proved(evidence)

    def _suprema(self) -> list[Supremum]:
        """What each task reached, approached or proved."""
        found = [_NO_RATIO]
        for each in self.evidence:
            found += each.suprema
            if each.witness is not None and each.error is None:
                rivals = () if each.witness.rival is None else (from_exact(each.witness.rival),)
                found.append(Supremum(math.inf, math.inf, True, each.witness.instance, rivals))
            # The real calls of a finished proof add nothing, and their floats may round up to a ratio that none has.
            if each.worst_case is not None and each.worst_ratio is not None and not (each.suprema and each.coverage):
                found.append(Supremum(each.worst_ratio, each.worst_ratio, True, each.worst_case.instance))
        return found

    def measure(self, driver: Driver) -> Measure:
        """The figures, once the audit has been run."""
        spec, result, suprema = self.audit.spec, self.result(), self._suprema()
        blank = Measure(mechanism=spec.mechanism.name, target=target_of(spec.mechanism))
        worst = max(suprema, key=lambda each: (each.low, each.is_reached))
        if result.error is not None and not (worst.is_unbounded and result.witness is None):
            return attrs.evolve(blank, error=result.error, witness=result.witness)
        high = max(each.high for each in suprema) if self._is_proved(self.evidence) else math.inf
        is_exact = worst.low == high and not isinstance(high, float)
        scope = result.scope if high == math.inf else self._what_was_proved()
        shown, reason = self._exhibit(worst, driver)
        ratio = Ratio(
            low=as_float(worst.low),
            high=None if high == math.inf else as_float(high),
            exact_value=Fraction(high) if is_exact else None,
            unbounded=worst.is_unbounded,
            reached=worst.is_reached,
            reason=reason,
        )
        return attrs.evolve(
            blank,
            ratio=ratio,
            worst_case=shown,
            profiles=result.cases,
            skipped_profiles=result.scope.skipped_cases,
            exact=is_exact or worst.is_unbounded,
            remarks=[] if worst.is_unbounded else scope.sentences,
        )

    def _what_was_proved(self) -> Scope:
        """The last method covered the whole scope, so what the others did is of no interest."""
        last = itertools.takewhile(lambda each: each.method == self.evidence[-1].method, reversed(self.evidence))
        return result_of(self.audit, list(last)[::-1], self.scope).scope

    def _exhibit(self, worst: Supremum, driver: Driver) -> tuple[Exhibit | None, str]:
        if worst.instance is None:
            return None, ""
        driver.wind_up()
        dispatcher = Dispatcher(self.audit.spec, self.audit.budget, driver, self.place, [])
        return dispatcher.ask(partial(_shown, worst=worst)).value or (None, "")


def _with_every_size(setting: Reports, mechanisms: Sequence[Mechanism], options: Options) -> Options:
    """A size that is left out has the setting's default, so that there is a scope to prove a bound over."""
    if any(each.size is not None for each in mechanisms):
        return options
    bounds = size_bounds(setting, options.size)
    largest = Space(setting, Region(bounds=bounds, parameters=options.set)).largest()
    return attrs.evolve(options, size=largest | bounds)


def measure_worst_case(mechanisms: Sequence[Mechanism], options: Options, driver: Driver) -> MeasuresData:
    """The worst ratio of each mechanism, over the same sizes and domains."""
    if options.may_report is not None:
        raise InputError("the worst case is taken at truthful reports, so may_report does not apply to it")
    setting = shared_setting(mechanisms, [Objective], "--worst-case")
    options = _with_every_size(setting, mechanisms, options)
    domains = shared_domains(mechanisms, find_property(f"{CORE}:approximate"), options)
    conducts = [_WorstCase(_audit(each, options, domains), place) for place, each in enumerate(mechanisms)]
    measures = []
    with driver.holding([each.audit.spec for each in conducts], options.workers):
        for each in conducts:
            each.vet(driver)
            if each.refusal is not None:
                raise NotApplicable(str(each.refusal))
        for each in conducts:
            driver.title = f"[{each.place + 1}/{len(conducts)}] {each.audit.blank.mechanism}"
            each.deadline = time.monotonic() + driver.seconds_left / (len(conducts) - each.place)
            each.run(driver, driver.pool.width)
            measures.append(each.measure(driver))
    if len(measures) < len(conducts):
        raise KeyboardInterrupt
    region = conducts[0].audit.spec.region
    return MeasuresData(
        measures=measures,
        setting=setting.name,
        size=dict(region.bounds),
        prior="",
        domain=sorted(region.domains),
        parameters={key: str(value) for key, value in region.parameters.items()},
        seed=options.seed,
        cut_short=any(
            each.is_cut_short and not measure.exact for each, measure in zip(conducts, measures, strict=True)
        ),
        objective=cast(Objective, setting).objective,
    )
