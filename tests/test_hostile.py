"""Mechanisms that misbehave, and workers of every kind."""

import concurrent.futures
import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import attrs
import pytest

import mechcheck as mc
from conftest import AUCTION
from zoo import auctions, planted

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def with_flaw(write, statement, types="range(10)"):
    source = AUCTION.replace("range(10)", types) + (
        "\nimport os, random, sys, time\n"
        '@mc.mechanism(auction, claims=["truthful", "individually-rational"])\n'
        f"def flawed(bids):\n    if bids[0] > 6 and bids[1] == 3:\n        {statement}\n    return second_price(bids)\n"
    )
    return write("flawed.py", source) + ":flawed"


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
        ("return 0, 3 - random.random()", "changed its answer"),
    ],
)
def test_a_failure_is_an_error_with_its_instance(cli, write, statement, cause, types):
    ran = cli(f"audit {with_flaw(write, statement, types)} --json")
    assert (ran.status, ran.result["verdict"]) == (3, "error")
    assert cause in ran.result["error"]
    if statement != "return None":
        assert ran.result["witness"]["instance"]["types"][1] == 3


def test_a_hang_is_an_error_with_its_instance(cli, write):
    result = cli(f"audit {with_flaw(write, 'while True: pass')} --seconds 3 --json").result
    assert "hung" in result["error"]
    assert result["witness"]["instance"]["types"] == [7, 3, 0]


def test_the_other_checks_go_on_after_a_crash(cli, write):
    with_flaw(write, "os._exit(1)")
    ran = cli("check flawed.py:flawed flawed.py:second_price --json")
    assert ran.status == 1
    assert [result["verdict"] for result in ran.json["results"]] == ["error"] * 3 + ["verified"] * 3


def test_an_error_replays(cli, write):
    cli(f"audit {with_flaw(write, '1 / 0')} -o saved.json")
    assert cli("replay saved.json").status == 3


def test_what_a_mechanism_prints_stays_out_of_the_json(write):
    command = [sys.executable, "-m", "mechcheck", "audit", with_flaw(write, "print('noise')"), "--json"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    assert ("noise" in ran.stdout, "noise" in ran.stderr) == (False, True)


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


def is_gone(pid):
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, 0)
        return subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout.startswith(b"Z")
    return True


@posix
@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_no_process_and_ctrl_c_prints_what_was_covered(write, jobs, how):
    target = with_flaw(write, "open(f'{os.getpid()}.pid', 'w'); time.sleep(100)")
    code = "import signal; signal.signal(2, signal.default_int_handler); import mechcheck.__main__"
    command = [sys.executable, "-c", code, "check", "flawed.py:second_price", target, "--jobs", jobs]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert eventually(lambda: list(Path().glob("*.pid")))
        process.send_signal(how)
        out = process.communicate()[0]
    assert eventually(lambda: all(is_gone(int(path.stem)) for path in Path().glob("*.pid")))
    if how == signal.SIGINT:
        assert (process.returncode, out.count("verified"), "Interrupted" in out) == (130, 3, True)


@posix
def test_long_work_shows_progress_on_a_terminal(write):
    ours, its = os.openpty()
    command = [sys.executable, "-m", "mechcheck", "audit", with_flaw(write, "time.sleep(0.05)")]
    subprocess.run(command, stderr=its, stdout=subprocess.DEVNULL, check=True)
    assert b"flawed, truthful" in os.read(ours, 10_000)


@pytest.mark.parametrize("mechanism", [planted.flaw_in_a_narrow_window, auctions.pay_your_bid, "borda"], ids=str)
def test_results_do_not_depend_on_the_workers(mechanism):
    size = {"agents": 3, "options": 4} if mechanism == "borda" else {}
    alone = attrs.asdict(mc.audit(mechanism, size=size))
    assert attrs.asdict(mc.audit(mechanism, size=size, jobs=3)) == alone


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_any_executor_serves_a_bare_file(write, kind):
    spawn = multiprocessing.get_context("spawn")
    executor = (
        concurrent.futures.ThreadPoolExecutor(2)
        if kind == "threads"
        else concurrent.futures.ProcessPoolExecutor(2, spawn)
    )
    with executor:
        result = mc.audit("auction.py:pay_your_bid", executor=executor)
    assert attrs.asdict(result) == attrs.asdict(mc.audit("auction.py:pay_your_bid"))


def test_a_script_without_a_main_guard_works_where_processes_are_spawned(write):
    ending = (
        "import multiprocessing\nmultiprocessing.set_start_method('spawn')\nprint(mc.audit(pay_your_bid).verdict)\n"
    )
    assert subprocess.check_output([sys.executable, write("script.py", AUCTION + ending)], text=True) == "refuted\n"


@posix
def test_a_dask_cluster_gives_the_same_result_when_a_worker_is_killed(write, cli):
    pytest.importorskip("distributed")
    from distributed import LocalCluster

    target = with_flaw(write, f"open({os.getcwd()!r} + f'/{{os.getppid()}}.pid', 'w'); time.sleep(0.01)", "range(16)")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options, silence_logs=50) as cluster, concurrent.futures.ThreadPoolExecutor(1) as background:
        own = {nanny.pid for nanny in cluster.workers.values()}
        audit = background.submit(mc.audit, target, cluster=cluster.scheduler_address)
        assert eventually(lambda: list(Path().glob("*.pid")))
        victim = int(next(Path().glob("*.pid")).stem)
        assert victim in own
        os.kill(victim, signal.SIGKILL)
        result = audit.result()
        assert cli(f"audit auction.py:pay_your_bid --cluster {cluster.scheduler_address}").status == 1
    assert (result.verdict, result.cases) == ("verified", 16**3)


def test_an_executor_that_loses_work_gives_an_error_and_never_verifies():
    class Lossy(concurrent.futures.ThreadPoolExecutor):
        submitted = 0

        def submit(self, function, *arguments):
            self.submitted += 1
            return super().submit(function if self.submitted != 3 else lambda *_: 1 / 0, *arguments)

    with Lossy(2) as executor:
        assert mc.audit("plurality", "anonymous", size={"agents": 3}, executor=executor).verdict == "error"
