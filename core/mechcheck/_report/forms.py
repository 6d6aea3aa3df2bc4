"""The forms in which an answer can be saved."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs

from mechcheck._base.errors import InputError, import_extra
from mechcheck._io.documents import dumps
from mechcheck._io.file_names import as_saved_at
from mechcheck._io.saving import check_writable, write_whole
from mechcheck._model.setting import Chart
from mechcheck._report import markup, page, plot
from mechcheck._report.blocks import Block, TableBlock

DOCUMENTS = ("json", "md", "tex", "html")
TABLES = (*DOCUMENTS, "csv")
PICTURES = (*TABLES, "svg", "png")


@attrs.frozen
class Presentation:
    """An answer, ready for every form. `blocks` takes the form: "terminal", "notebook", or a file's extension."""

    document: Any
    blocks: Callable[[str], list[Block]]
    table: TableBlock | None = None
    chart: Chart | None = None


def form_of(path: Path) -> str:
    return path.suffix.lower()[1:]


def refuse_unwritable(path: Path, forms: Sequence[str], inputs: Iterable[str] = ()) -> None:
    """Raise unless a file of one of these forms can be written there, without replacing an input."""
    if form_of(path) not in forms:
        raise InputError(f"cannot write {path}: this result can be saved as " + ", ".join(f".{f}" for f in forms))
    if form_of(path) in ("svg", "png"):
        import_extra("matplotlib", "plot")
    check_writable(path, inputs)


def render(shown: Presentation, path: Path) -> str | bytes | None:
    """The content of a file; None if this answer has no table or picture for it."""
    form = form_of(path)
    if form == "json":
        return dumps(as_saved_at(path, shown.document))
    if form == "csv":
        return None if shown.table is None else markup.spreadsheet(shown.table)
    if form in ("svg", "png"):
        return None if shown.chart is None else plot.image(shown.chart, form)
    return {"md": markup.markdown, "tex": markup.latex, "html": page.page}[form](shown.blocks(form))


def save(shown: Presentation, path: Path) -> None:
    """Write an answer in the form that the path's extension picks."""
    forms = list(DOCUMENTS)
    if shown.table is not None:
        forms.append("csv")
    if shown.chart is not None:
        forms += ["svg", "png"]
    refuse_unwritable(path, forms)
    write_whole(path, render(shown, path) or "")
