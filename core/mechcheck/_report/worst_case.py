"""The ratios of `measure --worst-case` as blocks, as a table and as a picture."""

from collections.abc import Sequence

from mechcheck._base.numbers import show_apart
from mechcheck._measures.result import Measure, MeasuresData, Ratio
from mechcheck._model.setting import Chart
from mechcheck._model.space import show_size
from mechcheck._report.blocks import Block, Bullets, Heading, Line, TableBlock
from mechcheck._report.forms import Presentation
from mechcheck._report.measures import measures_document, names_of, title_of
from mechcheck._report.proofs import about_domain, show_fraction
from mechcheck._report.results import exhibit_blocks, failure_blocks

NamedRatios = Sequence[tuple[str, Ratio]]


def _figure(ratio: Ratio) -> str:
    if ratio.unbounded:
        return "unbounded"
    if ratio.exact_value is not None:
        return show_fraction(ratio.exact_value)
    if ratio.high is None:
        return f"at least {show_apart(ratio.low, 1)[0]}"
    low, high = show_apart(ratio.low, ratio.high)
    return f"about {low}" if low == high else f"from {low} to {high}"


def _standing(ratio: Ratio) -> str:
    if ratio.unbounded:
        return "infinite at one instance" if ratio.reached else "proved to exceed every bound"
    if ratio.high is None:
        return "the worst found; no upper bound is proved"
    if ratio.low < ratio.high:
        return "proved to lie between these"
    return "proved, and reached" if ratio.reached else "proved, and approached but never reached"


def _title(ratio: Ratio) -> str:
    if not ratio.reached:
        return "An instance with a large ratio" if ratio.unbounded else "An instance that comes close to that ratio"
    return "The worst case found" if ratio.high is None and not ratio.unbounded else "The worst case"


def _meaning(data: MeasuresData) -> list[str]:
    notes = [
        f"A ratio compares the mechanism's {data.objective} with the best possible, at truthful reports.",
        f"The largest size is {show_size(data.size)}.",
        *about_domain(data.domain),
    ]
    return notes + [f"Held fixed: {key} = {value}." for key, value in data.parameters.items()]


def _story(name: str, measure: Measure, tracebacks: bool) -> list[Block]:
    if measure.ratio is None:
        return [Heading(f"{name}: error", "bad"), *failure_blocks(measure.error or "", measure.witness, tracebacks)]
    blocks: list[Block] = [Heading(f"{name}: {_figure(measure.ratio)}")]
    if measure.worst_case is not None:
        blocks += [Line(measure.ratio.reason), *exhibit_blocks(measure.worst_case, _title(measure.ratio))]
    if measure.remarks:
        blocks += [Line("Scope:", "quiet"), Bullets(measure.remarks, "quiet")]
    return blocks


def _chart(ratios: NamedRatios) -> Chart | None:
    bounded = [(name, ratio) for name, ratio in ratios if not ratio.unbounded]
    if not bounded:
        return None
    labels = [name if ratio.high is not None else f"{name} (at least)" for name, ratio in bounded]
    title = "Worst-case ratios" + ("" if len(bounded) == len(ratios) else ", except those that are unbounded")
    return Chart(title, "mechanism", "ratio to the best", labels, {"ratio": [ratio.low for _, ratio in bounded]})


def _blocks(data: MeasuresData, ratios: NamedRatios, tracebacks: bool) -> list[Block]:
    names = names_of(data.measures)
    blocks: list[Block] = [Heading(title_of(data.measures) + (": worst case" if ratios else ""))]
    if ratios:
        rows = [[name, _figure(ratio), _standing(ratio)] for name, ratio in ratios]
        blocks.append(TableBlock(["mechanism", "worst ratio", "which is"], rows, whole=True))
        blocks.append(Bullets(_meaning(data), "quiet"))
    if len(ratios) > 1:
        blocks += filter(None, [_chart(ratios)])
    if data.cut_short:
        blocks.append(Line("The search was cut short. To allow it more time, give --seconds N.", "known"))
    for name, measure in zip(names, data.measures, strict=True):
        blocks += _story(name, measure, tracebacks)
    return blocks


def _spreadsheet(ratios: NamedRatios) -> TableBlock:
    rows = []
    for name, ratio in ratios:
        # In two columns, since a spreadsheet would take 3/2 for a date.
        exact = (None, None) if ratio.exact_value is None else ratio.exact_value.as_integer_ratio()
        flags = [str(flag).lower() for flag in (ratio.unbounded, ratio.reached)]
        rows.append([name, None if ratio.unbounded else ratio.low, ratio.high, *exact, *flags])
    return TableBlock(["mechanism", "low", "high", "numerator", "denominator", "unbounded", "reached"], rows)


def worst_case_presentation(data: MeasuresData, tracebacks: bool = False) -> Presentation:
    """The ratios, ready for every form."""
    named = zip(names_of(data.measures), data.measures, strict=True)
    ratios = [(name, each.ratio) for name, each in named if each.ratio is not None]
    table = _spreadsheet(ratios) if ratios else None
    return Presentation(measures_document(data), lambda _: _blocks(data, ratios, tracebacks), table, _chart(ratios))
