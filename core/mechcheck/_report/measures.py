"""The figures of `measure` as blocks, as JSON and as a picture."""

import math
from collections.abc import Sequence
from typing import Any

import attrs

from mechcheck._base.json_values import to_exact, to_plain
from mechcheck._base.numbers import show_apart
from mechcheck._io.documents import FORMAT
from mechcheck._io.results import witness_document
from mechcheck._measures.result import QUANTITIES, Estimate, Measure, MeasuresData
from mechcheck._model.sentences import counted
from mechcheck._model.setting import Chart
from mechcheck._model.space import show_size
from mechcheck._report.blocks import Block, Bullets, Heading, Line, TableBlock
from mechcheck._report.forms import Presentation
from mechcheck._report.proofs import about_domain
from mechcheck._report.results import failure_blocks, witness_blocks

_TITLES = {"manipulable_share": "manipulable profiles"}
_LONGEST_TITLE = 80


def _measure_document(measure: Measure, is_worst_case: bool) -> dict[str, Any]:
    plain = to_plain(attrs.asdict(attrs.evolve(measure, witness=None)))
    document = {key: value for key, value in plain.items() if value is not None or key not in QUANTITIES}
    document["witness"] = measure.witness and witness_document(measure.witness)
    if not is_worst_case:
        del document["ratio"], document["worst_case"]
    elif measure.ratio is not None:
        document["ratio"]["exact_value"] = to_exact(measure.ratio.exact_value)
    return document


def measures_document(data: MeasuresData) -> dict[str, Any]:
    """The JSON."""
    fields = {key: value for key, value in attrs.asdict(data, recurse=False).items() if value is not None}
    measures = [_measure_document(each, data.objective is not None) for each in data.measures]
    return {"format": FORMAT, **fields, "measures": measures}


def _short(value: float) -> str:
    return show_apart(value)[0]


def _cell(name: str, estimate: Estimate, measure: Measure) -> str:
    def show(value: float) -> str:
        return f"{100 * value:.3g}%" if name == "manipulable_share" else _short(value)

    text = show(estimate.mean)
    if estimate.low is not None and estimate.high is not None and estimate.low < estimate.high:
        text += f" ({show(estimate.low)} to {show(estimate.high)})"
    return f"≥ {text}" if measure.regret_is_lower_bound and name in ("regret", "manipulable_share") else text


def names_of(measures: Sequence[Measure]) -> list[str]:
    """Each mechanism's name; where two share one, whatever else tells them apart."""
    names = [each.mechanism for each in measures]
    return [
        name if names.count(name) == 1 else each.target or f"{name} ({place + 1})"
        for place, (name, each) in enumerate(zip(names, measures, strict=True))
    ]


def title_of(measures: Sequence[Measure]) -> str:
    """The mechanisms' names, or their number if the names would not fit in a heading."""
    names = ", ".join(names_of(measures))
    return names if len(measures) == 1 or len(names) <= _LONGEST_TITLE else f"{len(measures)} mechanisms"


def _quantities(measures: Sequence[Measure]) -> list[str]:
    return [name for name in QUANTITIES if getattr(measures[0], name) is not None]


def _table(measures: Sequence[Measure]) -> TableBlock:
    quantities, rows = _quantities(measures), []
    for name, each in zip(names_of(measures), measures, strict=True):
        largest = ("≥ " if each.regret_is_lower_bound else "") + show_apart(each.largest_gain or 0)[0]
        rows.append([name, *(_cell(key, getattr(each, key), each) for key in quantities), largest])
    columns = ["mechanism", *(_TITLES.get(key, key) for key in quantities), "largest gain"]
    return TableBlock(columns, rows, whole=True, splits=True)


def _spreadsheet(measures: Sequence[Measure]) -> TableBlock:
    quantities, rest = _quantities(measures), ("profiles", "exact", "regret_is_lower_bound", "largest_gain")
    columns = [key + end for key in quantities for end in ("", "_low", "_high")]
    rows = [
        [
            name,
            *(number for key in quantities for number in attrs.astuple(getattr(each, key))),
            each.profiles,
            *(str(flag).lower() for flag in (each.exact, each.regret_is_lower_bound)),
            each.largest_gain,
        ]
        for name, each in zip(names_of(measures), measures, strict=True)
    ]
    return TableBlock(["mechanism", *columns, *rest], rows)


def _span(estimate: Estimate) -> tuple[float, float]:
    low, high = estimate.low, estimate.high
    return (estimate.mean, estimate.mean) if low is None or high is None else (low, high)


def _chart(measures: Sequence[Measure]) -> Chart | None:
    quantities, names = _quantities(measures), names_of(measures)
    bound = " (a lower bound)" if any(each.regret_is_lower_bound for each in measures) else ""
    key = next(key for key in ("revenue", "welfare", "manipulable_share") if key in quantities)
    ups, regrets = ([getattr(each, name) for each in measures] for name in (key, "regret"))
    if not all(math.isfinite(each.mean) for each in ups + regrets):
        return None
    heights: dict[str, list[float]] = {key: [each.mean for each in ups]}
    if key == "manipulable_share":
        return Chart("Manipulable profiles", "mechanism", f"share of profiles{bound}", names, heights)
    title = f"{key.capitalize()} against regret" + ("" if measures[0].exact else ", with 95% intervals")
    spans = [(*_span(across), *_span(up)) for across, up in zip(regrets, ups, strict=True)]
    return Chart(title, f"regret{bound}", key, names, heights, [each.mean for each in regrets], spans=spans)


def _meanings(data: MeasuresData, measures: Sequence[Measure]) -> list[str]:
    """How to read the table."""
    notes = ["Regret is an agent's largest gain from a misreport, averaged over agents and profiles."]
    if data.ordinal:
        notes.append("A gain counts places in her ranking. Under a lottery, it is a rise in her chances.")
    notes.append("A profile is manipulable if some agent there can gain by a misreport.")
    if not measures[0].exact:
        notes.append("In brackets are 95% intervals.")
    if any(each.regret_is_lower_bound for each in measures):
        notes.append("Not every misreport was tried, so each figure marked ≥ is a lower bound.")
    return notes


def _scope(data: MeasuresData, measures: Sequence[Measure]) -> list[str]:
    count, size = max(each.profiles for each in measures), show_size(data.size)
    if measures[0].exact:
        source = f"The figures are exact, over all {counted(count, 'profile')} of {size}."
    else:
        source = f"The figures are means of {counted(count, 'random profile')} of {size}."
    notes = [source, data.prior, *about_domain(data.domain)]
    notes.append(
        "The figures are taken at truthful reports. They do not predict what agents who lie would bring about."
    )
    for name, each in zip(names_of(measures), measures, strict=True):
        if each.skipped_profiles:
            skipped = counted(each.skipped_profiles, "profile")
            notes.append(f"{name} assumes away {skipped}, and its figures are of the rest.")
        notes += [f"For {name}, {remark}." for remark in each.remarks]
    return notes


def _notes(data: MeasuresData, measures: Sequence[Measure]) -> list[Block]:
    blocks: list[Block] = [Line("How to read the table:", "quiet"), Bullets(_meanings(data, measures), "quiet")]
    blocks += [Line("Scope:", "quiet"), Bullets(_scope(data, measures), "quiet")]
    if data.cut_short:
        blocks.append(Line("There was no time for more profiles. To allow more, give --seconds N.", "known"))
    return blocks


def _blocks(data: MeasuresData, measures: Sequence[Measure], tracebacks: bool) -> list[Block]:
    blocks: list[Block] = [Heading(title_of(data.measures) + (": measured" if measures else ""))]
    if measures:
        blocks += [_table(measures), *_notes(data, measures), *filter(None, [_chart(measures)])]
    for name, each in zip(names_of(data.measures), data.measures, strict=True):
        if each.error is not None:
            blocks += [Heading(f"{name}: error", "bad"), *failure_blocks(each.error, each.witness, tracebacks)]
        elif each.witness is not None:
            blocks += [Heading(f"{name}: the largest gain found"), Line(each.witness.reason)]
            blocks += witness_blocks(each.witness, "The profile")
    return blocks


def measures_presentation(data: MeasuresData, tracebacks: bool = False) -> Presentation:
    """The figures, ready for every form."""
    measures = [each for each in data.measures if each.error is None]
    table, chart = (_spreadsheet(measures), _chart(measures)) if measures else (None, None)
    return Presentation(measures_document(data), lambda _: _blocks(data, measures, tracebacks), table, chart)
