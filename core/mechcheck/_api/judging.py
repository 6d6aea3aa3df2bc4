"""What `audit`, `check` and `replay` do, whether a program or the command line asks."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from mechcheck._api.commands import COMMANDS, SuiteCommand
from mechcheck._api.loading import instance_or_log
from mechcheck._api.results import Result, Results, live
from mechcheck._api.targets import find_all, find_mechanism
from mechcheck._audits.asking import (
    Audit,
    ask,
    ask_about,
    ask_claims,
    claim_about,
    expectation_of,
    note_of,
    with_shared_details,
)
from mechcheck._audits.conducting import conduct
from mechcheck._audits.logs import LogAudit, ask_about_log, conduct_logs
from mechcheck._audits.options import Options
from mechcheck._audits.setting_faults import faults_of_settings, unless_spoiled
from mechcheck._base.errors import InputError, NotApplicable
from mechcheck._base.registry import registry, relocated
from mechcheck._engine.witness import case_of
from mechcheck._io.results import read_results
from mechcheck._methods.one_instance import Replay
from mechcheck._model.logs import is_log
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.payments import Payments
from mechcheck._model.restrictions import NAMELESS, MayReport
from mechcheck._model.result import ResultData, Suite
from mechcheck._model.setting import Region, outside_domain
from mechcheck._properties.lookup import find_property, property_of, surroundings
from mechcheck._workers import hash_seed
from mechcheck._workers.driver import Driver, usual_jobs
from mechcheck._workers.imports import supervised_imports


def _with_repairs(
    found: Sequence[tuple[Audit, ResultData]], driver: Driver, options: Options, known_flaws_too: bool
) -> list[Result]:
    """The results, with advice on those that other payments might mend. It gets only the time that is left."""
    if driver.interrupted and not found:
        raise KeyboardInterrupt
    results = []
    for audit, result in found:
        seconds = len(found) * (options.seconds or math.inf) - driver.elapsed
        is_wanted = result.verdict == "refuted" and (known_flaws_too or result.expected != "refuted")
        if is_wanted and audit.spec.mechanism.setting.offers(Payments) and not driver.interrupted:
            from mechcheck._synthesis.repair import repair_of

            result = attrs.evolve(result, repair=repair_of(result, audit.spec, driver, options.workers, seconds))
        results.append(live(result, audit.spec))
    return results


def judge_all(audits: Sequence[Audit], options: Options) -> list[Result]:
    """The result of each audit. Each has a cap of its own."""
    with Driver() as driver:
        found, _ = conduct(audits, driver, options.workers)
        return driver.conclude(_with_repairs(found, driver, options, known_flaws_too=True))


def judge_logs(logs: Sequence[LogAudit], options: Options) -> list[Result]:
    """The result of each audit of a log. Each has a cap of its own."""
    with Driver() as driver:
        found = conduct_logs(logs, driver, options.workers)
        if not found:
            raise KeyboardInterrupt
        return driver.conclude([live(result, audit.spec) for audit, result in found])


def audit(
    target: Mechanism | str, asked: Any, instance: Any, agent: str | int | None, given: Mapping[str, Any]
) -> Result:
    """The result for one property, over the mechanism's domain, on an instance, or on each instance of a log."""
    options = Options.of(given)
    with supervised_imports(options.seconds):
        mechanism = find_mechanism(target)
    file = os.fspath(instance) if isinstance(instance, str | os.PathLike) else None
    if instance is not None:
        instance, options = instance_or_log(mechanism.setting, instance, options.set), attrs.evolve(options, set={})
    if is_log(instance):
        with supervised_imports(options.seconds):
            log = ask_about_log(mechanism, asked, options, instance, agent, file)
        return judge_logs([log], options)[0]
    with supervised_imports(options.seconds):
        question = ask_about(mechanism, asked, options, auditing=True, instance=instance, agent=agent, file=file)
    return judge_all([question], options)[0]


def check_claims(claims: Iterable[tuple[Mechanism, Claim]], given: Mapping[str, Any]) -> list[Result]:
    """The result of each claim, with the budget of `check`; or, with the option `witness`, on that file's witnesses."""
    options = Options.of({key: value for key, value in given.items() if key != "witness"})
    if given.get("witness") is None:
        return judge_all(ask_claims(claims, options), options)
    return _replay_on_claims(Path(given["witness"]), claims, options)


def _inapplicable(mechanism: Mechanism, name: str, reason: object) -> dict[str, str]:
    return {"mechanism": mechanism.name, "setting": mechanism.setting.name, "property": name, "reason": str(reason)}


def _ask_properties(
    mechanisms: Sequence[Mechanism], properties: Sequence[Any], options: Options
) -> tuple[list[Audit], list[dict[str, str]]]:
    audits, inapplicable = [], []
    for mechanism in mechanisms:
        for asked in properties:
            try:
                audits.append(ask_about(mechanism, asked, options))
            except NotApplicable as error:
                wanted = find_property(asked.property if isinstance(asked, Claim) else asked, surroundings(mechanism))
                inapplicable.append(_inapplicable(mechanism, wanted.name, error))
    return audits, inapplicable


def check(
    targets: Sequence[Any], properties: Sequence[Any], command: SuiteCommand | None, given: Mapping[str, Any]
) -> Results:
    """Judge these properties of each target, or else the claims that a command asks for. By default it is `check`."""
    suites = (each for each in registry().offers(COMMANDS) if isinstance(each, SuiteCommand) and each.name == "check")
    options, command = Options.of(given), command or next(suites, None)
    if command is None:
        raise InputError("the conformance suite is not installed, or its plugin is broken")
    with supervised_imports(options.seconds):
        mechanisms = find_all(targets)
        if properties:
            audits, inapplicable = _ask_properties(mechanisms, properties, options)
        else:
            claims = ((mechanism, claim) for mechanism in mechanisms for claim in command.claims_of(mechanism))
            audits, inapplicable = ask_claims(claims, options), []
    if not audits and not inapplicable:
        raise InputError("there is no mechanism to check")
    if not targets and options.jobs is None and options.cluster is None and options.executor is None:
        options = attrs.evolve(options, jobs=usual_jobs([audit.spec for audit in audits]))
    settings = list(dict.fromkeys(mechanism.setting for mechanism in mechanisms))
    with Driver() as driver:
        faults = (
            {}
            if command.faults_of is None
            else faults_of_settings(settings, command.faults_of, driver, options.seconds)
        )
        found, excused = conduct(audits, driver, options.workers, excuse=bool(properties))
        found = [(audit, unless_spoiled(result, audit.spec, faults)) for audit, result in found]
        inapplicable += [_inapplicable(audit.spec.mechanism, audit.blank.property, why) for audit, why in excused]
        results = _with_repairs(found, driver, options, known_flaws_too=False)
        suite = Suite(
            of_claims=not properties,
            not_applicable=inapplicable,
            setting_faults={setting.name: list(own) for setting, own in faults.items() if own},
            broken_plugins=dict(registry().broken),
            interrupted=driver.interrupted,
        )
        return driver.conclude(Results(results, suite))


def _saved_rule(saved: ResultData, mechanism: Mechanism, path: Path) -> MayReport | None:
    """A function that had no name can only be found among the mechanism's claims. Its lie was open in any case."""
    if saved.scope.may_report != NAMELESS:
        return saved.scope.may_report and relocated(saved.scope.may_report, path)
    claims = [claim for claim in mechanism.claims if property_of(mechanism, claim).name == saved.property]
    return claims[0].may_report if len(claims) == 1 else None


def _claim_of_witness(saved: ResultData, mechanism: Mechanism, path: Path) -> Claim:
    assert saved.witness is not None
    spec = saved._spec if isinstance(saved, Result) else None
    if spec is not None:
        claim = Claim(spec.property, spec.among, spec.ratio, tuple(saved.scope.domain), epsilon=saved.epsilon)
        return attrs.evolve(claim, may_report=spec.region.may_report)
    files = saved.among_checkers or [""] * len(saved.among)
    among = tuple(relocated(file, path) or name for file, name in zip(files, saved.among, strict=False))
    claim = Claim(relocated(saved.checker, path) or saved.property, among, domain=tuple(saved.scope.domain))
    # A failure has no ratio of its own, and any will do to meet it again.
    ratio = saved.witness.ratio or (1 if property_of(mechanism, claim).needs_ratio else None)
    return attrs.evolve(claim, ratio=ratio, epsilon=saved.epsilon, may_report=_saved_rule(saved, mechanism, path))


def _ask_again(saved: ResultData, mechanism: Mechanism, claim: Claim, path: Path, options: Options) -> Audit:
    assert saved.witness is not None
    witness, case = saved.witness, case_of(mechanism.setting, saved.witness)
    if witness.size is None and not saved.error:
        audit = ask(mechanism, claim, options, instance=case.instance)
    else:
        audit = ask(mechanism, claim, options, instance=case.instance if saved.scope.kind == "file" else None)
    domains = audit.spec.region.domains
    for instance in filter(None, (case.instance, case.reported)):
        if fault := outside_domain(mechanism.setting, instance, domains):
            raise InputError(f"{path}: in the witness, {fault}")
    parameters = saved.scope.parameters if witness.size else {}
    region = Region(domains, parameters=parameters, may_report=audit.spec.region.may_report)
    rule = saved.scope.may_report and relocated(saved.scope.may_report, path)
    scope = attrs.evolve(saved.scope, kind="file", file=str(path) if path.name else None, may_report=rule)
    return Audit(
        spec=attrs.evolve(
            audit.spec,
            instance=case.instance,
            region=region,
            hash_seed=witness.hash_seed,
            is_a_file=saved.scope.kind == "file",
        ),
        budget=audit.budget,
        methods=(Replay(witness, was_error=saved.verdict == "error"),),
        blank=attrs.evolve(
            audit.blank,
            expected=saved.expected,
            source=saved.source,
            note=saved.note,
            scope=scope,
            command="",
            require=None,
        ),
    )


def _mechanism_of(saved: ResultData, given: Mechanism | str | None, path: Path) -> Mechanism:
    if given is not None:
        return find_mechanism(given)
    if isinstance(saved, Result) and saved._spec is not None:
        return saved._spec.mechanism
    if not saved.target:
        raise InputError(f"{path} does not say where {saved.mechanism} is defined; name it with --mechanism")
    return find_mechanism(relocated(saved.target, path))


def _own_claim(saved: ResultData, mechanism: Mechanism, asked: Claim) -> Claim | None:
    """What a mechanism's own author claims about the question that a witness answers, if anything."""
    assert saved.witness is not None
    ratio = None if callable(asked.ratio) else asked.ratio
    details = Options(among=asked.among, ratio=ratio, epsilon=asked.epsilon or None, may_report=asked.may_report)
    instance = case_of(mechanism.setting, saved.witness).instance
    claim, is_claimed = claim_about(mechanism, asked.property, details, [instance])
    return claim if is_claimed else None


def _as_claimed(saved: ResultData, claim: Claim | None) -> ResultData:
    """A saved result under what is claimed now, which may not be what was claimed when it was saved."""
    if claim is None:
        return attrs.evolve(saved, expected=None, source="", note="")
    return attrs.evolve(saved, expected=expectation_of(claim), source=claim.source, note=note_of(claim))


def replay(source: Any, mechanism: Mechanism | str | None, given: Mapping[str, Any]) -> list[Result]:
    """Judge again each witness of a result, of several, or of a saved file."""
    options = Options.of(given)
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        results = read_results(path)
    else:
        path, results = Path(), [source] if isinstance(source, ResultData) else list(source)
    if not all(isinstance(each, ResultData) for each in results):
        raise InputError("replay takes a result, a list of results, or the path of a saved one")
    audits = []
    with supervised_imports(options.seconds):
        for saved in _with_witnesses(results, path):
            found = _mechanism_of(saved, mechanism, path)
            claim = _claim_of_witness(saved, found, path)
            current = saved if mechanism is None else _as_claimed(saved, _own_claim(saved, found, claim))
            audits.append(_ask_again(current, found, claim, path, options))
    return _judge_again(audits, options)


def _with_witnesses(results: Sequence[ResultData], path: Path) -> list[ResultData]:
    saved = [each for each in results if each.witness is not None and each.witness.instance]
    if not saved:
        raise InputError(f"{path if path.name else 'this result'} holds no witness: nothing in it was refuted")
    return saved


def _replay_on_claims(path: Path, claims: Iterable[tuple[Mechanism, Claim]], options: Options) -> list[Result]:
    """Put a file's witnesses to the claims that they are about, if any. No code that the file names is loaded."""
    results, audits = _with_witnesses(read_results(path), path), []
    replaying = Options(seconds=options.seconds, domain=options.domain)
    for mechanism, made in claims:
        claim = with_shared_details(mechanism, made, options)
        for saved in results:
            if (saved.mechanism, saved.property) == (mechanism.name, property_of(mechanism, claim).name):
                audits.append(_ask_again(_as_claimed(saved, claim), mechanism, claim, path, replaying))
    return _judge_again(audits, replaying) if audits else []


def _in_its_group(result: ResultData, audit: Audit) -> ResultData:
    """A witness from a log still says which group it is from."""
    (method,) = audit.methods
    if result.witness is None or not isinstance(method, Replay):
        return result
    return attrs.evolve(result, witness=attrs.evolve(result.witness, group=method.witness.group))


def _judge_again(audits: Sequence[Audit], options: Options) -> list[Result]:
    # A witness may depend on the order of a set, so each runs under the hash seed that found it.
    replayed: dict[int, Result] = {}
    with Driver() as driver:
        for seed in dict.fromkeys(audit.spec.hash_seed for audit in audits):
            workers = attrs.evolve(options.workers, hash_seed=None if seed == hash_seed.current() else seed)
            found, _ = conduct([audit for audit in audits if audit.spec.hash_seed == seed], driver, workers)
            replayed |= {id(audit): live(_in_its_group(result, audit), audit.spec) for audit, result in found}
        if not replayed:
            raise KeyboardInterrupt
        return driver.conclude([replayed[id(audit)] for audit in audits if id(audit) in replayed])
