"""What `run` does."""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mechcheck._api.functions import save
from mechcheck._api.targets import find_mechanism
from mechcheck._audits.options import Options
from mechcheck._audits.running import run_supervised
from mechcheck._base.errors import InputError
from mechcheck._cli.cures import with_commands
from mechcheck._cli.output import Delivery, say, typed, warn_of_broken_plugins, warn_of_reading
from mechcheck._io.load import load_instance
from mechcheck._io.saving import check_writable
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.setting import Setting
from mechcheck._report.blocks import TableBlock
from mechcheck._report.forms import PICTURES, TABLES, Presentation
from mechcheck._report.runs import run_blocks, run_document
from mechcheck._tables.cures import Unclear


def read_file(mechanism: Mechanism, file: str, parameters: Mapping[str, Any]) -> Instance:
    try:
        loaded = load_instance(mechanism.setting, Path(file), parameters)
    except Unclear as error:
        raise with_commands(error) from error
    say(f"Read {file}: {loaded.summary}.")
    warn_of_reading(loaded.warnings)
    return loaded.instance


def run(target: str, file: str, copy: Path | None, as_json: bool, outputs: Sequence[Path], given: Any) -> int:
    warn_of_broken_plugins()
    options, mechanism = Options.of(given), find_mechanism(target)
    forms = TABLES if type(mechanism.setting).summarize is Setting.summarize else PICTURES
    delivery = Delivery(as_json, outputs, forms, [target, file, *options.set.values()])
    if copy is not None:
        check_writable(copy, delivery.inputs)
        if copy.resolve() in map(Path.resolve, outputs):
            raise InputError(f"{copy} cannot hold both the instance and the result")
    instance = read_file(mechanism, file, options.set)
    if copy is not None:
        save(mechanism, instance, copy)
    done = run_supervised(mechanism, instance, options, file)
    words = typed()
    if target in words:
        place = words.index(target, 2)
        words[place : place + 1] = done.instead.split()
    summary = done.summary
    grid, chart = (None, None) if summary is None else (TableBlock(summary.columns, summary.rows), summary.chart)
    delivery.present(Presentation(run_document(done), lambda _: run_blocks(done, shlex.join(words)), grid, chart))
    verdicts = {result.verdict for result in done.results}
    return 1 if "refuted" in verdicts else 3 if done.status == "unfinished" or "error" in verdicts else 0
