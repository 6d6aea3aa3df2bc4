"""What the command `measure` adds to the function: files, and an exit status."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mechcheck._api import measures
from mechcheck._cli.judging import INTERRUPTED
from mechcheck._cli.output import Delivery, warn_of_broken_plugins
from mechcheck._measures.driver import Interrupted
from mechcheck._measures.result import MeasuresData
from mechcheck._report.forms import PICTURES
from mechcheck._report.measures import measures_presentation


def measure(targets: Sequence[str], as_json: bool, outputs: Sequence[Path], given: dict[str, Any]) -> int:
    warn_of_broken_plugins()
    tracebacks = given.pop("traceback")
    delivery = Delivery(as_json, outputs, PICTURES, targets)
    data: MeasuresData
    try:
        data = measures.measure(targets, given, show_progress=True)
        status = 3 if any(each.error for each in data.measures) else 0
    except Interrupted as interruption:
        data, status = interruption.data, INTERRUPTED
    delivery.present(measures_presentation(data, tracebacks))
    return status
