"""Conducting audits, one or a whole suite: vet each, try its methods in turn, and sum up."""

import math
import operator
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import attrs

from mechcheck._audits.asking import Audit
from mechcheck._audits.requirement import shortfall
from mechcheck._audits.summary import only_tiny_gains, result_of
from mechcheck._audits.verdict import verdict
from mechcheck._base.errors import InputError, MechanismError, NotApplicable, calls_into
from mechcheck._engine.evidence import Evidence, ScopePart
from mechcheck._engine.method import Budget, Dispatcher, Method
from mechcheck._engine.task import Job, Unaskable
from mechcheck._judge.askable import NO_LIE, closes_every_lie, require_askable
from mechcheck._judge.misreporting import Misreporting
from mechcheck._judge.property import kind_of, require_applicable
from mechcheck._judge.trial import Trial
from mechcheck._model.result import ResultData
from mechcheck._types.dice import Dice
from mechcheck._workers.driver import Driver, Workers

_LOTS_FOR_A_WORKER = 4


def _stated_scope(trial: Trial, methods: Sequence[Method]) -> Sequence[ScopePart] | None:
    """What `verified` would speak of. For a space, no method has a say in that."""
    if trial.fixed:
        return methods[0].scope(trial)
    sizes, wanted = trial.space.stated_sizes(), trial.question.property
    return sizes[-1:] if sizes and kind_of(wanted) == "space" and not wanted.every_size else sizes


@calls_into("the property")
def _vet(
    trial: Trial, evidence: Evidence, methods: Sequence[Method], budget: Budget
) -> Sequence[ScopePart] | InputError | None:
    """The scope, or the reason why the question cannot be asked."""
    try:
        require_applicable([trial.question.property, *trial.question.among], trial.setting)
        if not trial.fixed and trial.region.parameters:
            _refuse_unfit_parameters(trial)
        _vet_misreports(trial, evidence)
        for method in methods:
            method.vet(trial, budget)
    except (Unaskable, NotApplicable) as refusal:
        return refusal
    return _stated_scope(trial, methods)


def _vet_misreports(trial: Trial, evidence: Evidence) -> None:
    wanted, space, given = trial.question.property, trial.space, trial.question.instance
    require_askable(wanted, space, given)
    if closes_every_lie(wanted, space):
        raise MechanismError(NO_LIE)
    if isinstance(wanted, Misreporting) and wanted.about_reports:
        evidence.is_restricted = bool(wanted.rules(space))


def _refuse_unfit_parameters(trial: Trial) -> None:
    try:
        trial.space.generate(Dice.seeded(0))
    except InputError as error:
        raise Unaskable(str(error)) from error


class Conduct:
    """One audit under way. `place` is that of its spec among the workers', and it ends by `deadline` at the latest."""

    def __init__(self, audit: Audit, place: int, deadline: float = math.inf) -> None:
        self.audit, self.place, self.deadline = audit, place, deadline
        self.evidence: list[Evidence] = []
        self.scope: Sequence[ScopePart] | None = None
        self.refusal: InputError | None = None
        self.started = self.finished = False

    def _dispatcher(self, driver: Driver, width: int) -> Dispatcher:
        dispatcher = Dispatcher(self.audit.spec, self.audit.budget, driver, self.place, self.evidence, width)
        dispatcher.deadline = min(dispatcher.deadline, self.deadline)
        return dispatcher

    def vet(self, driver: Driver) -> None:
        methods = [method for method in self.audit.methods if method.objection(self.audit.spec) is None]
        job: Job[Sequence[ScopePart] | InputError | None]
        job = partial(_vet, methods=methods or self.audit.methods[:1], budget=self.audit.budget)
        evidence, scope = self._dispatcher(driver, 1).ask(job)
        self.evidence.append(evidence)
        if isinstance(scope, InputError):
            self.refusal = scope
        else:
            self.scope = scope

    def run(self, driver: Driver, width: int) -> None:
        if driver.interrupted or self.refusal is not None:
            return
        self.started = True
        vetting, dispatcher = list(self.evidence), self._dispatcher(driver, width)
        deadline = dispatcher.deadline
        self._search(self.audit.methods, dispatcher, self.evidence)
        if any(each.is_tiny and each.witness and not each.error for each in self.evidence):
            self._seek_a_larger_gain(driver, width, deadline, vetting)
        self.finished = not driver.interrupted

    def is_settled(self, evidence: Sequence[Evidence]) -> bool:
        """Whether no further method need be tried."""
        return verdict(evidence, self.audit.spec.property, self.scope).is_final

    def _search(self, methods: Sequence[Method], dispatcher: Dispatcher, gathered: list[Evidence]) -> None:
        """Try the methods in turn, until one settles the question."""
        objections = []
        for method in methods:
            if self.is_settled(gathered):
                break
            if objection := method.objection(self.audit.spec):
                objections.append(Evidence(method=method.name, declined=True, remarks=(objection,)))
                continue
            for evidence in method.gather(dispatcher):
                gathered.append(attrs.evolve(evidence, method=evidence.method or method.name))
        if len(objections) == len(methods):
            gathered += objections

    def _seek_a_larger_gain(self, driver: Driver, width: int, deadline: float, gathered: list[Evidence]) -> None:
        """A solver's tolerance shows in nearly every case, and would end each search before it met a real flaw."""
        spec = attrs.evolve(self.audit.spec, ignores_tiny_gains=True)
        dispatcher = Dispatcher(spec, self.audit.budget, driver, self.place, gathered, width)
        dispatcher.deadline = deadline
        self._search([each for each in self.audit.methods if each.alone or each.by_default(spec)], dispatcher, gathered)
        if verdict(gathered, spec.property, self.scope).verdict == "refuted":
            self.evidence = gathered
        else:
            self.evidence.append(only_tiny_gains(self.evidence, gathered))

    @property
    def is_cut_short(self) -> bool:
        """Whether the time ended its search, even one that had found a witness by then."""
        return not self.finished or any(each.cut_short for each in self.evidence)

    def result(self) -> ResultData:
        result = result_of(self.audit, self.evidence, self.scope, interrupted=not self.finished)
        return attrs.evolve(result, shortfall=shortfall(self.audit, result, self.evidence, self.scope))


def _status(conducts: Sequence[Conduct], driver: Driver) -> str:
    active = next((each for each in conducts if each.started and not each.finished), conducts[0])
    cases = sum(each.listed + each.sampled for each in list(active.evidence)) + driver.pool.calls_in_flight
    line = f"{active.audit.blank.mechanism}, {active.audit.blank.property}: {cases:,} cases"
    return f"[{sum(each.finished for each in conducts)}/{len(conducts)}] {line}" if len(conducts) > 1 else line


def _lots(conducts: Sequence[Conduct], least: int) -> list[list[Conduct]]:
    """The audits by setting, or else by mechanism or singly, so that there are enough lots.

    A worker can use again what it has generated or solved for an audit of the same lot.
    """
    for key in map(operator.attrgetter, ("mechanism.setting", "mechanism")):
        lots: dict[int, list[Conduct]] = {}
        for each in conducts:
            lots.setdefault(id(key(each.audit.spec)), []).append(each)
        if len(lots) >= least:
            return sorted(lots.values(), key=len, reverse=True)
    return [[each] for each in conducts]


def _run_all(conducts: Sequence[Conduct], driver: Driver, excuse: bool) -> None:
    # A long suite gives each worker whole audits; a short one spreads each over all the workers.
    side_by_side = 1 < driver.pool.width <= len(conducts) // _LOTS_FOR_A_WORKER

    def run(lot: Sequence[Conduct]) -> None:
        for each in lot:
            each.run(driver, 1 if side_by_side else driver.pool.width)

    threads = ThreadPoolExecutor(driver.pool.width)
    for_each = threads.map if side_by_side else map
    try:
        list(for_each(lambda each: each.vet(driver), conducts))
        for each in conducts:
            if each.refusal is not None and not (excuse and isinstance(each.refusal, NotApplicable)):
                named = f"{each.audit.blank.mechanism}: " if len(conducts) > 1 else ""
                raise InputError(f"{named}{each.refusal}")
        list(for_each(run, _lots(conducts, _LOTS_FOR_A_WORKER * driver.pool.width) if side_by_side else [conducts]))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def conduct(
    audits: Sequence[Audit], driver: Driver, workers: Workers, excuse: bool = False
) -> tuple[list[tuple[Audit, ResultData]], list[tuple[Audit, InputError]]]:
    """The audits with their results, and those that were excused. After Ctrl-C, those not begun are in neither.

    A question that cannot be asked raises `InputError` before any is begun. With `excuse`, a property that does not
    apply is no such question.
    """
    conducts = [Conduct(audit, place) for place, audit in enumerate(audits)]
    driver.status = lambda: _status(conducts, driver)
    with driver.holding([audit.spec for audit in audits], workers):
        _run_all(conducts, driver, excuse)
    found = [(each.audit, each.result()) for each in conducts if each.started]
    return found, [(each.audit, each.refusal) for each in conducts if each.refusal is not None]
