"""Blocks as one self-contained page. It draws its own pictures, so that it needs no extra."""

import html
import math
from collections.abc import Iterable, Sequence

from mechcheck._model.setting import Chart
from mechcheck._report.blocks import Block, Bullets, Command, Heading, TableBlock, cell_text, cell_tone, visible

COLOURS = ("#2b6cb0", "#dd8a2e", "#718096")
POINT_COLOURS = (*COLOURS[:2], "#2f855a", "#b83280", "#6b46c1", "#c53030", "#00a3c4", "#744210", COLOURS[2])

_PAGE_STYLE = """
body{font:16px/1.5 system-ui,sans-serif;max-width:70rem;margin:2rem auto;padding:0 1rem;background:#fff}
"""
# Every rule is within one class, so that in a notebook it touches nothing else, and holds under a dark theme.
_STYLE = """
&{color:#1a202c;background:#fff;padding:.2rem .6rem}
& h1{font-size:1.4rem;margin:.6rem 0}& h2{font-size:1.15rem;margin:2.2rem 0 .6rem}
& p{margin:.4rem 0}& ul{margin:.4rem 0;padding-left:1.4rem}& h1,& h2,& p,& li{overflow-wrap:anywhere}
& .scroll{overflow-x:auto;margin:.6rem 0 1rem}& table{border-collapse:collapse;font-size:.9rem;margin:0;color:inherit}
& table th,& table td{padding:.3rem .7rem;border-bottom:1px solid #e2e8f0;text-align:left;vertical-align:top}
& table th{background:#f1f5f9}& table td{background:#fff}
& pre{background:#f1f5f9;color:inherit;margin:.4rem 0;padding:.6rem;white-space:pre-wrap;overflow-wrap:anywhere}
& .good{color:#1c6b3c}& .bad{color:#b42318}& .known{color:#8a5a00}& .quiet{color:#5a6675}
& td.good{background:#e8f6ed}& td.bad{background:#fdecea}& td.known{background:#fdf4dc}
& svg{max-width:48rem;width:100%;font-size:12px}
""".replace("&", "div.mechcheck")
_WIDTH, _LEFT, _RIGHT, _TOP, _BASE = 760, 70, 740, 55, 300


def _text(text: str) -> str:
    return html.escape(visible(text))


def short_label(label: str) -> str:
    label = visible(label)
    return label if len(label) <= 24 else label[:11] + "…" + label[-12:]


def _label(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{_text(text)}</text>'


def _ticks(values: Sequence[float]) -> list[float]:
    low, high = min([0.0, *values]), max([0.0, *values])
    rough = (high - low or 1) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    step = max(step, 1) if all(value == int(value) for value in values) else step
    return [step * i for i in range(math.floor(low / step), max(1, math.ceil(high / step)) + 1)]


def _place(value: float, ticks: list[float], start: float, end: float) -> float:
    return start + (end - start) * (value - ticks[0]) / (ticks[-1] - ticks[0])


def _bars(chart: Chart, ticks: list[float]) -> list[str]:
    slot, parts = (_RIGHT - _LEFT) / max(1, len(chart.labels)), []
    bar, zero = min(60, 0.8 * slot / len(chart.series)), _place(0, ticks, _BASE, _TOP)
    for order, (name, values) in enumerate(chart.series.items()):
        colour = COLOURS[order % len(COLOURS)]
        for place, value in enumerate(values):
            x, y = (
                _LEFT + slot * (place + 0.5) + bar * (order - len(chart.series) / 2),
                _place(value, ticks, _BASE, _TOP),
            )
            size = f'x="{x:.1f}" y="{min(y, zero):.1f}" width="{bar:.2f}" height="{abs(zero - y):.1f}"'
            parts.append(f'<rect {size} fill="{colour}"><title>{_text(chart.labels[place])}: {value:g}</title></rect>')
        if len(chart.series) > 1:
            left = _LEFT + 200 * order
            parts += [
                f'<rect x="{left}" y="30" width="11" height="11" fill="{colour}"/>',
                _label(left + 16, 40, name, "start"),
            ]
    for place in range(0, len(chart.labels), math.ceil(len(chart.labels) / 40) or 1):
        x, label = _LEFT + slot * (place + 0.5), short_label(chart.labels[place])
        level = 7 * max(map(len, chart.labels)) < slot and len(label) == len(chart.labels[place])
        parts.append(
            _label(x, _BASE + 16, label, *([] if level else ["end", f'transform="rotate(-40 {x:.1f} {_BASE + 16})"']))
        )
    return parts


def _curve(chart: Chart, xs: Sequence[float], ticks: list[float]) -> list[str]:
    across, ys = _ticks(xs), next(iter(chart.series.values()))
    points = [(_place(x, across, _LEFT, _RIGHT), _place(y, ticks, _BASE, _TOP)) for x, y in zip(xs, ys, strict=True)]
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    parts = [_label(_place(tick, across, _LEFT, _RIGHT), _BASE + 16, f"{tick:g}") for tick in across]
    parts.append(f'<polyline points="{path}" fill="none" stroke="{COLOURS[0]}" stroke-width="2"/>')
    parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{COLOURS[0]}"/>' for x, y in points]
    if chart.marked is not None:
        x, y = points[chart.marked]
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="8" fill="none" stroke="{COLOURS[1]}" stroke-width="3"/>')
        parts.append(f'<circle cx="{_LEFT + 6}" cy="36" r="5" fill="none" stroke="{COLOURS[1]}" stroke-width="3"/>')
        parts.append(_label(_LEFT + 18, 40, chart.labels[chart.marked][:80], "start"))
    return parts


def point_radius(chart: Chart, order: int) -> float:
    """A point that later ones will cover is larger, so that it still shows."""
    points = list(zip(chart.x or (), *chart.series.values(), strict=True))
    return 5 + 3 * sum(all(map(math.isclose, points[order], later)) for later in points[order + 1 :])


def _points(chart: Chart, xs: Sequence[float], spans: Sequence[Sequence[float]], ticks: list[float]) -> list[str]:
    across = _ticks([end for span in spans for end in span[:2]])
    parts = [_label(_place(tick, across, _LEFT, _RIGHT), _BASE + 16, f"{tick:g}") for tick in across]
    for order, (label, *point, span) in enumerate(zip(chart.labels, xs, *chart.series.values(), spans, strict=True)):
        x, left, right = (_place(value, across, _LEFT, _RIGHT) for value in (point[0], *span[:2]))
        y, low, high = (_place(value, ticks, _BASE, _TOP) for value in (point[1], *span[2:]))
        colour, radius = POINT_COLOURS[order % len(POINT_COLOURS)], point_radius(chart, order)
        key_x, key_y = _LEFT + 170 * (order % 4), _BASE + 62 + 20 * (order // 4)
        parts += [
            f'<path d="M{left:.1f} {y:.1f}H{right:.1f}M{x:.1f} {low:.1f}V{high:.1f}" stroke="{colour}"/>',
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="{colour}" stroke="#fff"/>',
            f'<circle cx="{key_x}" cy="{key_y - 4}" r="5" fill="{colour}"/>',
            _label(key_x + 10, key_y, short_label(label), "start"),
        ]
    return parts


def _picture(chart: Chart) -> str:
    ends = [end for span in chart.spans or () for end in span[2:]]
    ticks = _ticks([*ends, *(value for values in chart.series.values() for value in values)])
    parts = [_label(_LEFT, 18, chart.title, "start", 'font-size="15" font-weight="bold"')]
    for tick in ticks:
        y = _place(tick, ticks, _BASE, _TOP)
        parts.append(f'<line x1="{_LEFT}" x2="{_RIGHT}" y1="{y:.1f}" y2="{y:.1f}" stroke="#e2e8f0"/>')
        parts.append(_label(_LEFT - 6, y + 4, f"{tick:g}", "end"))
    if chart.x is None:
        parts += _bars(chart, ticks)
    else:
        parts += _curve(chart, chart.x, ticks) if chart.spans is None else _points(chart, chart.x, chart.spans, ticks)
    bottom = _BASE + (100 if chart.x is None and "rotate" in parts[-1] else 40)
    parts.append(_label((_LEFT + _RIGHT) / 2, bottom, chart.x_title))
    parts.append(_label(-(_TOP + _BASE) / 2, 14, chart.y_title, more='transform="rotate(-90)"'))
    bottom += 20 * math.ceil(len(chart.spans or ()) / 4)
    return (
        f'<svg viewBox="0 0 {_WIDTH} {bottom + 10}" role="img" aria-label="{_text(chart.title)}">{"".join(parts)}</svg>'
    )


def _table(grid: TableBlock) -> str:
    head = "".join(f"<th>{_text(column)}</th>" for column in grid.columns)
    rows = ("".join(f'<td class="{cell_tone(c)}">{html.escape(cell_text(c))}</td>' for c in row) for row in grid.rows)
    body = "\n".join(f"<tr>{row}</tr>" for row in rows).replace(' class="plain"', "")
    caption = f"<p>{_text(grid.caption)}</p>" if grid.caption else ""
    return f'{caption}<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>'


def _body(blocks: Iterable[Block]) -> str:
    parts: list[str] = []
    for block in blocks:
        if isinstance(block, Chart):
            parts.append(_picture(block))
        elif isinstance(block, TableBlock):
            parts.append(_table(block))
        elif isinstance(block, Bullets):
            if items := "".join(f"<li>{_text(item)}</li>" for item in block.items):
                parts.append(f'<ul class="{block.tone}">{items}</ul>')
        elif isinstance(block, Command):
            parts.append(f"<pre>{_text(block.text)}</pre>")
        else:
            tag = "p" if not isinstance(block, Heading) else "h2" if parts else "h1"
            parts.append(f'<{tag} class="{block.tone}">{_text(block.text)}</{tag}>')
    # The last two classes keep a notebook from reading a user's dollar signs as mathematics.
    return '<div class="mechcheck tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"


def fragment(blocks: Iterable[Block]) -> str:
    """HTML for a notebook's cell."""
    return f"<style>{_STYLE}</style>{_body(blocks)}"


def page(blocks: Sequence[Block]) -> str:
    """A whole page, which loads nothing."""
    title = blocks[0].text if blocks and isinstance(blocks[0], Heading) else "mechcheck"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width,initial-scale=1">\n'
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        f"<title>{_text(title)}</title><style>{_PAGE_STYLE}{_STYLE}</style></head>"
        f"<body>\n{_body(blocks)}\n</body></html>\n"
    )
