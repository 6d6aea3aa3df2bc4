"""What `check`, `audit` and `replay` do."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs

from mechcheck._api.targets import find_all, find_mechanism
from mechcheck._base.errors import InputError
from mechcheck._cli.output import PICTURES, TABLES, Delivery, warn_of_broken_plugins
from mechcheck._cli.running import read_file
from mechcheck._io.results import results_document
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.result import Result, as_declared
from mechcheck._properties.incentives import Truthful
from mechcheck._properties.lookup import find_property, surroundings
from mechcheck._report import results as report
from mechcheck._report.blocks import Block, Heading
from mechcheck._search import replay as replaying
from mechcheck._search.driver import Interrupted, answer, audit_inquiry, claim_inquiries
from mechcheck._search.questions import Options
from mechcheck._workers.pool import usual_jobs

INTERRUPTED = 130


def _gather(work: Callable[[], list[Result]]) -> tuple[list[Result], bool]:
    try:
        return work(), False
    except Interrupted as interruption:
        if not interruption.results:
            raise
        return interruption.results, True


def _status(results: Sequence[Result]) -> int:
    verdicts = {result.verdict for result in results}
    return 1 if "refuted" in verdicts else 3 if "error" in verdicts else 0


def check(
    targets: Sequence[str],
    claims_of: Callable[[Mechanism], Iterable[Claim]],
    as_json: bool,
    outputs: Sequence[Path],
    given: Any,
) -> int:
    options, delivery = Options.of(given), Delivery(as_json, outputs, TABLES, targets)
    broken, mechanisms = warn_of_broken_plugins(), find_all(targets)
    inquiries = claim_inquiries(((each, claim) for each in mechanisms for claim in claims_of(each)), options)
    if not inquiries:
        raise InputError("there is no mechanism to check")
    if not targets and options.jobs is None and options.cluster is None:
        options = attrs.evolve(options, jobs=usual_jobs([inquiry.question for inquiry in inquiries]))
    results, interrupted = _gather(lambda: answer(inquiries, options, show_progress=True))
    ending = [report.tally(results)]
    if interrupted:
        ending = [Heading(f"Interrupted during claim {len(results)} of {len(inquiries)}", "bad")]
    if broken:
        ending.append(Heading(f"The check fails, since a plugin is broken: {', '.join(broken)}", "bad"))

    def blocks(form: str) -> list[Block]:
        body = report.suite_blocks(results, delivery.replay, form != "terminal" or len(mechanisms) == 1, form == "html")
        return [*body, *ending] if form == "terminal" else [*ending, *body]

    delivery.deliver(results_document(results, broken_plugins=broken), blocks, report.claims_grid(results))
    return INTERRUPTED if interrupted else int(bool(broken) or not all(map(as_declared, results)))


def audit(
    target: str,
    file: str | None,
    names: Sequence[str],
    agent: str | None,
    as_json: bool,
    outputs: Sequence[Path],
    given: Any,
) -> int:
    warn_of_broken_plugins()
    options, mechanism = Options.of(given), find_mechanism(target)
    properties = [find_property(name, surroundings(mechanism)) for name in names]
    forms = PICTURES if file and any(isinstance(each, Truthful) for each in properties) else TABLES
    delivery = Delivery(as_json, outputs, forms, [target, file, *names, *options.set.values()])
    instance = None if file is None else read_file(mechanism, file, options.set)
    options = options if file is None else attrs.evolve(options, set={})
    inquiries = [audit_inquiry(mechanism, each, options, instance, agent=agent, file=file) for each in properties]
    results, interrupted = _gather(lambda: answer(inquiries, options, show_progress=True))
    _deliver(delivery, results, delivery.replay)
    return INTERRUPTED if interrupted else _status(results)


def _deliver(delivery: Delivery, results: list[Result], replay: str) -> None:
    def blocks(form: str) -> list[Block]:
        tell = report.audit_page if form == "html" else report.result_blocks
        return [block for result in results for block in tell(result, replay)]

    agents = next((result.agents for result in results if result.agents is not None), None)
    grid = report.claims_grid(results) if agents is None else report.regret_grid(agents)
    delivery.deliver(results_document(results), blocks, grid, None if agents is None else report.regret_chart(agents))


def replay(file: Path, mechanism: str | None, as_json: bool, outputs: Sequence[Path], given: Any) -> int:
    warn_of_broken_plugins()
    delivery = Delivery(as_json, outputs, TABLES, [str(file), mechanism])
    results = replaying.replay(file, Options.of(given), mechanism)
    _deliver(delivery, results, "")
    return _status(results)
