"""What the commands that do work add to the functions of their names: files to read and save, and an exit status.

`prove` and `measure` import their work when they run, since it loads numpy and `run` has no need to wait for that.
"""

import shlex
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import attrs
import click

from mechcheck._api import judging
from mechcheck._api.commands import SuiteCommand
from mechcheck._api.functions import save
from mechcheck._api.targets import find_mechanism
from mechcheck._audits.asking import ask_about
from mechcheck._audits.log_runs import LogRun, run_log
from mechcheck._audits.logs import ask_about_log
from mechcheck._audits.options import Options
from mechcheck._audits.running import Run, run_supervised
from mechcheck._base.errors import InputError
from mechcheck._cli.output import Delivery, tell_reading, typed, warn_of_broken_plugins, warn_of_reading
from mechcheck._io.load import Loaded, load_instance
from mechcheck._io.saving import check_writable
from mechcheck._judge.deviation import has_one_liar
from mechcheck._model.instance import Instance
from mechcheck._model.logs import is_log
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.result import ResultData, as_declared
from mechcheck._model.setting import Setting
from mechcheck._properties.lookup import find_property, surroundings
from mechcheck._report.blocks import TableBlock
from mechcheck._report.forms import DOCUMENTS, PICTURES, TABLES, Presentation
from mechcheck._report.log_runs import log_run_presentation
from mechcheck._report.results import audit_presentation
from mechcheck._report.runs import run_blocks, run_document
from mechcheck._report.suites import suite_presentation
from mechcheck._tables.keys import SuggestedKeys, Unclear
from mechcheck._workers.driver import usual_jobs

_LONG_LOG = 200
"""With so many groups, it pays to start a worker for each core."""


def _with_keys(typed: Sequence[str], suggestion: SuggestedKeys) -> list[str]:
    """The command line with the suggestion's keys, in place of any that it had of those."""
    words, kept = iter(typed), ["mechcheck"]
    for word in words:
        if word.partition("=")[0] == "--save-instance" and "group" in suggestion.keys:
            # A log is no one instance to save.
            if "=" not in word:
                next(words, None)
            continue
        if word != "--set" and not word.startswith("--set="):
            kept.append(word)
            continue
        pair = next(words, "") if word == "--set" else word.removeprefix("--set=")
        if pair.partition("=")[0].strip() not in suggestion.keys:
            kept += ["--set", pair]
    end = kept.index("--") if "--" in kept else len(kept)
    return [*kept[:end], *suggestion.flags, *kept[end:]]


def with_commands(error: Unclear) -> InputError:
    """The same refusal, with notes that give this command again under each suggestion."""
    typed = click.get_current_context().find_root().meta.get("arguments", [])
    refusal = InputError(error.cause)
    for suggestion in error.suggestions:
        refusal.add_note(f"{suggestion.meaning}:")
        refusal.add_note(f"  {shlex.join(_with_keys(typed, suggestion))}")
    return refusal


def _status(results: Sequence[ResultData]) -> int:
    verdicts = {result.verdict for result in results}
    if "refuted" in verdicts or any(result.shortfall for result in results):
        return 1
    return 3 if "error" in verdicts else 0


def check(
    command: SuiteCommand,
    targets: Sequence[str],
    names: Sequence[str],
    given: dict[str, Any],
) -> int:
    delivery = Delivery(given, TABLES, [*targets, *names])
    broken = warn_of_broken_plugins()
    return delivery.deliver(
        lambda: judging.check(targets, names, command, given),
        lambda results: suite_presentation(results, results._suite, delivery.replay, delivery.tracebacks),
        lambda results: _status(results) if names else int(bool(broken) or not all(map(as_declared, results))),
    )


def audit(
    target: str,
    file: str | None,
    names: Sequence[str],
    agent: str | None,
    given: dict[str, Any],
) -> int:
    warn_of_broken_plugins()
    mechanism = find_mechanism(target)
    properties = [find_property(name, surroundings(mechanism)) for name in names]
    forms = PICTURES if file and any(map(has_one_liar, properties)) else TABLES
    delivery = Delivery(given, forms, [target, file, *names, *given["set"].values()])
    options, instance = Options.of(given), None
    if file is not None:
        instance, options = read_file(mechanism, file, options.set).content, attrs.evolve(options, set={})
    shown = partial(audit_presentation, replay=delivery.replay, tracebacks=delivery.tracebacks)
    if is_log(instance):
        logs = [ask_about_log(mechanism, each, options, instance, agent, file) for each in properties]
        if len(instance) >= _LONG_LOG and options.jobs is None and options.cluster is None:
            options = attrs.evolve(options, jobs=usual_jobs([next(iter(log.groups.values())).spec for log in logs]))
        return delivery.deliver(lambda: judging.judge_logs(logs, options), shown, _status)
    audits = [
        ask_about(mechanism, each, options, auditing=True, instance=instance, agent=agent, file=file)
        for each in properties
    ]
    return delivery.deliver(lambda: judging.judge_all(audits, options), shown, _status)


def replay(file: Path, mechanism: str | None, given: dict[str, Any]) -> int:
    warn_of_broken_plugins()
    delivery = Delivery(given, TABLES, [str(file), mechanism])
    shown = partial(audit_presentation, replay="", tracebacks=delivery.tracebacks)
    return delivery.deliver(lambda: judging.replay(file, mechanism, given), shown, _status)


def read_file(mechanism: Mechanism, file: str, parameters: Mapping[str, Any], running: str | None = None) -> Loaded:
    try:
        loaded = load_instance(mechanism.setting, Path(file), parameters, running)
    except Unclear as error:
        raise with_commands(error) from error
    tell_reading(f"Read {file}: {loaded.read.summary}.")
    warn_of_reading(loaded.warnings)
    return loaded


def _run_presentation(done: Run, target: str) -> Presentation:
    words = typed()
    if target in words:
        place = words.index(target, 2)
        words[place : place + 1] = done.instead.split()
    summary = done.summary
    grid, chart = (None, None) if summary is None else (TableBlock(summary.columns, summary.rows), summary.chart)
    return Presentation(run_document(done), lambda _: run_blocks(done, shlex.join(words)), grid, chart)


def _run_status(done: Run) -> int:
    return _status(done.results) or (3 if done.status == "unfinished" or done.left_out else 0)


def _log_status(done: LogRun) -> int:
    return _status(done.results) or (0 if done.is_finished else 3)


def run(target: str, file: str, copy: Path | None, given: dict[str, Any]) -> int:
    warn_of_broken_plugins()
    mechanism = find_mechanism(target)
    forms = TABLES if type(mechanism.setting).summarize is Setting.summarize else PICTURES
    delivery = Delivery(given, forms, [target, file, *given["set"].values()])
    if copy is not None:
        check_writable(copy, delivery.inputs)
        if copy.resolve() in map(Path.resolve, delivery.paths):
            raise InputError(f"{copy} cannot hold both the instance and the result")
    options = Options.of(given)
    loaded = read_file(mechanism, file, options.set, mechanism.name)
    instance = loaded.content
    if is_log(instance):
        if copy is not None:
            raise InputError("--save-instance saves one instance, and this file holds many; leave it out")
        groups = instance

        def run_groups() -> LogRun:
            done = run_log(mechanism, groups, options, file)
            warn_of_reading(loaded.warnings_on(each.outcome for each in done.runs.values()))
            return done

        return delivery.deliver(run_groups, log_run_presentation, _log_status)
    assert isinstance(instance, Instance)
    if copy is not None:
        save(mechanism, instance, copy)

    def run_once() -> Run:
        done = run_supervised(mechanism, instance, options, file)
        warn_of_reading(loaded.warnings_on([done.outcome] if done.status == "done" else []))
        return done

    return delivery.deliver(run_once, partial(_run_presentation, target=target), _run_status)


def prove(
    target: str,
    properties: Sequence[str],
    goal: str | None,
    given: dict[str, Any],
) -> int:
    from mechcheck._api import proofs
    from mechcheck._report.proofs import proof_presentation

    warn_of_broken_plugins()
    delivery = Delivery(given, DOCUMENTS, [target, *properties, given.get("allocation_of")])
    return delivery.deliver(
        lambda: proofs.prove(target, properties, goal, given),
        lambda proof: proof_presentation(proof, delivery.saved_json or ""),
        lambda proof: 3 if proof.answer == "unknown" else 0,
    )


def measure(targets: Sequence[str], worst_case: bool, given: dict[str, Any]) -> int:
    from mechcheck._api import measures

    warn_of_broken_plugins()
    delivery = Delivery(given, PICTURES, targets)
    return delivery.deliver(
        lambda: measures.measure(targets, given, worst_case),
        lambda data: measures.presentation(data, delivery.tracebacks),
        lambda data: 3 if any(each.error for each in data.measures) else 0,
    )
