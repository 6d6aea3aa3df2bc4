"""Starting up, and the help."""

import importlib.metadata
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest

import mechcheck as mc
from mechcheck._audits.asking import AUDIT_CASES, CHECK_CASES
from mechcheck._audits.running import RUN_SECONDS
from mechcheck._cli.main import mechcheck
from mechcheck._workers.driver import USUAL_SECONDS

SLOTS = Path(__file__).parents[2] / "cases/slots-decimals.csv"


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import mechcheck_conformance.pytest_plugin", "mechcheck attrs"),
        ("from mechcheck._cli.main import execute; execute(['--help'])", "scipy networkx hypothesis numpy rich"),
        (f"from mechcheck._cli.main import execute; execute(['run', 'imppress', {str(SLOTS)!r}])", "scipy numpy"),
    ],
)
def test_start_up_loads_nothing_heavy(code, absent):
    loaded = subprocess.check_output([sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True)
    assert not set(loaded.splitlines()[-1].split()) & set(absent.split())


COMMANDS = ["", *mechcheck.list_commands(None)]


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_each_help_work(cli, write, name):
    auction = Path("auction.py").read_text().replace("pay_your_bid", "first_price")
    write("checks/sale.py", auction)
    write("auction.py", auction)
    write("ballots.csv", "name,first,second\nAna,Oak,Elm\nBo,Oak,Elm\nCy,Elm,Oak\n")
    write("wishes.csv", "name,North,South\nAna,1,2\nBo,1,2\n")
    if name == "replay":
        cli("audit auction.py:first_price -o witness.json")
    lines = re.findall(r"^ +mechcheck (.*)", cli(f"{name} --help").out.partition("Examples:")[2], re.MULTILINE)
    assert lines and all(line.startswith(name) for line in lines)
    for line in lines:
        ran = cli(f"{line} --cases 100" if line.startswith(("audit", "check", "measure")) else line)
        assert ran.status in (0, 1) and ran.out, ran.err


@pytest.mark.parametrize("name", COMMANDS[1:])
def test_each_option_that_takes_a_value_says_its_default(name):
    options = [each for each in mechcheck.get_command(None, name).params if isinstance(each, click.Option)]
    valued = [each for each in options if not each.is_flag and not each.required]
    assert {each.name for each in valued if "Default: " not in each.help} <= {"set", "outputs", "save_instance"}


@pytest.mark.parametrize(
    ("name", "defaults"),
    [
        ("audit", [AUDIT_CASES, USUAL_SECONDS]),
        ("check", [CHECK_CASES, USUAL_SECONDS]),
        ("run", [RUN_SECONDS]),
        ("prove", [USUAL_SECONDS]),
    ],
)
def test_the_help_gives_the_defaults_that_hold(cli, name, defaults):
    text = " ".join(cli(f"{name} --help").out.split())
    assert [default for default in defaults if f"Default: {default:,.0f}" not in text] == []


def test_the_version_is_that_of_the_package(cli):
    assert cli("--version").out.split()[-1] == mc.__version__ == importlib.metadata.version("mechcheck")
