"""Blocks as Markdown and LaTeX, and a grid as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from mechcheck._base.numbers import show_number
from mechcheck._report.blocks import (
    Block,
    Bullets,
    Command,
    Heading,
    Line,
    TableBlock,
    cell_text,
    split_to_fit,
    visible,
)

_TEX = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}",
    "×": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$", "≠": r"$\ne$", "→": r"$\to$", "√": r"$\surd$",
    "−": "$-$", "…": r"\ldots{}",
    "–": "--", "—": "---", "’": "'", **{sign: "\\" + sign for sign in "&%$#_{}"},
}  # fmt: skip
_TEX_START = r"""% Compile this file as it is, or \input it into a paper.
\expandafter\ifx\csname @nodocument\endcsname\relax \let\mechcheckend\relax \else
\documentclass{article}\usepackage[T1]{fontenc}\begin{document}\def\mechcheckend{\end{document}}\fi
"""
_TEX_LINES = 34
_TEX_WIDTH = 75
"""About how many characters fit on a line of a table."""
_NUMBER = re.compile(r"-?[\d.,/e+-]+")
_NOT_IN_PDFTEX = "ĦħĸĿŀŉŦŧſ"


def _markdown_text(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"^([-+])(?= )|(?<=^\d)([.)])(?= )", r"\\\g<0>", text)


def markdown(blocks: Iterable[Block]) -> str:
    parts: list[str] = []
    listed = None
    for block in blocks:
        if isinstance(block, Heading):
            parts.append("## " + _markdown_text(visible(block.text)))
        elif isinstance(block, Line):
            parts.append(_markdown_text(visible(block.text)))
        elif isinstance(block, Bullets) and block.items:
            parts.append("\n".join("- " + _markdown_text(visible(item).strip()) for item in block.items))
            listed = len(parts)
        elif isinstance(block, Command):
            if listed == len(parts):
                # Indented text would continue the last item, where nothing is code. A comment ends the list.
                parts.append("<!-- -->")
            parts.append("    " + visible(block.text))
        elif isinstance(block, TableBlock):
            if block.caption:
                parts.append(_markdown_text(visible(block.caption)))
            rows = [[_markdown_text(cell_text(cell)) for cell in row] for row in (block.columns, *block.rows)]
            rows.insert(1, ["---"] * len(block.columns))
            parts.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
    return "\n\n".join(parts) + "\n"


def _tex_sign(sign: str) -> str:
    if sign in _TEX or (ord(sign) < 0x180 and sign not in _NOT_IN_PDFTEX):
        return _TEX.get(sign, sign)
    # pdfTeX stops at a character that it has no glyph for; the Unicode engines take it.
    return rf"\ifdefined\Umathcode {sign}\else{{[U+{ord(sign):04X}]}}\fi{{}}"


def _tex_text(text: str) -> str:
    return "".join(map(_tex_sign, text.replace("--", "-\0-"))).replace("\0", "{}")


def _tex_layout(columns: Sequence[Sequence[str]]) -> tuple[list[str], list[int]]:
    """For each column, with its head: its specification, and how many characters fit on one line of it."""
    longest = [max(map(len, column)) for column in columns]
    if sum(longest) + 3 * len(columns) <= _TEX_WIDTH:
        are_numbers = [len(column) > 1 and all(map(_NUMBER.fullmatch, column[1:])) for column in columns]
        return ["l", *("r" if numeric else "l" for numeric in are_numbers[1:])], [1 + each for each in longest]
    # A column needs room for its longest word, which cannot wrap.
    words = [max(map(len, " ".join(column).split()), default=0) for column in columns]
    weights = [2 + word + min(length - word, 120) // 4 for length, word in zip(longest, words, strict=True)]
    shares = [weight / sum(weights) for weight in weights]
    specifications = [rf"p{{\dimexpr{share - 0.0005:.3f}\linewidth-2\tabcolsep}}" for share in shares]
    return specifications, [max(1, int(70 * share)) for share in shares]


def _tex_pages(rows: list[list[str]], room: list[int]) -> list[list[list[str]]]:
    """A tabular cannot break across pages, so a long one is cut into several."""
    pages: list[list[list[str]]] = [[]]
    used = 0
    for row in rows:
        height = 1 + max(len(cell) // fits for cell, fits in zip(row, room, strict=True))
        if pages[-1] and used + height > _TEX_LINES:
            pages.append([])
            used = 0
        pages[-1].append(row)
        used += height
    return pages


def _tex_table(table: TableBlock) -> str:
    head, *rows = [[cell_text(cell) for cell in row] for row in (table.columns, *table.rows)]
    layout, room = _tex_layout(list(zip(head, *rows, strict=True)))
    start = r"\raggedright " if layout[0].startswith("p") else ""

    def line(row: list[str]) -> str:
        return " & ".join(start + _tex_text(cell) for cell in row) + r" \tabularnewline"

    opening = rf"{{\footnotesize\setlength{{\tabcolsep}}{{3pt}}\begin{{tabular}}{{{''.join(layout)}}}"
    tabulars = [
        "\n".join([opening, r"\hline", line(head), r"\hline", *map(line, page), r"\hline", r"\end{tabular}}"])
        for page in _tex_pages(rows, room)
    ]
    caption = _tex_text(visible(table.caption))
    if caption and len(tabulars) == 1:
        return "\n".join(
            [r"\begin{table}[!ht]\centering", rf"\caption{{{caption}}}\smallskip", *tabulars, r"\end{table}"]
        )
    return "\n\n".join(rf"\noindent {part}\medskip" for part in [caption, *tabulars] if part)


def latex(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            parts.append(rf"\subsection*{{{_tex_text(visible(block.text))}}}")
        elif isinstance(block, Line):
            parts.append(rf"\noindent {_tex_text(visible(block.text))}\smallskip")
        elif isinstance(block, Bullets) and block.items:
            items = [rf"\item {_tex_text(visible(item))}" for item in block.items]
            parts.append("\n".join([r"\begin{itemize}", *items, r"\end{itemize}"]))
        elif isinstance(block, Command):
            parts.append(rf"{{\noindent\raggedright\small\texttt{{{_tex_text(visible(block.text))}}}\par}}")
        elif isinstance(block, TableBlock):
            parts += map(_tex_table, split_to_fit(block, _TEX_WIDTH))
    return _TEX_START + "\n" + "\n\n".join(parts) + "\n\n\\mechcheckend\n"


def _spreadsheet_cell(cell: Any) -> str:
    if isinstance(cell, str | Line):
        given = cell.text if isinstance(cell, Line) else cell
        # A cell can hold tabs and line breaks as they are. Any other control would reach a terminal that prints it.
        text = re.sub(r"[^\t\r\n]+", lambda run: visible(run[0]), given)
        # A leading apostrophe keeps a spreadsheet from running the text as a formula.
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text
    shown = show_number(cell) if isinstance(cell, int | float | Fraction) else cell_text(cell)
    return f"{float(cell):.15g}" if "/" in shown else shown


def spreadsheet(grid: TableBlock) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_spreadsheet_cell, row) for row in (grid.columns, *grid.rows))
    # Excel takes UTF-8 for what it is only after a byte-order mark.
    return buffer.getvalue().encode("utf-8-sig", errors="backslashreplace")
