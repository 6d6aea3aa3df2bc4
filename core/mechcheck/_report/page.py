"""Blocks as one self-contained page. It writes its pictures as SVG, so that it needs no extra."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

from mechcheck._model.setting import Chart
from mechcheck._report.blocks import Block, Bullets, Command, Heading, TableBlock, cell_text, cell_tone, visible
from mechcheck._report.drawing import WIDTH, Box, Dot, Shape, Stroke, draw

_PAGE_STYLE = """
body{font:16px/1.5 system-ui,sans-serif;max-width:70rem;margin:2rem auto;padding:0 1rem;background:#fff}
@media screen and (max-width:640px){body{margin:.5rem auto;padding:0 .3rem}}
"""
# Every rule is within one class, so that in a notebook it touches nothing else, and holds under a dark theme.
_STYLE = """
&{color:#1a202c;background:#fff;padding:.2rem .6rem}
& h1{font-size:1.4rem;margin:.6rem 0}& h2{font-size:1.15rem;margin:2.2rem 0 .6rem}
& p{margin:.4rem 0}& ul{margin:.4rem 0;padding-left:1.4rem}& h1,& h2,& p,& li{overflow-wrap:anywhere}
& .scroll{overflow-x:auto;margin:.6rem 0 1rem}& table{border-collapse:collapse;font-size:.9rem;margin:0;color:inherit}
& table th,& table td{padding:.3rem .7rem;border-bottom:1px solid #e2e8f0;text-align:left;vertical-align:top}
& table th{background:#f1f5f9}& table td{background:#fff}& .long{min-width:9em;overflow-wrap:anywhere}
& pre{background:#f1f5f9;color:inherit;margin:.4rem 0;padding:.6rem;white-space:pre-wrap;overflow-wrap:anywhere}
& .good{color:#1c6b3c}& .bad{color:#b42318}& .known{color:#8a5a00}& .quiet{color:#5a6675}
& td.good{background:#e8f6ed}& td.bad{background:#fdecea}& td.known{background:#fdf4dc}
& svg{width:100%;max-width:760px;height:auto;margin:.6rem 0}& svg.wide{display:block}& svg.narrow{max-width:440px}
@media screen and (max-width:640px){& svg.wide{display:none}& svg.narrow{display:block}
& table{font-size:.8rem}& table th,& table td{padding:.3rem .4rem}}
""".replace("&", "div.mechcheck")
_NARROW = 350
_LONG_CELL = 24
"""A cell of more characters may break inside a word, but is never squeezed to a word a line."""


def _text(text: str) -> str:
    return html.escape(visible(text))


def _shape(shape: Shape) -> str:
    if isinstance(shape, Stroke):
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in shape.points)
        return f'<polyline points="{points}" fill="none" stroke="{shape.colour}" stroke-width="{shape.thickness}"/>'
    x, y, fill = f"{shape.x:.1f}", f"{shape.y:.1f}", f'fill="{shape.colour}"'
    if isinstance(shape, Box):
        return f'<rect x="{x}" y="{y}" width="{shape.width:.1f}" height="{shape.height:.1f}" {fill}/>'
    if isinstance(shape, Dot):
        paint = f'fill="none" stroke="{shape.colour}" stroke-width="2"' if shape.is_ring else fill
        return f'<circle cx="{x}" cy="{y}" r="{shape.radius}" {paint}/>'
    font = f'text-anchor="{shape.anchor}" font-size="{shape.size}" {fill}'
    return f'<text x="{x}" y="{y}" {font}>{_text(shape.text)}</text>'


def _svg(chart: Chart, width: int, attributes: str) -> str:
    drawing = draw(chart, width)
    opening = f'<svg {attributes} viewBox="0 0 {width} {drawing.height}" role="img" aria-label="{_text(chart.title)}">'
    return opening + "".join(map(_shape, drawing.shapes)) + "</svg>"


def _picture(chart: Chart) -> str:
    """The chart, laid out twice: shrunk to fit a phone, the wide one could not be read. The style shows one of them."""
    # Where a notebook drops the style, the attribute still hides the second.
    return _svg(chart, WIDTH, 'class="wide"') + _svg(chart, _NARROW, 'class="narrow" display="none"')


def _cell(tag: str, cell: Any) -> str:
    text = cell_text(cell)
    classes = [] if cell_tone(cell) == "plain" else [str(cell_tone(cell))]
    if len(text) > _LONG_CELL:
        classes.append("long")
    attribute = f' class="{" ".join(classes)}"' if classes else ""
    return f"<{tag}{attribute}>{html.escape(text)}</{tag}>"


def _table(grid: TableBlock) -> str:
    head = "".join(_cell("th", column) for column in grid.columns)
    body = "\n".join(f"<tr>{''.join(_cell('td', cell) for cell in row)}</tr>" for row in grid.rows)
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
