import csv
import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

NAMES = ["=1+1", "<b>x", "[bold]", "50%_a", "$x^$\\", "a|b*c*", "\x1b[31m", "李"]


@pytest.fixture
def awkward(write):
    with open("awkward.csv", "w", newline="", encoding="utf-8") as file:
        rows = [[name, 9 - place, *[1] * 7] for place, name in enumerate(NAMES)]
        csv.writer(file).writerows([["name", *NAMES], *rows, ["capacity", *[1] * 8]])
    return "awkward.csv"


@pytest.fixture(params=["run imppress {}", "audit importance-order {} --cases 300"])
def line(request, awkward):
    return request.param.format(awkward)


def test_names_stay_text_in_the_terminal(cli, line):
    ran = cli(line)
    assert "\x1b" not in ran.out + ran.err
    assert all(name.replace("\x1b", "\\x1b") in ran.out for name in NAMES)


def test_names_stay_text_in_a_spreadsheet(cli, line):
    cli(line + " -o out.csv")
    with open("out.csv", newline="", encoding="utf-8-sig") as file:
        assert [row[0] for row in csv.reader(file)] == [
            "name",
            "'=1+1",
            *(name.replace("\x1b", "\\x1b") for name in NAMES[1:]),
        ]


def test_names_stay_text_in_markdown(cli, line):
    from markdown_it import MarkdownIt

    cli(line + " -o out.md")
    html = MarkdownIt().enable("table").render(Path("out.md").read_text(encoding="utf-8"))
    assert all(f"<td>{name}</td>" in html for name in ("&lt;b&gt;x", "[bold]", "50%_a", "a|b*c*", "$x^$\\"))


def test_names_stay_text_in_pictures(cli, line):
    pytest.importorskip("matplotlib")
    cli(line + " -o out.svg -o out.png")
    assert {"<b>x", "$x^$\\", "=1+1"} <= {node.text for node in ElementTree.parse("out.svg").iter()}
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_alone_and_inside_a_paper(cli, write, line):
    cli(line + " -o out.tex")
    write("paper.tex", r"\documentclass{article}\begin{document}\input{out}The end.\end{document}")
    for name in ("out", "paper"):
        ran = subprocess.run(["pdflatex", "-interaction=nonstopmode", "-draftmode", name], capture_output=True)
        assert ran.returncode == 0, ran.stdout


def test_the_page_shows_names_as_text_and_needs_no_network(cli, line, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("Chromium is not installed")
    cli(line + " -o out.html")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "out.html").as_uri()]
    page = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120).stdout
    assert "<td>&lt;b&gt;x</td>" in page
    assert "<rect" in page
    assert not any(mark in page for mark in ("<b>", "src=", "href=", "<script"))


def test_the_page_of_a_check_has_mechanisms_by_properties_and_truth_beside_lie(cli):
    cli("check auction.py -o out.html")
    page = Path("out.html").read_text(encoding="utf-8")
    assert "<th>contract</th><th>truthful</th><th>individually-rational</th>" in page
    assert "<th>utility (truth)</th><th>utility (lie)</th>" in page


@pytest.mark.parametrize(
    "output", ["auction.py", "slots-swap.csv", "./slots-swap.csv", "nowhere/out.json", "out.docx", "folder.json"]
)
def test_an_output_that_cannot_be_written_is_refused_before_the_work(cli, output):
    Path("folder.json").mkdir()
    before = {path: path.read_bytes() for path in Path().glob("*.*") if path.is_file()}
    ran = cli(f"run imppress slots-swap.csv --set capacity=1 -o good.json -o {output}")
    assert (ran.status, ran.out, "Read" in ran.err) == (2, "", False)
    assert {path: path.read_bytes() for path in Path().glob("*.*") if path.is_file()} == before


def test_a_file_is_written_whole_or_not_at_all(cli, write, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write("out.json", "earlier")
    monkeypatch.setattr(os, "fsync", full)
    ran = cli("run imppress slots-decimals.csv -o out.json")
    assert (ran.status, Path("out.json").read_text(), list(Path().glob(".mechcheck*"))) == (2, "earlier", [])
    assert "Welfare 1.5" in ran.out


def test_a_long_table_is_cut_short_on_the_terminal_only(cli, write):
    write("many.csv", "name,bid\n" + "".join(f"p{number},{number}\n" for number in range(100)))
    assert "60 more rows; -o" in cli("run second-price many.csv -o out.csv").out
    assert len(Path("out.csv").read_text().splitlines()) == 101


def test_a_story_gives_a_command_that_replays_it_even_after_the_file_moves(cli):
    out = cli("audit auction.py:pay_your_bid").out
    assert "whose true type is 2, reports 1, and gains 1" in out
    find, again = (command.replace("mechcheck ", "") for command in out.splitlines()[-1].split(";"))
    assert (cli(find).status, cli(again).status) == (1, 1)
    Path("moved").mkdir()
    for name in ("auction.py", "witness.json"):
        shutil.move(name, "moved")
    assert cli("replay moved/witness.json").status == 1
