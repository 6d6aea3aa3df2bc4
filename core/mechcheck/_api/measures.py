"""What `measure` does, whether a program or the command line asks, and what it returns."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from mechcheck._api.results import Shown
from mechcheck._api.targets import find_all
from mechcheck._audits.options import Options
from mechcheck._base.errors import InputError
from mechcheck._measures import measuring
from mechcheck._measures.result import MeasuresData
from mechcheck._measures.worst_case import measure_worst_case
from mechcheck._report.forms import Presentation
from mechcheck._report.measures import measures_presentation
from mechcheck._report.worst_case import worst_case_presentation
from mechcheck._workers.driver import USUAL_SECONDS, Driver
from mechcheck._workers.imports import supervised_imports


class Measures(Shown, MeasuresData):
    """Several mechanisms' figures on the same profiles, with the keys of their JSON as attributes.

    `str` gives the table, a notebook shows the picture too, and `save` writes either.
    """

    def __repr__(self) -> str:
        names = ", ".join(f"{each.mechanism} (error)" if each.error else each.mechanism for each in self.measures)
        if self.objective is not None:
            return f"<measures: {names}: worst-case ratios>"
        how = "exact over" if any(each.exact for each in self.measures) else "a sample of"
        return f"<measures: {names}: {how} {max(each.profiles for each in self.measures):,} profiles>"

    def _presentation(self) -> Presentation:
        return presentation(self)


def presentation(data: MeasuresData, tracebacks: bool = False) -> Presentation:
    """The averages or the worst cases, ready for every form."""
    return (measures_presentation if data.objective is None else worst_case_presentation)(data, tracebacks)


def measure(targets: Sequence[Any], given: Mapping[str, Any], worst_case: bool = False) -> Measures:
    """The figures of the mechanisms that the targets stand for."""
    if not targets:
        raise InputError("measure takes one or more mechanisms")
    options = Options.of(given, measuring.OPTIONS, "option of measure")
    with supervised_imports(options.seconds):
        mechanisms = find_all(targets)
    with Driver(options.seconds or USUAL_SECONDS, "listing the profiles") as driver:
        data = (measure_worst_case if worst_case else measuring.measure)(mechanisms, options, driver)
        return driver.conclude(Measures(**attrs.asdict(data, recurse=False)))
