"""The pages' examples. A fence with a file's name writes that file; `console` and plain `python` fences run."""

import ast
import doctest
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mechcheck
import mechcheck.extend
from conftest import Ran
from mechcheck._properties.lookup import installed_properties

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FIRST_PAGES = ("README.md", "tutorial.md", "audit-production-code.md", "add-a-plugin.md")
# pip installs into the test's own folder, and builds with the backend that is here already.
PIP = """pip() {
    local offline="-q --no-deps --no-index --no-build-isolation"
    case "$*" in
        *pytest) ;;
        install*) python -m pip install $offline --target site "${@: -1}" ;;
        *) python -m pip "$@" $offline ;;
    esac
}
"""


def run_in_shell(command):
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "PYTHONPATH": "site"}
    environment["PYTEST_ADDOPTS"] = "--mechcheck-cases 150"
    ran = subprocess.run(["bash", "-c", PIP + command], env=environment, capture_output=True, text=True)
    return Ran(ran.returncode, ran.stdout, ran.stderr)


def long_sentences(output):
    """The rows of tables, commands, inequalities and the places of a crash are no prose."""
    lines = (line for line in output.splitlines() if not re.search("  |──|≥|≤| raised ", line))
    return [each for line in lines for each in re.split(r"(?<=[.?]) ", line) if len(each) > 160]


def run_console(block, run_mechcheck):
    for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, *expected = step.splitlines()
        status = 0
        if expected and (stated := re.fullmatch(r"\[exit status (\d+)\]", expected[-1])):
            status, expected = int(stated[1]), expected[:-1]
        if "socialchoicekit" in command and not importlib.util.find_spec("socialchoicekit"):
            pytest.skip("the last example needs socialchoicekit")
        # A true claim uses up its whole budget, and says the same on a small one.
        command = command.replace("mechcheck check", "mechcheck check --cases 600")
        program, _, arguments = command.partition(" ")
        ran = run_mechcheck(arguments) if program == "mechcheck" else run_in_shell(command)
        assert ran.status == status, ran.out + ran.err
        assert [line for line in expected if line != "…" and line not in ran.out + ran.err] == [], ran.out
        assert long_sentences(ran.out + ran.err) == []


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are shell commands")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(python\n|console)", page.read_text())], ids=lambda p: p.name
)
def test_the_examples_of_a_page(page, cli, tmp_path):
    def as_a_program(arguments):
        return run_in_shell(f"mechcheck {arguments}")

    # The pages for a first reading get a process for each command. The others are spared the wait.
    run_mechcheck = as_a_program if page.name in FIRST_PAGES else cli
    shutil.copytree(ROOT / "docs/examples", tmp_path, dirs_exist_ok=True)
    for kind, name, block in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if name == "cell":
            continue
        if name:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(block)
        elif kind == "console":
            run_console(block, run_mechcheck)
        elif kind == "python":
            subprocess.run([sys.executable, "-c", block], check=True)


def source_files():
    return [path for folder in ("core", "plugins", "conformance") for path in sorted((ROOT / folder).rglob("*.py"))]


def modules_with_examples():
    for path in source_files():
        if ">>> " in path.read_text():
            yield ".".join(path.relative_to(ROOT).with_suffix("").parts[1:]).removesuffix(".__init__")


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_in_the_docstrings_of_a_module(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted and not failed


def test_the_notebook_runs_in_a_kernel_shows_tables_and_writes_no_file(tmp_path, monkeypatch):
    from jupyter_client.manager import start_new_kernel

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    (folder := tmp_path / "work").mkdir()
    cells = re.findall(r"^```python cell\n(.*?)^```", (ROOT / "docs/notebook.md").read_text(), re.MULTILINE | re.DOTALL)
    manager, client = start_new_kernel(cwd=str(folder), startup_timeout=120)
    messages = []
    try:
        replies = [client.execute_interactive(cell, output_hook=messages.append, timeout=200) for cell in cells]
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert [reply["content"].get("evalue") for reply in replies] == [None] * len(cells)
    shown = [message["content"]["data"] for message in messages if message["msg_type"] == "execute_result"]
    assert [("<table>" in each["text/html"], each["text/plain"].count("\n")) for each in shown] == [(True, 0)] * 5
    assert list(folder.iterdir()) == []


def test_every_public_name_is_in_the_reference():
    """The page on `mechcheck.extend` takes all its names by itself."""
    named = re.findall(r"^\.\. auto\w+:: (?:mechcheck\.)?(\w+)", (ROOT / "docs/reference/api.md").read_text(), re.M)
    assert set(mechcheck.__all__) - set(named) == set()


def test_every_installed_property_is_in_the_reference():
    text = "".join(page.read_text() for page in (ROOT / "docs/reference").rglob("*.md"))
    assert [each.name for each in installed_properties() if f"`{each.name}`" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_prose_names_each_file_that_an_example_needs(page):
    """Plain Markdown does not show the name that follows a fence's language."""
    prose, unnamed = "", []
    for part in re.split(r"(^```.*?^```)", page.read_text(), flags=re.MULTILINE | re.DOTALL):
        if not part.startswith("```"):
            prose += part
        elif (file := re.match(r"```\w+ (\S+\.\w+)", part)) and f"`{file[1]}`" not in prose:
            unnamed.append(file[1])
    assert unnamed == []


def test_each_message_that_troubleshooting_explains_is_in_the_source():
    trees = (ast.parse(path.read_text()) for path in source_files())
    constants = (node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant))
    texts = "\n".join(each for each in constants if isinstance(each, str)).lower()
    messages = re.findall(r"^\| `(.+?)` \|", (ROOT / "docs/troubleshooting.md").read_text(), re.MULTILINE)
    assert messages
    assert [each for each in messages if not all(part.strip().lower() in texts for part in each.split("…"))] == []


def test_the_readme_and_the_page_on_installing_give_the_same_commands():
    commands = re.findall(r'^pip install ".*?"', PAGES[0].read_text(), re.MULTILINE)
    assert len(commands) == 3 and f"-{mechcheck.__version__}-" in commands[2]
    assert [each for each in commands if each not in (ROOT / "docs/install.md").read_text()] == []


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text())]
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_wrappers_are_as_short_as_the_findings_say():
    lengths = [len(path.read_text().splitlines()) for path in (ROOT / "docs/examples").glob("wrap_*.py")]
    assert max(lengths) <= 15


def test_the_readme_counts_the_mechanisms():
    assert f"runs {len(mechcheck.extend.find_mechanisms())} built-in" in PAGES[0].read_text()


PRINTED = {
    "2.1": "3 4 5 8 15 / 5 11 22 90 >300 / 14 70 >300 >300 >300",
    "2.2": ".270 .361 .486 .777 .986 / .502 .904 1 1 1 / .970 1 1 1 1",
    "2.3": ".270 .215 .267 .201 .211 / .502 .434 .772 .628 .913 / .970 1 1 1 1",
    "2.4": ".180 .104 .175 .088 .099 / .561 .457 .876 .726 .987 / 1 1 1 1 1",
    "2.5": ".333 .299 .329 .294 .298 / .499 .450 .695 .592 .799 / .850 .887 .974 .976 .980",
}


def test_all_75_entries_of_the_dissertations_tables():
    ran = subprocess.check_output([sys.executable, ROOT / "docs/examples/reproduce_polls.py"], text=True)
    ours = [entry for row in re.findall(r"p = 0\.\d: (.*)", ran) for entry in row.split()]
    theirs = " ".join(PRINTED.values()).replace("/", "").split()
    assert len(theirs) == 75
    assert [float(entry.replace(">", "-")) for entry in ours] == [float(entry.replace(">", "-")) for entry in theirs]
    assert "the optimum is [3, 3]" in ran
