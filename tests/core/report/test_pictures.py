"""Nothing in a chart is clipped or overlaps, as matplotlib and a browser measure it."""

import html
import itertools
import json
import math
import os
import re
import shutil
import struct
import subprocess
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest

from mechcheck._report import page, plot
from mechcheck._report.blocks import TableBlock
from mechcheck._report.drawing import Box, Dot, Text, draw
from mechcheck._report.lettering import legible, width_of, wrap
from mechcheck.extend import Chart

STEMS = [
    "The hall of the Northern District Community Association, on the second floor, number ",
    "北京市海淀区中关村街道社区居民委员会第一活动中心多功能会议室东侧二层无障碍通道改造项目",
    "WWW MAMMOTH WOMEN'S WORKSHOP OF WOLLONGONG AND MOWBRAY ",
    "no_spaces_" + "abcdefghij" * 7,
    "Центральная городская библиотека имени Пушкина, ЖЩШЮ ",
]
LONG = "A title that goes on for so long that it cannot fit on one line of the picture, however wide that may be"


def names(count):
    return [f"{STEMS[place % len(STEMS)]}{place}" for place in range(count)]


def bars(labels, *series):
    return Chart(LONG, LONG, LONG, labels, {f"{LONG} {order}": values for order, values in enumerate(series)})


def points(xs, ys):
    spans = [(x - 0.1, x + 0.1, y, y + 1) for x, y in zip(xs, ys, strict=True)]
    return Chart(LONG, "regret", "revenue", names(len(xs)), {"revenue": ys}, xs, spans=spans)


CHARTS = {
    "3 bars": bars(names(3), [1, 20_000.25, 0]),
    "40 bars": bars(names(40), range(-20, 20), [Fraction(n, 3) for n in range(40)]),
    "capitals": bars(["W" * 90, "M" * 90, ""], [-1, -2, -3]),
    "extremes": bars(list("abcdef"), [1e308, -(10**400), math.inf, math.nan, 5e-324, 0]),
    "zeros": bars(names(3), [0, 0, 0]),
    "empty": bars([], []),
    "3 points": points([0, 0.5, 1], [1, 2, 2]),
    "40 points in two heaps": points([0, 1] * 20, [1, 2] * 20),
    "line": Chart(LONG, LONG, LONG, names(3), {"a": [1e9, 1e9 + 5e3, 1e9]}, [-1e12, 0, 1.5e12], marked=1),
    "flat lines": Chart("", "", "", names(2), {"a": [2, 2], "b": [2, math.nan]}, [0, 0], marked=0),
}


def texts(drawing):
    return [shape.text for shape in drawing.shapes if isinstance(shape, Text)]


def assert_apart(boxes, width, height):
    """Each box is a name, and its left, top, right and bottom."""
    for name, left, top, right, bottom in boxes:
        assert 0 <= left <= right <= width and 0 <= top <= bottom <= height, name
    for one, other in itertools.combinations(boxes, 2):
        across, down = (min(one[n + 2], other[n + 2]) - max(one[n], other[n]) for n in (1, 2))
        assert across <= 0 or down <= 0, (one, other)


@pytest.mark.parametrize("width", [760, 350])
@pytest.mark.parametrize("name", CHARTS)
def test_matplotlib_finds_no_text_clipped_or_overlapping(name, width):
    pytest.importorskip("matplotlib")
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.patches import Rectangle

    families, lacking = plot._fonts_for(set("".join(STEMS)))
    figure = plot._figure(draw(CHARTS[name], width, lacking), families)
    figure.set_dpi(144)
    renderer, (axes,) = FigureCanvasAgg(figure).get_renderer(), figure.axes
    solid = [*axes.texts, *(patch for patch in axes.patches if isinstance(patch, Rectangle))]
    assert_apart([(each, *each.get_window_extent(renderer).extents) for each in solid], *figure.bbox.size)


MEASURING = """<script>
const box = (e, b = e.getBBox()) => [e.textContent, b.x, b.y, b.x + b.width, b.y + b.height];
const pictures = [...document.querySelectorAll("svg")].filter(svg => svg.getClientRects().length).map(svg => [
  [...svg.querySelectorAll("text,rect")].map(e => box(e)), svg.viewBox.baseVal.width, svg.viewBox.baseVal.height,
  svg.getBoundingClientRect().width]);
const hidden = [...document.querySelectorAll("html,.scroll")].map(e => e.scrollWidth - e.clientWidth);
document.body.textContent = JSON.stringify([pictures, hidden]);
</script>"""


@pytest.mark.parametrize("window", [1200, 500])
def test_a_browser_finds_no_text_clipped_overlapping_or_tiny(window, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("Chromium is not installed")
    blocks = [*CHARTS.values(), TableBlock(["name", STEMS[3]], [[name, name] for name in names(5)])]
    path = tmp_path / "page.html"
    path.write_text(f'<!DOCTYPE html><meta charset="utf-8">{page.fragment(blocks)}{MEASURING}', encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += f" --disable-component-update --dump-dom --window-size={window},800"
    flags += " --no-sandbox" * (os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    dumped = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120).stdout
    pictures, hidden = json.loads(html.unescape(re.search(r"<body>(.*\])", dumped)[1]))
    assert (len(pictures), hidden) == (len(CHARTS), [0, 0])
    for boxes, width, height, shown_width in pictures:
        assert shown_width >= width
        # A browser's box has the font's whole line, which is taller than the letters.
        assert_apart([(name, x, y + 1, right, low - 1) for name, x, y, right, low in boxes], width, height)


@pytest.mark.parametrize("name", ["3 bars", "40 bars", "capitals", "40 points in two heaps"])
def test_every_name_and_title_is_whole_in_the_page_and_in_the_file(name):
    pytest.importorskip("matplotlib")
    chart = CHARTS[name]
    for svg in [*re.findall(r"<svg.*?</svg>", page.page([chart])), plot.image(chart, "svg")]:
        shown = "".join(node.text for node in ElementTree.fromstring(svg).iter() if node.tag.endswith("text"))
        assert all(text.replace(" ", "") in shown.replace(" ", "") for text in [*chart.labels, chart.title])


def test_bars_are_level_start_at_zero_and_show_their_values():
    drawing = draw(Chart("t", "name", "gain", ["a", "b", "c"], {"gain": [-2, 1 / 3, 4]}))
    loss, third, four = (shape for shape in drawing.shapes if isinstance(shape, Box))
    assert loss.x + loss.width == pytest.approx(third.x) == four.x
    assert (loss.width, third.width) == pytest.approx((four.width / 2, four.width / 12))
    assert loss.y < third.y < four.y
    assert texts(drawing) == ["t", "gain, by name", "a", "-2", "b", "0.3333", "c", "4"]


def test_series_that_exclude_each_other_share_one_bar():
    drawing = draw(Chart("t", "", "", ["a", "b"], {"wins": [5, 0], "loses": [0, 3]}))
    wins, loses, first, second = (shape.colour for shape in drawing.shapes if isinstance(shape, Box))
    assert first == wins != loses == second
    assert texts(drawing) == ["t", "wins", "loses", "a", "5", "b", "3"]


def test_of_very_many_bars_the_largest_are_shown_and_the_chart_says_so():
    shown = texts(draw(Chart("t", "", "", [f"n{n}" for n in range(5000)], {"v": [-9999, *range(1, 5000)]})))
    assert shown[1:6] == ["Only the largest 200 of 5,000 are shown.", "n0", "-9999", "n4801", "4801"]


def test_the_numbers_of_points_cover_neither_each_other_nor_a_point():
    dots = [shape for shape in draw(CHARTS["40 points in two heaps"], 350).shapes if isinstance(shape, Dot)]
    for one, other in itertools.combinations(dots, 2):
        if max(one.radius, other.radius) > 4:
            assert math.dist((one.x, one.y), (other.x, other.y)) >= one.radius + other.radius


def test_only_absurd_names_are_shortened_and_they_still_differ():
    ordinary, absurd = "x" * 200, ["x" * 500 + middle + "x" * 500 for middle in "ab"]
    shown = legible([ordinary, *absurd, "y" * 999])
    assert shown[0] == ordinary and len(set(shown)) == 4 and max(map(len, shown)) < 210


def test_a_text_wraps_between_words_where_it_can():
    assert wrap("one two three", width_of("one two thr", 12), 12) == ["one two", "three"]
    assert wrap("aaaaa", width_of("aa", 12) + 1, 12) == ["aa", "aa", "a"]
    assert wrap("ab", 0, 12) == ["a", "b"]


def test_characters_that_no_font_has_still_look_different_in_a_png():
    pytest.importorskip("matplotlib")
    # Unicode will never assign these two, so any font would draw the same box for both.
    one, other = (plot.image(Chart("t", "", "", [sign], {"v": [1]}), "png") for sign in "\ufdd0\ufdd1")
    assert one != other


def test_a_png_grows_with_its_bars_whatever_the_users_style():
    matplotlib = pytest.importorskip("matplotlib")
    with matplotlib.rc_context({"savefig.bbox": "tight", "text.usetex": True}):
        few, many = (struct.unpack(">II", plot.image(CHARTS[name], "png")[16:24]) for name in ("3 bars", "40 bars"))
    assert few[0] == many[0] == 1520 and many[1] > 5 * few[1]


@pytest.mark.parametrize(
    ("command", "header"), [("round-robin", "name,vase"), ("vcg --set units=50", "name,bid")], ids=["goods", "auction"]
)
def test_a_run_draws_everyone(cli, write, command, header):
    write("many.csv", "\n".join([header, *(f"person{number},{number + 1}" for number in range(45))]))
    assert cli(f"run {command} many.csv -o chart.svg").status == 0
    assert len(set(re.findall(r"person\d+", Path("chart.svg").read_text()))) == 45
