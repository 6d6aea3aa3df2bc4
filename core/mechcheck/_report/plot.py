"""A chart as an image file: matplotlib paints the shapes that `drawing` lays out."""

import io
import warnings
from typing import TYPE_CHECKING

from mechcheck._model.setting import Chart
from mechcheck._report.drawing import Box, Dot, Drawing, Shape, Stroke, Text, draw

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure

_FONT = "DejaVu Sans"
"""It comes with matplotlib."""
_POINTS_PER_INCH = 72
"""A pixel of the drawing is a point of the figure."""
_MOST_PIXELS = 32_000
"""Many programs cannot open a taller image."""
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def _fonts_for(signs: set[str]) -> tuple[list[str], frozenset[str]]:
    """Installed font families that have these characters between them, and the characters that none has."""
    from matplotlib.font_manager import fontManager, get_font

    families, lacking = [], frozenset(signs)
    # The Last Resort font has every character, but draws all those of one script alike.
    upright = [font for font in fontManager.ttflist if font.style == "normal" and "Last Resort" not in font.name]
    regular = [font for font in upright if font.weight in (400, 500, "normal")]
    for font in sorted(regular, key=lambda font: (font.name != _FONT, "Sans" not in font.name, font.name)):
        if not lacking:
            break
        try:
            glyphs = get_font(font.fname).get_charmap()
        except (OSError, RuntimeError):
            continue  # matplotlib's list of fonts can outlive their files.
        if found := {sign for sign in lacking if ord(sign) in glyphs}:
            families.append(font.name)
            lacking -= found
    return families, lacking


def _artist(shape: Shape, families: list[str]) -> "Artist":
    from matplotlib import lines, patches, text

    if isinstance(shape, Stroke):
        xs, ys = [x for x, _ in shape.points], [y for _, y in shape.points]
        return lines.Line2D(xs, ys, color=shape.colour, linewidth=shape.thickness, solid_capstyle="butt")
    if isinstance(shape, Box):
        return patches.Rectangle((shape.x, shape.y), shape.width, shape.height, color=shape.colour, linewidth=0)
    if isinstance(shape, Dot):
        fill, linewidth = (False, 2) if shape.is_ring else (True, 0)
        return patches.Circle((shape.x, shape.y), shape.radius, color=shape.colour, fill=fill, linewidth=linewidth)
    alignment = _ALIGNMENTS[shape.anchor]
    return text.Text(shape.x, shape.y, shape.text, color=shape.colour, size=shape.size, ha=alignment, family=families)


def _figure(drawing: Drawing, families: list[str]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(drawing.width / _POINTS_PER_INCH, drawing.height / _POINTS_PER_INCH))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, drawing.width), ylim=(drawing.height, 0))
    axes.set_axis_off()
    for shape in drawing.shapes:
        # With one zorder, the shapes are painted in the drawing's order.
        axes.add_artist(_artist(shape, families)).set_zorder(1)
    return figure


def image(chart: Chart, form: str) -> bytes:
    from matplotlib import style

    drawing, families = draw(chart), [_FONT, "sans-serif"]
    # An SVG file keeps its text as text, and whatever shows it finds the fonts.
    if form == "png":
        signs = {sign for shape in drawing.shapes if isinstance(shape, Text) for sign in shape.text}
        families, lacking = _fonts_for(signs | {"a"})
        drawing = draw(chart, lacking=lacking)
    scale = min(2, _MOST_PIXELS / drawing.height)
    buffer = io.BytesIO()
    # The layout holds only for the default style, whatever a matplotlibrc says.
    settings = {"text.parse_math": False, "text.hinting": "no_hinting", "svg.fonttype": "none"}
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        _figure(drawing, families).savefig(buffer, format=form, dpi=scale * _POINTS_PER_INCH)
    return buffer.getvalue()
