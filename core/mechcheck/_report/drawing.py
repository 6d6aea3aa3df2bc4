"""A chart laid out as shapes, which `page` writes as SVG and `plot` paints with matplotlib.

Every decision of layout is made here, so the two show the same picture. Lengths are in pixels, and y grows downwards.
The width is given, and the height grows with what has to be shown. All text is level, and wraps where it is long.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

import attrs

from mechcheck._base.numbers import as_float, show_short
from mechcheck._model.setting import Chart
from mechcheck._report.lettering import legible, width_of, wrap

WIDTH = 760
_COLOURS = ("#2b6cb0", "#c96f12", "#2f855a", "#b83280", "#6b46c1", "#c53030", "#00819c", "#744210", "#5a6675")
_INK, _QUIET, _RULE, _GRID, _PAPER = "#1a202c", "#5a6675", "#a0aec0", "#e2e8f0", "#ffffff"
_SIZE, _TITLE_SIZE, _BADGE_SIZE = 12, 16, 10
_LINE = 16
"""The height of a line of text, and of a bar with the gap below it."""
_MARGIN, _GAP = 10, 8
_MOST_NAMES, _MOST_BARS = 200, 600
_PLOT_HEIGHT = 260
_CELL = 24
"""The side of the square that the number of a point needs."""
_LARGEST = 1e300

Point: TypeAlias = tuple[float, float]
Anchor: TypeAlias = Literal["start", "middle", "end"]


@attrs.frozen
class Text:
    """One line of text. `y` is its baseline."""

    x: float
    y: float
    text: str
    anchor: Anchor = "start"
    size: int = _SIZE
    colour: str = _INK


@attrs.frozen
class Box:
    x: float
    y: float
    width: float
    height: float
    colour: str


@attrs.frozen
class Stroke:
    points: Sequence[Point]
    colour: str
    thickness: float = 1


@attrs.frozen
class Dot:
    x: float
    y: float
    radius: float
    colour: str
    is_ring: bool = False


Shape: TypeAlias = Text | Box | Stroke | Dot


@attrs.define
class Drawing:
    """Shapes, in the order in which they are painted. It is filled from the top, and `height` is how far."""

    width: int
    lacking: frozenset[str] = frozenset()
    """Characters that the fonts do not have, and that are shown by their codes."""
    height: float = _MARGIN
    shapes: list[Shape] = attrs.Factory(list)

    def lines(self, text: str, room: float, size: int = _SIZE) -> list[str]:
        return wrap("".join(ascii(sign)[1:-1] if sign in self.lacking else sign for sign in text), room, size)

    def write(self, text: str, x: float = _MARGIN, size: int = _SIZE, colour: str = _INK) -> None:
        """Add a paragraph that runs from x to the right margin."""
        for line in self.lines(text, self.width - _MARGIN - x, size):
            self.shapes.append(Text(x, self.height + size, line, "start", size, colour))
            self.height += size * _LINE / _SIZE


@attrs.frozen
class _Axis:
    """Round numbers that span some values, and where the first and the last of them are drawn."""

    ticks: Sequence[float]
    start: float
    end: float

    def place(self, value: float) -> float:
        low, high = self.ticks[0], self.ticks[-1]
        return self.start + (self.end - self.start) * (min(high, max(low, value)) - low) / (high - low)


def _colour(order: int) -> str:
    return _COLOURS[order % len(_COLOURS)]


def _extent(value: float) -> float:
    """The value as a length that can be drawn: 0 if it is not finite."""
    near = as_float(value)
    return min(_LARGEST, max(-_LARGEST, near)) if math.isfinite(near) else 0.0


def _figure(value: float) -> str:
    """A value as the tables show it, unless that is long."""
    near = as_float(value)
    if math.isfinite(near) and len(shown := show_short(near)) <= 12:
        return shown
    return f"{near:.6g}"


def _widest(texts: Iterable[str]) -> float:
    return max((width_of(text, _SIZE) for text in texts), default=0.0)


def _legend(drawing: Drawing, names: Sequence[str]) -> None:
    if len(names) < 2:
        return
    for order, name in enumerate(legible(names)):
        drawing.shapes.append(Box(_MARGIN, drawing.height + 2, 11, 11, _colour(order)))
        drawing.write(name or "(no name)", _MARGIN + _LINE)


def _bar_rows(chart: Chart) -> list[tuple[str, list[tuple[int, float]]]]:
    """Each name that there is room for, in the chart's order, with the series and the value of each of its bars."""
    rows = [list(enumerate(values)) for values in zip(*chart.series.values(), strict=False)][: len(chart.labels)]
    # Series that exclude each other, such as winners and losers, are kinds of one bar.
    if all(sum(value != 0 for _, value in row) <= 1 for row in rows):
        rows = [[max(row, key=lambda bar: bar[1] != 0)] for row in rows]
    most = min(_MOST_NAMES, math.ceil(_MOST_BARS / max(map(len, rows), default=1)))
    by_size = sorted(range(len(rows)), key=lambda place: -max(abs(as_float(value)) for _, value in rows[place]))
    names = legible(chart.labels)
    return [(names[place], rows[place]) for place in sorted(by_size[:most])]


def _bars(drawing: Drawing, chart: Chart) -> None:
    """Level bars, each with its value. The names are beside them, or above them if they would take too many lines."""
    rows = _bar_rows(chart)
    drawing.write(", by ".join(filter(None, legible([chart.y_title, chart.x_title]))), colour=_QUIET)
    if not rows:
        drawing.write("There is nothing to show.")
        return
    if len(rows) < len(chart.labels):
        drawing.write(f"Only the largest {len(rows):,} of {len(chart.labels):,} are shown.", colour=_QUIET)
    _legend(drawing, list(chart.series))
    drawing.height += _GAP / 2
    beside = [drawing.lines(name, 0.45 * drawing.width) for name, _ in rows]
    is_beside = max(map(len, beside)) <= 3
    names_end = _MARGIN + _widest(line for lines in beside for line in lines)
    values = [value for _, bars in rows for _, value in bars]
    low, high = min(0, *map(_extent, values)), max(0, *map(_extent, values))
    right = drawing.width - _MARGIN - _widest(map(_figure, values)) - _GAP / 2
    axis = _Axis([low, high if high > low else 1], names_end + _GAP if is_beside else _MARGIN, right)
    zero = axis.place(0)
    for (name, bars), lines in zip(rows, beside, strict=True):
        rule = drawing.height + _GAP / 2
        drawing.shapes.append(Stroke([(_MARGIN, rule), (drawing.width - _MARGIN, rule)], _GRID))
        drawing.height += _GAP
        if not is_beside:
            drawing.write(name)
            lines = []
        room = _LINE * max(len(lines), len(bars))
        top = drawing.height + (room - _LINE * len(lines)) / 2
        drawing.shapes += [Text(names_end, top + _LINE * n + _SIZE, line, "end") for n, line in enumerate(lines)]
        top = drawing.height + (room - _LINE * len(bars)) / 2
        for order, value in bars:
            start, end = sorted([zero, axis.place(_extent(value))])
            drawing.shapes.append(Box(start, top + 1, end - start, _LINE - 2, _colour(order)))
            drawing.shapes.append(Text(end + _GAP / 2, top + _SIZE, _figure(value)))
            top += _LINE
        drawing.shapes.append(Stroke([(zero, drawing.height), (zero, drawing.height + room)], _RULE))
        drawing.height += room


def _ticks(values: Iterable[float]) -> list[float]:
    finite = [_extent(value) for value in values if _is_finite(value)]
    low, high = min(finite, default=0.0), max(finite, default=0.0)
    if math.isclose(low, high, rel_tol=1e-6):
        low, high = min(low, 0), max(high, 0)
    if high - low < 1 / _LARGEST:
        low, high = 0, 1
    rough = (high - low) / 8
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    return [step * count for count in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _axes(
    drawing: Drawing, chart: Chart, xs: Iterable[float], ys: Iterable[float], cells: int = 0
) -> tuple[_Axis, _Axis]:
    """Add a grid with its scales and their titles. It is tall enough to hold so many cells."""
    x_title, y_title = legible([chart.x_title, chart.y_title])
    x_ticks, y_ticks = _ticks(xs), _ticks(ys)
    x_labels, y_labels = ([f"{tick:,.9g}" for tick in ticks] for ticks in (x_ticks, y_ticks))
    overhang = _widest(x_labels) / 2
    left, right = _MARGIN + max(_widest(y_labels) + _LINE, overhang), drawing.width - _MARGIN - overhang
    drawing.write(y_title, colour=_QUIET)
    top = drawing.height + _LINE
    bottom = top + max(_PLOT_HEIGHT, _CELL * math.ceil(cells / ((right - left) // _CELL)))
    across, up = _Axis(x_ticks, left, right), _Axis(y_ticks, bottom, top)
    for y, label in zip(map(up.place, y_ticks), y_labels, strict=True):
        drawing.shapes += [Stroke([(left, y), (right, y)], _GRID), Text(left - _SIZE, y + 4, label, "end")]
    every = math.ceil((2 * overhang + _GAP) * (len(x_ticks) - 1) / (right - left))
    for order, (x, label) in enumerate(zip(map(across.place, x_ticks), x_labels, strict=True)):
        drawing.shapes.append(Stroke([(x, top), (x, bottom)], _GRID))
        if order % every == 0:
            drawing.shapes.append(Text(x, bottom + _GAP + _LINE, label, "middle"))
    drawing.height = bottom + 2 * _LINE
    for line in drawing.lines(x_title, right - left):
        drawing.shapes.append(Text((left + right) / 2, drawing.height + _SIZE, line, "middle", colour=_QUIET))
        drawing.height += _LINE
    drawing.height += _GAP
    return across, up


def _is_finite(*values: float) -> bool:
    return all(math.isfinite(as_float(value)) for value in values)


def _caption(chart: Chart, name: str, x: float, y: float) -> str:
    """The name of a point, with its values."""
    x_title, y_title = legible([chart.x_title, chart.y_title])
    return f"{name} ({x_title} {_figure(x)}, {y_title} {_figure(y)})"


def _curves(drawing: Drawing, chart: Chart, xs: Sequence[float]) -> None:
    """A line for each series. The marked point is on the first."""
    across, up = _axes(drawing, chart, xs, (y for ys in chart.series.values() for y in ys))
    for order, ys in enumerate(chart.series.values()):
        pairs = list(zip(xs, ys, strict=True))
        points = [(across.place(x), up.place(y)) for x, y in pairs if _is_finite(x, y)]
        drawing.shapes += [Stroke(points, _colour(order), 2), *(Dot(x, y, 3, _colour(order)) for x, y in points)]
        if order == 0 and chart.marked is not None and _is_finite(*pairs[chart.marked]):
            x, y = pairs[chart.marked]
            drawing.shapes.append(Dot(across.place(x), up.place(y), 7, _INK, is_ring=True))
            drawing.shapes.append(Dot(_MARGIN + 5, drawing.height + _LINE / 2, 5, _INK, is_ring=True))
            drawing.write(_caption(chart, legible(chart.labels)[chart.marked], x, y), _MARGIN + _LINE)
    _legend(drawing, list(chart.series))


def _badge(x: float, y: float, order: int) -> list[Shape]:
    return [Dot(x, y, 10, _colour(order)), Text(x, y + 3.5, str(order + 1), "middle", _BADGE_SIZE, _PAPER)]


def _free_cells(across: _Axis, up: _Axis, points: Sequence[Point]) -> list[Point]:
    """The centres of the grid's squares in which a badge would cover no point."""
    columns, rows = int((across.end - across.start) // _CELL), round(up.start - up.end) // _CELL
    cells = [
        (across.start + _CELL * (i + 0.5), up.end + _CELL * (j + 0.5)) for i in range(columns) for j in range(rows)
    ]
    return [cell for cell in cells if all(math.dist(cell, point) > 0.7 * _CELL for point in points)]


def _points(drawing: Drawing, chart: Chart, xs: Sequence[float], spans: Sequence[Sequence[float]]) -> None:
    """Points with their intervals. Each has a number nearby, and a key gives its name and its values."""
    ys = next(iter(chart.series.values()), ())
    x_ends, y_ends = [end for span in spans for end in span[:2]], [end for span in spans for end in span[2:]]
    # A point is in the way of at most four cells, and its number takes a fifth. The rest keeps them apart.
    across, up = _axes(drawing, chart, [*xs, *x_ends], [*ys, *y_ends], cells=14 * len(xs))
    pairs = list(zip(xs, ys, strict=True))
    points = {order: (across.place(x), up.place(y)) for order, (x, y) in enumerate(pairs) if _is_finite(x, y)}
    free, uppermost = _free_cells(across, up, list(points.values())), list[Shape]()
    for order, (x, y) in points.items():
        left, right, low, high = spans[order]
        free.remove(cell := min(free, key=lambda cell: math.dist(cell, points[order])))
        drawing.shapes += [
            Stroke([(x, y), cell], _RULE),
            Stroke([(across.place(left), y), (across.place(right), y)], _colour(order), 1.5),
            Stroke([(x, up.place(low)), (x, up.place(high))], _colour(order), 1.5),
        ]
        uppermost += [Dot(x, y, 4, _colour(order)), *_badge(*cell, order)]
    drawing.shapes += uppermost
    names = legible(chart.labels)
    for order, (x, y) in enumerate(pairs):
        drawing.shapes += _badge(_MARGIN + 10, drawing.height + _LINE / 2, order)
        drawing.write(_caption(chart, names[order], x, y), _MARGIN + _CELL + 2)
        drawing.height += _GAP


def draw(chart: Chart, width: int = WIDTH, lacking: frozenset[str] = frozenset()) -> Drawing:
    """Lay out a chart. The characters in `lacking` are shown by their codes, so that names still differ."""
    drawing = Drawing(width, lacking)
    drawing.write(legible([chart.title])[0], size=_TITLE_SIZE)
    if chart.x is None:
        _bars(drawing, chart)
    elif chart.spans is None:
        _curves(drawing, chart, chart.x)
    else:
        _points(drawing, chart, chart.x, chart.spans)
    if lacking:
        drawing.height += _GAP
        drawing.write("Characters that no font here has are shown as codes. An .svg file keeps them.", colour=_QUIET)
    drawing.height = math.ceil(drawing.height + _MARGIN)
    return drawing
