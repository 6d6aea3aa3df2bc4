"""What the commands `check`, `audit` and `replay` add to the functions of those names: files, and an exit status."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from mechcheck._api import judging
from mechcheck._api.commands import SuiteCommand
from mechcheck._api.targets import find_mechanism
from mechcheck._audits.asking import ask_about
from mechcheck._audits.options import Options
from mechcheck._cli.output import Delivery, warn_of_broken_plugins
from mechcheck._cli.running import read_file
from mechcheck._engine.driver import Interrupted
from mechcheck._judge.deviation import has_one_liar
from mechcheck._model.result import ResultData, Suite, as_declared
from mechcheck._properties.lookup import find_property, surroundings
from mechcheck._report.forms import PICTURES, TABLES
from mechcheck._report.results import audit_presentation
from mechcheck._report.suites import suite_presentation

INTERRUPTED = 130


def _covered(interruption: Interrupted) -> Sequence[ResultData]:
    if not interruption.results:
        raise interruption
    return interruption.results


def _status(results: Sequence[ResultData]) -> int:
    verdicts = {result.verdict for result in results}
    return 1 if "refuted" in verdicts else 3 if "error" in verdicts else 0


def check(
    command: SuiteCommand,
    targets: Sequence[str],
    names: Sequence[str],
    as_json: bool,
    outputs: Sequence[Path],
    given: dict[str, Any],
) -> int:
    tracebacks = given.pop("traceback")
    options, delivery = Options.of(given), Delivery(as_json, outputs, TABLES, [*targets, *names])
    broken = warn_of_broken_plugins()
    results: Sequence[ResultData]
    try:
        results = checked = judging.check(targets, names, command.claims_of, command.faults_of, options, True)
        suite = checked._suite
    except Interrupted as interruption:
        results, suite = _covered(interruption), Suite(of_claims=not names, broken_plugins=broken, interrupted=True)
    delivery.present(suite_presentation(results, suite, delivery.replay, tracebacks))
    if suite.interrupted:
        return INTERRUPTED
    return _status(results) if names else int(bool(broken) or not all(map(as_declared, results)))


def audit(
    target: str,
    file: str | None,
    names: Sequence[str],
    agent: str | None,
    as_json: bool,
    outputs: Sequence[Path],
    given: dict[str, Any],
) -> int:
    warn_of_broken_plugins()
    tracebacks = given.pop("traceback")
    options, mechanism = Options.of(given), find_mechanism(target)
    properties = [find_property(name, surroundings(mechanism)) for name in names]
    forms = PICTURES if file and any(map(has_one_liar, properties)) else TABLES
    delivery = Delivery(as_json, outputs, forms, [target, file, *names, *options.set.values()])
    instance = None
    if file is not None:
        instance, options = read_file(mechanism, file, options.set), attrs.evolve(options, set={})
    audits = [
        ask_about(mechanism, each, options, auditing=True, instance=instance, agent=agent, file=file)
        for each in properties
    ]
    results: Sequence[ResultData]
    try:
        results = judging.judge_all(audits, options, show_progress=True)
        status = _status(results)
    except Interrupted as interruption:
        results, status = _covered(interruption), INTERRUPTED
    delivery.present(audit_presentation(results, delivery.replay, tracebacks))
    return status


def replay(file: Path, mechanism: str | None, as_json: bool, outputs: Sequence[Path], given: dict[str, Any]) -> int:
    warn_of_broken_plugins()
    tracebacks = given.pop("traceback")
    delivery = Delivery(as_json, outputs, TABLES, [str(file), mechanism])
    results = judging.replay(file, mechanism, Options.of(given), show_progress=True)
    delivery.present(audit_presentation(results, "", tracebacks))
    return _status(results)
