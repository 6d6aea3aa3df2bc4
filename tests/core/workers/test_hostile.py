"""Mechanisms that misbehave, and workers of every kind."""

import subprocess
import sys

import attrs
import pytest

import mechcheck as mc
from conftest import AUCTION
from processes import with_flaw
from zoo import planted


@pytest.mark.parametrize("types", ["range(10)", "range(10**6)"])
@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("sys.exit(0)", "tried to exit"),
        ("os._exit(7)", "exit status 7"),
        ("raise KeyboardInterrupt", "KeyboardInterrupt"),
        ("return 0, float('nan')", "NaN"),
        ("return None", "TypeError"),
        ("return 0, 3 - time.perf_counter() % 1", "changed its answer"),
    ],
)
def test_a_failure_is_an_error_with_its_instance(cli, write, statement, cause, types):
    ran = cli(f"audit {with_flaw(write, statement, types)} --json")
    assert (ran.status, ran.result["verdict"]) == (3, "error")
    assert cause in ran.result["error"]
    if statement != "return None":
        assert ran.result["witness"]["instance"]["types"][1] == 3


def test_a_hang_is_an_error_with_its_instance(cli, write):
    result = cli(f"audit {with_flaw(write, 'time.sleep(100)')} --seconds 1 --json").result
    assert "the mechanism hung (flawed.py, line 22)" in result["error"]
    assert result["witness"]["instance"]["types"] == [7, 3, 0]


def test_the_other_checks_go_on_after_a_crash(cli, write):
    with_flaw(write, "os._exit(1)")
    ran = cli("check flawed.py:flawed flawed.py:second_price --json")
    assert ran.status == 1
    assert [result["verdict"] for result in ran.json["results"]] == ["error"] * 3 + ["verified"] * 3


def test_an_error_replays(cli, write):
    cli(f"audit {with_flaw(write, '1 / 0')} -o saved.json")
    assert cli("replay saved.json").status == 3


@pytest.mark.parametrize("mechanism", [planted.flaw_in_a_narrow_window, "borda"], ids=str)
def test_results_do_not_depend_on_the_workers(mechanism):
    size = {"agents": 3, "options": 4} if mechanism == "borda" else {}
    alone = attrs.asdict(mc.audit(mechanism, size=size))
    assert attrs.asdict(mc.audit(mechanism, size=size, jobs=2)) == alone


def test_a_script_without_a_main_guard_works_where_processes_are_spawned(write):
    ending = (
        "import multiprocessing\nmultiprocessing.set_start_method('spawn')\nprint(mc.audit(pay_your_bid).verdict)\n"
    )
    assert subprocess.check_output([sys.executable, write("script.py", AUCTION + ending)], text=True) == "refuted\n"
