"""The prover's steps: plan, solve, and audit the table that was found. Each is a task of the driver."""

import contextlib
import gc
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, TypeVarTuple

import attrs

from mechcheck._audits.asking import Audit, ask, ask_claims
from mechcheck._audits.conducting import conduct
from mechcheck._audits.options import Options
from mechcheck._base.errors import InputError, MechanismError, import_extra
from mechcheck._base.values import freeze
from mechcheck._engine.method import Budget
from mechcheck._judge.axiom import Axiom
from mechcheck._judge.misreporting import Misreporting
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Property, judge
from mechcheck._judge.skipping import Skipped, searching
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.method import Enumeration
from mechcheck._methods.symbolic.method import SymbolicRivals
from mechcheck._model.instance import Instance
from mechcheck._model.result import Witness
from mechcheck._synthesis.answering import answer
from mechcheck._synthesis.frames import MultisetIndex, relation_of
from mechcheck._synthesis.planning import TooLarge, plan
from mechcheck._synthesis.question import SOLVER, Question, blank_answer
from mechcheck._synthesis.result import ProofResult
from mechcheck._synthesis.saved import TableMechanism
from mechcheck._synthesis.wording import ROUNDED
from mechcheck._workers.driver import Driver, OutOfMemory, Unanswered, Workers


def _axiom_flaws(trial: Trial, axiom: Axiom, instance: Instance) -> Iterator[str | None]:
    first = (instance, trial.run(instance))
    groups = {relation_of(instance, group): group for group in axiom.groups(trial.setting, instance) if group}
    for group in groups.values():
        # The table has no outcome for an instance beyond its sizes or its domain.
        with contextlib.suppress(Skipped):
            if all(trial.space.has_room_for(each) and trial.space.holds(each) for each in group):
                yield axiom.violation(trial.setting, first, *((each, trial.run(each)) for each in group))


def _case_flaws(trial: Trial, instance: Instance, lists: Sequence[Sequence[Any]]) -> Iterator[str | None]:
    """Agents with equal types are alike, so cases that differ only in which of them is concerned count as one."""
    cases = {}
    for case in trial.question.property.cases(trial, instance, lists):
        concerned = [(instance.types[agent], (case.reported or instance).types[agent]) for agent in case.agents]
        cases[freeze(concerned)] = case
    for case in cases.values():
        with contextlib.suppress(Skipped):
            finding = judge(trial, case)
            yield None if finding is None else finding.reason


def first_flaw(question: Question, result: ProofResult) -> tuple[str, ...]:
    """The name of a claim that the table fails, and why; or nothing.

    It is for a table of multisets, whose ordered profiles may be far too many to list. The table gives all the orders
    of a profile one outcome, and the setting has declared that the properties ignore the order. So each case is judged
    by the property's own definition, at one order.
    """
    mechanism = TableMechanism(question.setting, question.properties, result.document(), question.region.may_report)
    for claim in mechanism.claims:
        trial = Trial(ask(mechanism, claim, Options()).spec)
        wanted = trial.question.property
        for size, frame in ((each, frame) for each in result.sizes for frame in trial.space.frames(each)):
            lists = trial.space.lists(frame, size)
            for instance in filter(trial.space.admits, map(frame.with_types, MultisetIndex(lists).profiles())):
                if isinstance(wanted, Axiom):
                    flaws = _axiom_flaws(trial, wanted, instance)
                else:
                    flaws = _case_flaws(trial, instance, lists)
                if (flaw := next((each for each in flaws if each is not None), None)) is not None:
                    return wanted.name, flaw
    return ()


T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_EVERY_CASE = 10**9
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Stopped(Exception):
    """There is no answer, for this reason."""


def _as_a_search(question: Question, work: Callable[[Question, *Arguments], T], *arguments: *Arguments) -> T | TooLarge:
    """That refusal is returned, since an error that a worker raises arrives without its class."""
    # The prover keeps millions of small objects, which the collector would walk again and again.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        with searching():
            return work(question, *arguments)
    except Undecided as why:
        return TooLarge(f"too large: {why}")
    except TooLarge as refusal:
        return refusal


def _failed_audit(name: str, cause: object) -> MechanismError:
    return MechanismError(f"the solver's table failed its audit for {name}: {cause}")


def _has_rules(question: Question, wanted: Property) -> bool:
    return isinstance(wanted, Misreporting) and bool(wanted.rules(question.space))


def _may_be_rounding(witness: Witness, result: ProofResult) -> bool:
    """A user's checker allows for no rounding, so it may refuse the very fraction that one of its floats stands for."""
    return isinstance(witness.gain, float) or (witness.gain is None and ROUNDED in result.rests_on)


def _exhaustive(audit: Audit, budget: Budget) -> Audit:
    """A sample could verify nothing, and would take all the time that is left."""
    return attrs.evolve(audit, budget=budget, methods=(Enumeration(), SymbolicRivals()))


def _audit(question: Question, result: ProofResult, driver: Driver, workers: Workers) -> None:
    """Raises unless the engine verifies each of the table's claims."""
    mechanism = TableMechanism(question.setting, question.properties, result.document(), question.region.may_report)
    audits = ask_claims(((mechanism, claim) for claim in mechanism.claims), Options())
    budget = Budget(cases=_EVERY_CASE, seconds=driver.cap)
    results, _ = conduct([_exhaustive(audit, budget) for audit in audits], driver, workers)
    if driver.interrupted:
        raise _Stopped
    for audit, found in results:
        if found.scope.cut_short:
            raise _Stopped
        if found.verdict == "unrefuted":
            raise _Stopped(f"a table was found, but its audit could not verify {found.property}. {found.scope.text}")
        if found.verdict == "error" and found.witness is None and found.scope.skipped_cases:
            raise InputError(f"the mechanism assumes too much away for {found.property}: {found.error}")
        if found.verdict == "error" and found.witness is None and _has_rules(question, audit.spec.property):
            raise InputError(f"may_report leaves {found.property} nothing to ask here: {found.error}")
        if found.verdict == "refuted" and found.witness is not None and _may_be_rounding(found.witness, result):
            raise _Stopped(f"the table that was found fails {found.property}, though perhaps only by rounding")
        if found.verdict != "verified":
            raise _failed_audit(found.property, found.witness.reason if found.witness else found.error)


def _perform(driver: Driver, work: Callable[[Question, *Arguments], T], *arguments: *Arguments) -> T:
    try:
        reply: T | TooLarge = driver.call(_as_a_search, work, *arguments)
    except OutOfMemory as error:
        raise TooLarge(f"too large: {error}. Try a smaller --size") from None
    except Unanswered as silence:
        found = silence.whereabouts
        is_users = found is not None and found.place and found.culprit != SOLVER
        raise _Stopped(str(silence) if is_users else "") from None
    if isinstance(reply, TooLarge):
        raise reply
    return reply


def _search_in_parts(question: Question, driver: Driver, refusal: TooLarge) -> ProofResult:
    """An impossibility, or else what was tried. The refusal stands where no part can be tried."""
    if question.goal is not None:
        raise refusal
    # Only now, since it loads numpy.
    from mechcheck._synthesis.parts.searching import STAGES, search_stage

    result, stage, obstacles = blank_answer(question), 0, dict[str, None]()

    def status() -> str:
        tried = f"stage {stage + 1} of {len(STAGES)}, {sum(each['count'] for each in result.parts):,} parts tried"
        return f"past the limits; {tried}: {driver.elapsed:.0f} s of at most {driver.cap:g}"

    driver.status, reason = status, "the question is past the limits, so only parts of it were tried"
    try:
        for stage in range(len(STAGES)):
            try:
                result = _perform(driver, search_stage, result, stage)
            except TooLarge as obstacle:
                # A later stage has another kind of part, which may fit.
                obstacles[str(obstacle)] = None
            if result.answer == "impossible":
                return result
        if not result.parts:
            why = next(iter(obstacles), "even one profile is too large for a search in parts")
            raise InputError(f"{why}. {refusal.in_sentences}")
    except _Stopped as stopped:
        reason = str(stopped) or result.reason
    unasked = [
        f"No part was asked for {each.name}, since that speaks of all the profiles at once."
        for each in question.of_the_whole_space
    ]
    skipped = [f"Some parts were {each}." for each in obstacles]
    return attrs.evolve(result, reason=reason, rests_on=[*unasked, *skipped, refusal.in_sentences])


def prove(question: Question, workers: Workers, driver: Driver) -> ProofResult:
    """The answer. "possible" is given only once the table has passed an exhaustive audit."""
    if not question.is_linear:
        import_extra("pysat.solvers", "prove")
    result = blank_answer(question)
    driver.status = lambda: f"{result.profiles:,} profiles: {driver.elapsed:.0f} s of at most {driver.cap:g}"
    try:
        with driver.holding(question, attrs.evolve(workers, jobs=1)):
            # A question that cannot be asked is refused under any cap.
            driver.wind_up()
            try:
                result = _perform(driver, plan, result)
                result = _perform(driver, answer, result)
            except TooLarge as refusal:
                result = _search_in_parts(question, driver, refusal)
            if result.answer == "possible" and result.multisets and (flaw := _perform(driver, first_flaw, result)):
                raise _failed_audit(*flaw)
        if result.answer == "possible" and driver.interrupted:
            raise _Stopped
        if result.answer == "possible" and not result.multisets:
            _audit(question, result, driver, workers)
    except _Stopped as stopped:
        result = attrs.evolve(result, answer="unknown", reason=str(stopped) or result.reason)
        if question.goal is None:
            result = attrs.evolve(result, table=None, menu=None)
    if result.answer != "unknown":
        return attrs.evolve(result, certified=True, reason="")
    return attrs.evolve(result, reason="the search was interrupted") if driver.interrupted else result
