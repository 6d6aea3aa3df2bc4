"""A chart as an image file."""

import io
import math
import warnings

from mechcheck._model.setting import Chart
from mechcheck._report.blocks import visible
from mechcheck._report.page import COLOURS, POINT_COLOURS, point_radius, short_label


def image(chart: Chart, form: str) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none"}):
        figure = Figure(figsize=(8, 4.5), layout="constrained")
        axes = figure.subplots()
        axes.set(title=visible(chart.title), xlabel=chart.x_title, ylabel=chart.y_title)
        axes.spines[["top", "right"]].set_visible(False)
        if chart.x is None:
            width, count = 0.8 / len(chart.series), len(chart.labels)
            for order, (name, values) in enumerate(chart.series.items()):
                places = [place + width * (order + 0.5) - 0.4 for place in range(count)]
                axes.bar(places, values, width, label=name, color=COLOURS[order % len(COLOURS)])
            shown = range(0, count, math.ceil(count / 40) or 1)
            labels = [short_label(chart.labels[place]) for place in shown]
            slanted = sum(map(len, labels)) > 60
            axes.set_xticks(shown, labels, rotation=40 * slanted, ha="right" if slanted else "center")
            if all(value == int(value) for values in chart.series.values() for value in values):
                axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        elif chart.spans is not None:
            points = zip(chart.labels, chart.x, next(iter(chart.series.values())), chart.spans, strict=True)
            for order, (label, x, y, (left, right, low, high)) in enumerate(points):
                colour = POINT_COLOURS[order % len(POINT_COLOURS)]
                axes.plot([left, right], [y, y], [x, x], [low, high], color=colour, linewidth=1.2)
                size = point_radius(chart, order) * 1.6
                axes.plot(x, y, "o", color=colour, ms=size, mec="white", label=" " + visible(label[:50]))
            axes.margins(0.1)
            axes.grid(color="#e2e8f0")
        else:
            name, values = next(iter(chart.series.items()))
            axes.plot(chart.x, values, "o-", color=COLOURS[0], markersize=4, label=name)
            if (marked := chart.marked) is not None:
                label = visible(chart.labels[marked][:50])
                axes.plot(chart.x[marked], values[marked], "o", ms=14, mfc="none", mec=COLOURS[1], mew=3, label=label)
        if len(chart.series) > 1 or chart.marked is not None or chart.spans is not None:
            figure.legend(loc="outside lower center", ncols=3, frameon=False)
        buffer = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(buffer, format=form, dpi=150)
    return buffer.getvalue()
