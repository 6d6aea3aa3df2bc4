"""Blocks on a terminal."""

import io
import sys
from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mechcheck._report.blocks import (
    Block,
    Bullets,
    Command,
    Heading,
    Line,
    TableBlock,
    cell_text,
    cell_tone,
    split_to_fit,
    visible,
)

_MOST_ROWS = 40
_UNWRAPPED = 400
_WIDEST_SPLIT = 160
_STYLES = {"plain": "", "good": "green", "bad": "red", "known": "yellow", "quiet": "dim"}


def _table(grid: TableBlock, console: Console) -> None:
    if grid.caption:
        console.print(Text(visible(grid.caption)), soft_wrap=True)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in grid.columns:
        table.add_column(Text(visible(column)), overflow="fold")
    rows = grid.rows if grid.whole else grid.rows[:_MOST_ROWS]
    for row in rows:
        table.add_row(*(Text(cell_text(cell), _STYLES[cell_tone(cell)]) for cell in row))
    with console.capture() as captured:
        console.print(table)
    console.file.write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))
    if more := len(grid.rows) - len(rows):
        console.print(Text(f"… and {more:,} more rows; -o FILE.csv saves them all.", "dim"), soft_wrap=True)


def _bullets(bullets: Bullets, console: Console) -> None:
    for item in bullets.items:
        text = visible(item)
        # In a pipe or a file, an item stays on one line, so that it can be searched for.
        lines = [text] if console.width == _UNWRAPPED else Text(text).wrap(console, max(1, console.width - 2))
        hanging = "- " + "\n  ".join(str(line).rstrip() for line in lines)
        console.print(Text(hanging, _STYLES[bullets.tone]), soft_wrap=True)


def _fitted(blocks: Iterable[Block], width: int) -> Iterator[Block]:
    for block in blocks:
        yield from split_to_fit(block, width) if isinstance(block, TableBlock) else [block]


def _print(blocks: Iterable[Block], console: Console) -> None:
    previous = None
    for block in _fitted(blocks, min(console.width, _WIDEST_SPLIT)):
        if not isinstance(block, Heading | Line | Bullets | Command | TableBlock):
            continue
        if previous is not None and (isinstance(block, Heading | TableBlock) or isinstance(previous, TableBlock)):
            console.print()
        if isinstance(block, TableBlock):
            _table(block, console)
        elif isinstance(block, Bullets):
            _bullets(block, console)
        elif isinstance(block, Command):
            console.print(Text("  " + visible(block.text), "cyan"), soft_wrap=True)
        else:
            style = _STYLES[block.tone] + (" bold" if isinstance(block, Heading) else "")
            console.print(Text(visible(block.text), style.strip()), soft_wrap=True)
        previous = block


def show(blocks: Iterable[Block]) -> None:
    _print(blocks, Console(width=None if sys.stdout.isatty() else _UNWRAPPED))


def as_text(blocks: Iterable[Block]) -> str:
    buffer = io.StringIO()
    _print(blocks, Console(file=buffer, width=_UNWRAPPED, color_system=None, force_jupyter=False))
    return buffer.getvalue()
