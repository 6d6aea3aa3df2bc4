"""Each kind of block in every renderer."""

import io

from markdown_it import MarkdownIt
from rich.console import Console

from mechcheck._report import markup, page, terminal
from mechcheck._report.blocks import Bullets, Command, Line

HOSTILE = Bullets(["[red]<b>&*x*\x1b", "- 50% of $1"], "quiet")


def test_bullets_are_escaped_in_every_form():
    assert terminal.as_text([HOSTILE]) == "- [red]<b>&*x*\\x1b\n- - 50% of $1\n"
    items = "<li>[red]&lt;b&gt;&amp;*x*\\x1b</li>", "<li>- 50% of $1</li>"
    assert MarkdownIt().render(markup.markdown([HOSTILE])).split("\n") == ["<ul>", *items, "</ul>", ""]
    for html in page.page([HOSTILE]), page.fragment([HOSTILE]):
        assert f'<ul class="quiet">{"".join(items)}</ul>' in html
    tex = markup.latex([HOSTILE])
    assert "\\begin{itemize}\n\\item {[}red{]}\\textless{}b" in tex
    assert "\\item - 50\\% of \\$1\n\\end{itemize}" in tex


def test_a_bullet_wraps_with_a_hanging_indent_but_not_in_a_pipe():
    buffer = io.StringIO()
    terminal._print([Bullets(["one two three four", "five"])], Console(file=buffer, width=12))
    assert buffer.getvalue() == "- one two\n  three four\n- five\n"
    assert terminal.as_text([Bullets(["word " * 200])]).count("\n") == 1


def test_a_list_with_no_items_shows_nothing():
    for render in terminal.as_text, markup.markdown, markup.latex, page.page:
        assert render([Line("a"), Bullets([])]) == render([Line("a")])


def test_a_command_after_a_list_is_still_code_in_markdown():
    shown = MarkdownIt().render(markup.markdown([Bullets(["a"]), Command("mechcheck run <x>")]))
    assert "<pre><code>mechcheck run &lt;x&gt;" in shown
