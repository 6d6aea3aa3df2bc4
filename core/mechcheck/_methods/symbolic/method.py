"""Whether a proof can be tried, and its order: each size, smallest first, until one cannot be proved."""

import importlib.util
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import cast

from mechcheck._base.errors import InputError, import_extra
from mechcheck._engine.evidence import Evidence
from mechcheck._engine.method import Budget, Dispatcher, Method
from mechcheck._engine.task import Job, Unaskable
from mechcheck._judge.deviation import deviation_of
from mechcheck._judge.entering import entering_of
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.property import Case, Property, keeps, kind_of
from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._methods.accounts import Covered, NotProved
from mechcheck._methods.enumeration.plan import whole_space
from mechcheck._methods.symbolic.account import Proved
from mechcheck._methods.symbolic.algebra.terms import Atoms
from mechcheck._methods.symbolic.unknowns import is_worth_a_proof, unknowns_of
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._model.custom import batching_of
from mechcheck._model.setting import Reports
from mechcheck._model.space import show_size
from mechcheck._types.base import Types


def can_be_encoded(wanted: Property) -> bool:
    """Whether a property can be put to the solver: it is about gains, or it assesses each outcome by itself."""
    is_of_each_outcome = kind_of(wanted) == "outcome" and keeps(wanted, OutcomeProperty, "judge", "cases")
    return is_of_each_outcome or deviation_of(wanted) is not None or entering_of(wanted) is not None


def some_types(trial: Trial) -> list[Types]:
    """Each agent's types, in the first frame of the smallest sizes."""
    space = trial.space
    return [space.reports(frame, agent) for frame in space.first_frames() for agent in range(len(frame.agents))]


def are_numbers(types: list[Types]) -> bool:
    """Whether all of these can be unknowns."""
    try:
        for each in {id(each): each for each in types}.values():
            unknowns_of(each, "type", Atoms())
    except Unprovable:
        return False
    return bool(types)


MOST_PATHS = 20_000
MOST_LISTED_PROFILES = 3000


def _obstacle(trial: Trial) -> str | None:
    """Why no proof can even be begun, if none can."""
    if trial.batching is not None:
        return "the symbolic method cannot follow the arrays of a batched setting"
    if not can_be_encoded(trial.question.property):
        return f"the symbolic method does not support the property {trial.question.property.name}"
    try:
        import_extra("z3", "prove")
    except InputError as error:
        return str(error)
    from mechcheck._methods.symbolic.interpreter.bytecode import unknown_interpreter

    return unknown_interpreter()


def _sizes_or_obstacle(trial: Trial, evidence: Evidence, is_named: bool) -> list[dict[str, int]] | str | None:
    """None where no proof is to be tried."""
    if not (is_named or any(map(is_worth_a_proof, some_types(trial)))):
        return None
    return _obstacle(trial) or trial.space.sizes(trial.space.largest())[0]


def _prove(
    trial: Trial, evidence: Evidence, sizes: Sequence[Mapping[str, int]], most_paths: int, has_tallies: bool
) -> Case | Proved | str:
    # Only now, since it loads z3.
    from mechcheck._methods.symbolic.sizes import prove_size

    return prove_size(trial, evidence, sizes, most_paths, has_tallies)


def _prove_listed(trial: Trial, evidence: Evidence, size: Mapping[str, int]) -> Case | Proved | str:
    from mechcheck._methods.symbolic.sizes import prove_listed

    return prove_listed(trial, evidence, size)


class Symbolic(Method):
    """Unless it is named, it serves only types from `reals` and `integers`, and leaves half of the time to the rest."""

    name = "symbolic"

    def by_default(self, spec: AuditSpec) -> bool:
        # In exact arithmetic it would only find the tiny gain again.
        return not spec.ignores_tiny_gains

    def vet(self, trial: Trial, budget: Budget) -> None:
        if self.alone:
            try:
                import_extra("z3", "prove")
            except InputError as error:
                raise Unaskable(str(error)) from error

    def planning(self) -> Job[list[dict[str, int]] | str | None]:
        """The job that gives the sizes to prove, or why none can be proved; or None, if no proof is to be tried."""
        return partial(_sizes_or_obstacle, is_named=self.alone)

    def proving(self, sizes: list[dict[str, int]], most_paths: int, has_tallies: bool) -> Job[Proved | str]:
        """The job that proves the last of these sizes."""
        return partial(_prove, sizes=sizes, most_paths=most_paths, has_tallies=has_tallies)

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        planning, plan = dispatcher.ask(self.planning())
        if plan is None:
            if self.alone or planning.settles:
                yield planning
        elif isinstance(plan, str):
            yield NotProved(remarks=(f"no proof was tried: {plan}",), declined=True)
        else:
            yield from self._prove_sizes(dispatcher, plan)

    def _prove_sizes(self, dispatcher: Dispatcher, sizes: list[dict[str, int]]) -> Iterator[Evidence]:
        spec, budget = dispatcher.spec, dispatcher.budget
        most_paths = budget.cases if budget.strict else MOST_PATHS
        deadline = time.monotonic() + dispatcher.seconds_left / (1 if self.alone else 2)
        account = Proved()
        proved: list[dict[str, int]] = []
        obstacle = None
        for count, size in enumerate(sizes, start=1):
            seconds = min(dispatcher.seconds_left, deadline - time.monotonic())
            job = self.proving(sizes[:count], most_paths - account.paths, account.has_tallies)
            evidence, proof = dispatcher.ask(job, seconds)
            yield evidence
            if evidence.settles or evidence.is_unbounded:
                return
            if not isinstance(proof, Proved):
                reason = proof or evidence.why_undecided or "the time for it ran out"
                obstacle = f"no proof was found{f' for {show_size(size)}' if proved else ''}: {reason}"
                break
            account += proof
            if proof.paths:
                proved.append(size)
        if proved:
            yield Covered(remarks=tuple(account.clauses(proved)), declined=not account.is_complete)
        if obstacle is not None:
            yield NotProved(remarks=(obstacle,), declined=True)
        elif not cast(Reports, spec.mechanism.setting).bounded and not spec.region.bounds:
            advice = "the setting has no largest size, so a verdict of verified needs one. State it with --size"
            yield Evidence(remarks=(advice,), declined=True)
        elif not proved:
            yield Evidence(declined=True)


def _could_serve(trial: Trial, evidence: Evidence) -> bool:
    types = some_types(trial)
    return are_numbers(types) and not any(map(is_worth_a_proof, types))


def _sizes_of_listed_numbers(trial: Trial, evidence: Evidence) -> list[dict[str, int]] | str | None:
    return _sizes_or_obstacle(trial, evidence, is_named=True) if _could_serve(trial, evidence) else None


class SymbolicWhereListed(Symbolic):
    """The proof that `Symbolic` tries only when it is named: that for types which are listed numbers."""

    def planning(self) -> Job[list[dict[str, int]] | str | None]:
        return _sizes_of_listed_numbers


def _listed_sizes(trial: Trial, evidence: Evidence) -> list[dict[str, int]] | str | None:
    plans = whole_space(trial.space, MOST_LISTED_PROFILES)
    return None if plans is None else _obstacle(trial) or [plan.size for plan in plans]


class SymbolicRivals(Symbolic):
    """Comes after an enumeration that held each outcome against only a few of a range. It holds each against all."""

    def planning(self) -> Job[list[dict[str, int]] | str | None]:
        return _listed_sizes

    def proving(self, sizes: list[dict[str, int]], most_paths: int, has_tallies: bool) -> Job[Proved | str]:
        return partial(_prove_listed, size=sizes[-1])

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        listed = [each for each in dispatcher.earlier if each.has_sampled_rivals]
        if listed and sum(each.listed for each in listed) <= dispatcher.budget.cases:
            yield from super().gather(dispatcher)


class SymbolicHint(Method):
    """Comes last, when nothing has settled the claim, and names the flag if a proof could be tried."""

    def by_default(self, spec: AuditSpec) -> bool:
        return can_be_encoded(spec.property) and not spec.region.exact and not batching_of(spec.mechanism.setting)

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        has_judged = any(each.listed or each.sampled for each in dispatcher.earlier)
        if has_judged and dispatcher.ask(_could_serve).value:
            extra = "" if importlib.util.find_spec("z3") else ", which needs the 'prove' extra"
            yield Evidence(remarks=(f"a proof for all values can be tried with --method symbolic{extra}",))
