"""Running a mechanism on each group of a log."""

import contextlib
import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from mechcheck._audits.asking import ask, domain_of, refuse_outside_domain
from mechcheck._audits.logs import LogAudit, cap_for, conduct_logs
from mechcheck._audits.options import Options
from mechcheck._audits.running import (
    CLAIM_SECONDS,
    MOST_CHECKED_CELLS,
    OVERRUN,
    RUN_SECONDS,
    Execution,
    Run,
    blank_run,
    can_be_judged,
    has_outcome,
    outcome_claims,
    unchecked_names,
)
from mechcheck._base.errors import InputError, MechanismError, NotApplicable
from mechcheck._methods.one_instance import GivenOutcome
from mechcheck._model.logs import Groups, in_group
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.result import ResultData
from mechcheck._model.setting import outside_domain
from mechcheck._workers.driver import Driver, Unanswered, Workers


@attrs.frozen(kw_only=True)
class LogRun:
    """What `run` has to show of a log. A group that failed, or was not reached, has a run that is unfinished."""

    runs: Mapping[str, Run]
    errors: Mapping[str, str]
    seeds: Mapping[str, int]
    results: Sequence[ResultData] = ()
    unchecked: Sequence[str] = ()
    interrupted: bool = False

    @property
    def is_finished(self) -> bool:
        """Whether every group has its answer."""
        return all(run.status != "unfinished" for run in self.runs.values())


def _run_group(executions: Mapping[str, Execution], label: str, run: Run) -> tuple[Run, Any]:
    """In the worker: all the steps of one group's run, since each is short."""
    execution = attrs.evolve(executions[label])
    run, answer = execution.play(run)
    if not has_outcome(answer):
        return run, answer
    return attrs.evolve(run, outcome=execution.document(), summary=execution.summarize()), answer


def _execute(executions: Mapping[str, Execution], blank: Run, driver: Driver) -> tuple[LogRun, dict[str, Any]]:
    """The runs as far as the time allows, and the mechanism's answers. A failure costs only its own group."""
    runs, errors, answers = dict.fromkeys(executions, blank), dict[str, str](), dict[str, Any]()
    driver.status = lambda: f"{blank.mechanism}: {len(answers) + len(errors):,} of {len(runs):,} groups"
    with driver.holding(executions, Workers()), contextlib.suppress(Unanswered):
        for label in executions:
            try:
                runs[label], answers[label] = driver.call(_run_group, label, blank, overrun=OVERRUN)
            except InputError as error:
                raise InputError(in_group(label, error)) from error
            except MechanismError as error:
                errors[label] = str(error)
    seeds = {label: execution.seed for label, execution in executions.items()}
    return LogRun(runs=runs, errors=errors, seeds=seeds), answers


def _check(
    mechanism: Mechanism,
    claim: Claim,
    groups: Groups,
    done: LogRun,
    answers: Mapping[str, Any],
    file: str,
    driver: Driver,
) -> list[ResultData]:
    """The result of a claim about the outcomes in hand, if it is refuted or was judged in every group."""
    judged = {
        label: instance
        for label, instance in groups.items()
        if done.runs[label].status != "unfinished"
        and can_be_judged(mechanism, claim, done.runs[label])
        and not mechanism.setting.unjudged(instance)
        and len(instance.agents) * max(1, len(instance.options)) <= MOST_CHECKED_CELLS
    }
    if not judged or driver.interrupted:
        return []
    model = ask(mechanism, claim, Options(), instance=next(iter(judged.values())), file=file)
    audits = {
        label: attrs.evolve(
            model,
            spec=attrs.evolve(model.spec, instance=instance, seed=done.seeds[label]),
            methods=(GivenOutcome(answers[label], CLAIM_SECONDS),),
        )
        for label, instance in judged.items()
    }
    driver.wind_up()
    try:
        results = [result for _, result in conduct_logs([LogAudit(audits, driver.cap)], driver, Workers())]
    except NotApplicable:
        return []
    is_whole = len(judged) == len(groups)
    return [
        result
        for result in results
        if result.witness is not None or (is_whole and not (result.scope.cut_short or result.scope.undecided_cases))
    ]


def _claims_of_all(mechanism: Mechanism, groups: Groups) -> list[Claim]:
    """What is claimed of a single outcome on every one of these instances."""
    claims = []
    for claim in outcome_claims(mechanism, next(iter(groups.values()))):
        domain = domain_of(mechanism, claim)
        if not any(outside_domain(mechanism.setting, instance, domain) for instance in groups.values()):
            claims.append(claim)
    return claims


def _seed_of(label: str, seed: int) -> int:
    """With one seed for all, every tie in the log would fall the same way. A group keeps its own in any order."""
    return int.from_bytes(hashlib.sha256(ascii((seed, label)).encode()).digest()[:4], "big")


def run_log(mechanism: Mechanism, groups: Groups, options: Options, file: str) -> LogRun:
    """Run a mechanism on each group in a worker, and judge of the outcomes those claims for which there is time."""
    for label, instance in groups.items():
        try:
            refuse_outside_domain(mechanism, instance)
        except InputError as error:
            raise InputError(in_group(label, error)) from error
    executions = {
        label: Execution(mechanism, instance, _seed_of(label, options.seed)) for label, instance in groups.items()
    }
    claims = _claims_of_all(mechanism, groups)
    with Driver(cap_for(len(groups), options.seconds, RUN_SECONDS), mechanism.name) as driver:
        done, answers = _execute(executions, blank_run(mechanism), driver)
        results = [each for claim in claims for each in _check(mechanism, claim, groups, done, answers, file, driver)]
        unchecked = unchecked_names(mechanism, claims, results)
        return driver.conclude(attrs.evolve(done, results=results, unchecked=unchecked, interrupted=driver.interrupted))
