"""Measuring several mechanisms on the same profiles: by sums over the prior, or else by a sample."""

import itertools
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import attrs

from mechcheck._audits.asking import claim_about, domain_of
from mechcheck._audits.options import Options
from mechcheck._audits.summary import about_draws
from mechcheck._base.errors import InputError, MechanismError, NotApplicable
from mechcheck._engine.evidence import Evidence
from mechcheck._engine.method import Budget, Dispatcher
from mechcheck._engine.task import Job
from mechcheck._judge.drawing import UNFINISHED
from mechcheck._judge.property import LACKS, Property
from mechcheck._judge.showing import about_facts
from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._measures.pointwise import sum_listed, sum_sample
from mechcheck._measures.population import Population, population_of
from mechcheck._measures.result import QUANTITIES, Estimate, Measure, MeasuresData, sample_mean, sample_share
from mechcheck._measures.sums import PartialSums
from mechcheck._measures.tabled import sum_tables
from mechcheck._methods.enumeration.pace import Pace
from mechcheck._methods.enumeration.plan import CountedSize, plan_within
from mechcheck._model.mechanism import Mechanism, target_of
from mechcheck._model.payments import Payments
from mechcheck._model.setting import Ranks, Reports, Setting, domain_names
from mechcheck._model.space import VALUES
from mechcheck._properties.incentives import TRUTHFUL
from mechcheck._workers import hash_seed
from mechcheck._workers.driver import Driver

USUAL_PROFILES = 1000

_MOST_TABLED = 1_000_000
_FRAME_COST = 200
"""A table has a fixed cost, about that of this many profiles."""
_MOST_LISTED = 5000
_LONGEST_FACTS = 400
_CHUNK = 64
_FIRST_CHUNKS = (2, 4, 8, 16, 32)
"""These are small, so that even a slow mechanism has some figures when the time is up."""


class Summation(NamedTuple):
    """`exact` holds the jobs that sum over the whole prior, if that can be done."""

    size: dict[str, int]
    prior: str
    exact: list[Job[PartialSums]]


def sample_jobs(profiles: int) -> Iterator[Job[PartialSums]]:
    """Jobs that draw this many profiles between them."""
    for chunk, length in enumerate(itertools.chain(_FIRST_CHUNKS, itertools.repeat(_CHUNK))):
        if profiles <= 0:
            return
        yield partial(sum_sample, chunk=chunk, count=min(length, profiles))
        profiles -= length


def count_sample_jobs(profiles: int) -> int:
    """How many there are of those. They may be far too many to list."""
    first = min(profiles, sum(_FIRST_CHUNKS))
    return len(list(sample_jobs(first))) + len(range(first, profiles, _CHUNK))


def _exact_jobs(population: Population, cases: int | None) -> list[Job[PartialSums]]:
    if not population.lists_frames:
        return []
    supports = [population.support(frame) or 0 for frame in population.frames]
    if not all(supports) or sum(supports) > (cases or _MOST_TABLED):
        return []
    limit = max(_MOST_TABLED, (cases or 0) + _FRAME_COST * len(supports))
    tables: CountedSize | None = plan_within(population.space, population.size, limit, _FRAME_COST)
    if tables is not None:
        return [partial(sum_tables, frames=batch.frames) for batch in tables.batches(split=False)]
    if sum(supports) > (cases or _MOST_LISTED):
        return []
    return [
        partial(sum_listed, frame=frame, span=range(first, min(support, first + _CHUNK)))
        for frame, support in enumerate(supports)
        for first in range(0, support, _CHUNK)
    ]


def _in_words(population: Population) -> str:
    """Where the profiles come from."""
    setting, frame = population.space.setting, population.frames[0]
    is_uniform = population.stated_prior(frame, 0) is None
    sentences = ["All types are equally likely." if is_uniform else "Types follow the setting's prior."]
    if VALUES in population.size:
        sentences.append("Types and misreports keep to the same grid of values.")
    if not population.lists_frames:
        sentences.append("The public facts have too many choices to list, so the setting's generator draws them.")
    elif len(population.frames) > 1:
        sentences.append(f"The public facts have {len(population.frames):,} equally likely choices.")
        if setting.listed_facts:
            sentences.append(f"They are: {setting.listed_facts}.")
    elif facts := setting.show_facts(frame):
        sentences.append(about_facts(facts if len(facts) <= _LONGEST_FACTS else f"{facts[:_LONGEST_FACTS]}…"))
    return " ".join(sentences)


def make_plan(trial: Trial, evidence: Evidence, cases: int | None) -> Summation:
    """It depends on the setting and the region, and not on any mechanism."""
    population = population_of(trial)
    for agent in range(len(population.frames[0].agents)):
        population.prior(population.frames[0], agent)
    return Summation(population.size, _in_words(population), _exact_jobs(population, cases))


OPTIONS = ("set", "size", "domain", "may_report", "cases", "seconds", "seed", "jobs", "cluster", "executor")

_SHARE_OF_EXACT_SUMS = 2 / 3
"""Of the time. If they are not done by then, the rest goes to a sample."""
_MORE_TIME = "To allow more, give --seconds N"


def shared_setting(mechanisms: Sequence[Mechanism], needs: Sequence[type], command: str) -> Reports:
    """The one setting of some mechanisms. It must offer `Reports`, and these protocols."""
    setting = mechanisms[0].setting
    for other in mechanisms:
        if other.setting is not setting:
            raise InputError(
                f"{mechanisms[0].name} and {other.name} have different settings, so they cannot take the same profiles"
            )
    for need in (*needs, Reports):
        if not setting.offers(need):
            raise NotApplicable(f"{command} does not apply to the setting {setting.name}: {LACKS[need]}")
    assert isinstance(setting, Reports)
    return setting


def shared_domains(mechanisms: Sequence[Mechanism], wanted: Property, options: Options) -> frozenset[str]:
    """Every domain in which `audit` would judge a property of one of some mechanisms."""
    if options.domain is not None:
        return domain_names(mechanisms[0].setting, options.domain).union(*(each.domain for each in mechanisms))
    return frozenset[str]().union(*(domain_of(each, claim_about(each, wanted, options)[0]) for each in mechanisms))


def _applying(setting: Setting) -> list[str]:
    applies = {"welfare": isinstance(setting, Ranks) and not setting.ordinal, "revenue": setting.offers(Payments)}
    return [name for name in QUANTITIES if applies.get(name, True)]


def _estimate(name: str, parts: Sequence[PartialSums], is_exact: bool) -> Estimate:
    values = [getattr(sums, name) for part in parts for sums in part.sums]
    if not all(map(math.isfinite, values)):
        mean = sum(values)
        return Estimate(mean, None, None)
    if is_exact:
        mean = math.fsum(values) / math.fsum(sums.mass for part in parts for sums in part.sums)
        return Estimate(mean, mean, mean)
    if name == "manipulable_share":
        return sample_share(int(sum(values)), len(values))
    return sample_mean(values, 0.0 if name == "regret" else -math.inf)


@attrs.define
class _Measured:
    """One mechanism's work so far."""

    spec: AuditSpec
    place: int
    parts: list[PartialSums] = attrs.field(factory=list)
    remarks: dict[str, None] = attrs.field(factory=dict)
    failure: Evidence | None = None

    def result(self, is_exact: bool) -> Measure:
        mechanism, parts = self.spec.mechanism, self.parts
        blank = Measure(mechanism=mechanism.name, target=target_of(mechanism))
        if self.failure is not None:
            error = self.failure.error or f"the mechanism cannot be measured, as {self.failure.why_undecided}"
            return attrs.evolve(blank, error=error, witness=self.failure.witness)
        if not any(part.profiles for part in parts):
            error = "the mechanism assumes them all away" if parts else f"the time ran out. {_MORE_TIME}"
            return attrs.evolve(blank, error=f"no profile was measured, because {error}")
        witnesses = [part.witness for part in parts if part.witness is not None]
        witness = max(witnesses, key=lambda each: each.gain or 0, default=None)
        estimates = {name: _estimate(name, parts, is_exact) for name in _applying(mechanism.setting)}
        return attrs.evolve(
            blank,
            **estimates,  # type: ignore[arg-type]
            profiles=sum(part.profiles for part in parts),
            exact=is_exact,
            regret_is_lower_bound=any(part.has_searched for part in parts),
            largest_gain=0 if witness is None else witness.gain,
            witness=witness,
            misreports=sum(part.misreports for part in parts),
            skipped_profiles=sum(part.skipped for part in parts),
            remarks=list(self.remarks),
        )


class _Measuring:
    """One command under way."""

    def __init__(self, specs: Sequence[AuditSpec], options: Options, driver: Driver) -> None:
        self.entries = [_Measured(spec, place) for place, spec in enumerate(specs)]
        self._budget, self._driver = Budget(cases=options.cases or USUAL_PROFILES, seconds=options.seconds), driver
        self._cases = options.cases
        self.plan: Summation | None = None
        self.is_exact = self.is_sampled = self.is_whole = False
        self.has_doubts = False
        """No sum over the profiles would be exact, as where a lottery is only estimated. A remark says why."""

    def _status(self, entry: _Measured, jobs: int) -> str:
        done = f"{sum(part.profiles for part in entry.parts):,} profiles, {len(entry.parts) / jobs:.0%}"
        return f"[{entry.place + 1}/{len(self.entries)}] {entry.spec.mechanism.name}: {done}"

    def _dispatcher(self, entry: _Measured, share: float) -> Dispatcher:
        dispatcher = Dispatcher(entry.spec, self._budget, self._driver, entry.place, [], self._driver.pool.width)
        dispatcher.deadline = time.monotonic() + share * self._driver.seconds_left
        return dispatcher

    def run(self) -> None:
        """Sum over the prior if that can be done in time, and else sample it."""
        evidence, self.plan = self._dispatcher(self.entries[0], 1).ask(partial(make_plan, cases=self._cases))
        if self.plan is not None:
            self.is_exact = bool(self.plan.exact) and self._sum_exactly(self.plan.exact)
            self.is_whole = self.is_exact or (self._sample() and (self.has_doubts or not self.plan.exact))
        elif not self._driver.interrupted:
            raise MechanismError(evidence.error or f"the time ran out before any profile was measured. {_MORE_TIME}")

    def _add_parts(
        self, entry: _Measured, jobs: Iterable[Job[PartialSums]], count: int, share: float, all_or_nothing: bool
    ) -> None:
        dispatcher, pace = self._dispatcher(entry, share), Pace(count, self._driver.pool.width)
        self._driver.status = partial(self._status, entry, count)
        for evidence, part in dispatcher.ask_each(itertools.islice(jobs, count)):
            if evidence.error or (evidence.undecided and evidence.why_undecided != UNFINISHED):
                entry.failure = evidence
            self.has_doubts |= evidence.declined
            if part is None:
                return
            entry.parts.append(part)
            self.has_doubts |= evidence.is_doubtful
            entry.remarks |= dict.fromkeys(about_draws(evidence.randomness, evidence.why_estimated))
            entry.remarks |= dict.fromkeys(evidence.remarks)
            if all_or_nothing and (self.has_doubts or pace.is_hopeless(len(entry.parts), dispatcher.seconds_left)):
                return

    def _sum_exactly(self, jobs: Sequence[Job[PartialSums]]) -> bool:
        """Whether every mechanism that did not fail had the time to finish, and left no doubt."""
        for entry in self.entries:
            share = _SHARE_OF_EXACT_SUMS / (len(self.entries) - entry.place)
            self._add_parts(entry, jobs, len(jobs), share, all_or_nothing=True)
            if self.has_doubts or (entry.failure is None and len(entry.parts) < len(jobs)):
                return False
        return True

    def _sample(self) -> bool:
        """Whether the whole sample was measured. If not, all keep the profiles that the slowest reached."""
        whole = reached = count_sample_jobs(self._budget.cases)
        working = [entry for entry in self.entries if entry.failure is None]
        # A part of an exact sum says nothing of the whole. So even after Ctrl-C, each mechanism gets a sample.
        for entry in working:
            entry.parts = []
        self.is_sampled = True
        for turn, entry in enumerate(working):
            if self._driver.interrupted:
                self._driver.wind_up()
            self._add_parts(
                entry, sample_jobs(self._budget.cases), reached, 1 / (len(working) - turn), all_or_nothing=False
            )
            if entry.parts and entry.failure is None:
                reached = len(entry.parts)
        for entry in working:
            del entry.parts[reached:]
        return all(len(entry.parts) == whole or entry.failure for entry in working)


def measure(mechanisms: Sequence[Mechanism], options: Options, driver: Driver) -> MeasuresData:
    """The figures of each mechanism. All users' code runs in supervised workers."""
    setting = shared_setting(mechanisms, [Ranks], "measure")
    domains = shared_domains(mechanisms, TRUTHFUL, options)
    # Each mechanism's misreports are those by which `audit` would judge its truthfulness.
    rules = [claim_about(each, TRUTHFUL, options)[0].may_report for each in mechanisms]
    regions = [options.region(setting, domains, mechanisms, rule) for rule in rules]
    specs = [
        AuditSpec(mechanism=each, property=TRUTHFUL, region=own, seed=options.seed, hash_seed=hash_seed.current())
        for each, own in zip(mechanisms, regions, strict=True)
    ]
    region = regions[0]
    work = _Measuring(specs, options, driver)
    with driver.holding(specs, options.workers):
        work.run()
    if (plan := work.plan) is None or not (work.is_exact or work.is_sampled):
        raise KeyboardInterrupt
    return MeasuresData(
        measures=[entry.result(work.is_exact) for entry in work.entries],
        setting=setting.name,
        size=plan.size,
        prior=plan.prior,
        domain=sorted(region.domains),
        parameters={key: str(value) for key, value in region.parameters.items()},
        seed=options.seed,
        ordinal=isinstance(setting, Ranks) and setting.ordinal,
        cut_short=not work.is_whole,
    )
