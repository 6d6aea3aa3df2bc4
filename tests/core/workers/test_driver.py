"""Every command keeps the caps on time and memory, shows progress, and gives what it has on Ctrl-C."""

import concurrent.futures
import json
import math
import mmap
import os
import re
import signal
import threading
import time
from pathlib import Path

import pytest

import mechcheck as mc
from conftest import AUCTION
from mechcheck._workers.driver import Driver, Interrupted, Unanswered, Workers
from mechcheck._workers.heartbeat import HEARTBEAT
from processes import eventually, is_gone, linux, noted_pids, start

# The file `mode` says how users' code behaves. While it is slow, each command here would take a long time.
SOURCE = """
import os, time
import mechcheck as mc
from mechcheck.extend import seconds_left

hoard = []

def behave():
    mode = open("mode").read()
    while mode == "greedy":
        hoard.append(bytearray(b"x") * 2_000_000)
        time.sleep(0.002)
    if mode == "slow":
        open(f"{os.getpid()}.pid", "w").close()
        time.sleep(0.01)
    return mode

def value(agent, value, winner):
    return value * (agent == winner)

sale = mc.setting(agents=3, types=range(12), value=value)
to_design = mc.setting(agents=3, types=range(12), value=lambda *given: (behave(), value(*given))[1], outcomes=range(3))

def pay(bids, price):
    winner = bids.index(max(bids))
    return winner, [price * (agent == winner) for agent in range(3)]

@mc.mechanism(sale, claims=["truthful"])
def second_price(bids):
    behave()
    return pay(bids, sorted(bids)[-2])

@mc.mechanism(sale)
def first_price(bids):
    while behave() == "slow" and seconds_left():
        pass
    return pay(bids, max(bids)) if seconds_left() else mc.Unfinished(pay(bids, max(bids)))

to_weigh = mc.mechanism(to_design, name="to-weigh")(lambda bids: pay(bids, 0))
vast = mc.setting(agents=9, types=range(12), value=lambda *given: (behave(), value(*given))[1], outcomes=range(3))

wide = mc.setting(agents=3, types=range(30_000), value=value)
on_a_file = mc.mechanism(wide, name="on-a-file")(second_price)
"""


def was_cut_short(document):
    return any(result["scope"]["cut_short"] and result["cases"] for result in document["results"])


def is_unknown(document):
    return (document["answer"], document["profiles"]) == ("unknown", 12**3)


COMMANDS = {
    "audit sale.py:second_price": was_cut_short,
    "audit sale.py:second_price --jobs 2 --method sampling": was_cut_short,
    "audit sale.py:on_a_file bids.csv": lambda document: document["results"][0]["agents"]["Ana"]["tried"] > 0,
    "check sale.py:second_price --property truthful": was_cut_short,
    "replay witness.json": lambda document: document["results"][0]["scope"]["undecided_cases"] == 1,
    "measure sale.py:second_price --cases 1000000000000": lambda document: document["cut_short"],
    "measure sale.py:to_weigh --worst-case": lambda document: document["cut_short"],
    "prove sale.py:vast truthful no-deficit": lambda document: "This would fit" in document["rests_on"][-1],
    "run sale.py:first_price bids.csv": lambda document: document["outcome"] == [0, [9, 0, 0]],
    "prove sale.py:to_design truthful individually-rational": is_unknown,
    "design sale.py:to_design truthful individually-rational --goal revenue": is_unknown,
}


@pytest.fixture
def behaving(write, cli):
    def behaving(mode, command):
        write("sale.py", SOURCE)
        write("bids.csv", "name,bid\nAna,9\nBo,4\nCy,2\n")
        write("mode", "")
        if "replay" in command:
            assert cli("audit sale.py:first_price bids.csv -o witness.json").status == 1
        write("mode", mode)

    return behaving


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_ends_at_the_cap_with_what_it_has(cli, behaving, command):
    behaving("slow", command)
    assert COMMANDS[command](cli(f"{command} --seconds 1.5 --json").json)


@linux
@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_keeps_the_cap_on_memory(cli, behaving, monkeypatch, command):
    behaving("greedy", command)
    monkeypatch.setenv("MECHCHECK_MEMORY_GB", "0.1")
    ran = cli(command)
    assert ran.status in (2, 3)
    assert "memory" in ran.out + ran.err


@linux
@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_shows_progress_and_saves_what_it_has_on_ctrl_c(behaving, command):
    behaving("slow", command)
    ours, its = os.openpty()
    with start(*command.split(), "-o", "partial.json", stderr=its) as process:
        assert eventually(noted_pids)
        shown = b""
        while len(re.findall(rb"\d cases|profiles|of at most", shown)) < 3:
            shown += os.read(ours, 10_000)
        process.send_signal(signal.SIGINT)
        printed = process.communicate()[0]
    assert (process.returncode, bool(printed)) == (130, True)
    assert COMMANDS[command](json.loads(Path("partial.json").read_text()))
    assert eventually(lambda: all(map(is_gone, noted_pids())))


@pytest.fixture
def ctrl_c():
    """Presses Ctrl-C once a condition holds, as often as asked."""

    def press(condition, times):
        for _ in range(times * eventually(condition)):
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(0.2)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda condition, times=1: threading.Thread(target=press, args=(condition, times)).start()
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_reaches_the_tasks_of_an_executor(behaving, ctrl_c):
    behaving("slow", "audit")
    ctrl_c(noted_pids)
    with concurrent.futures.ThreadPoolExecutor(1) as executor, pytest.raises(Interrupted) as raised:
        mc.audit("sale.py:second_price", executor=executor, jobs=1, method="enumeration")
    (result,) = raised.value.answer
    assert (result.verdict, result.scope.cut_short, result.cases > 0) == ("unrefuted", True, True)


def deaf(_):
    Path(f"{os.getpid()}.pid").touch()
    while True:
        HEARTBEAT.deadline = math.inf
        HEARTBEAT.counts[0] += 1


def test_a_second_ctrl_c_gives_up_the_task_and_keeps_the_answer(write, ctrl_c):
    ctrl_c(noted_pids, times=2)
    with Driver() as driver:
        with driver.holding([1, 2], Workers()):
            answer = driver.call(sum)
            answer = driver.call(deaf)
        with pytest.raises(Interrupted) as raised:
            driver.conclude(answer)
    assert raised.value.answer == 3
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_no_task_begins_after_the_cap_unless_it_winds_up():
    with Driver(seconds=1e-9) as driver, driver.holding([1, 2], Workers()):
        with pytest.raises(Unanswered):
            driver.call(sum)
        driver.wind_up()
        assert driver.call(sum) == 3


def test_a_summary_that_has_no_time_costs_no_outcome(cli, write):
    write("bids.csv", "name,bid\nAna,9\nBo,4\nCy,2\n")
    write("wordy.py", AUCTION + "import time\nsecond_price.summarize = lambda *_: time.sleep(600)")
    ran = cli("run wordy.py:second_price bids.csv --seconds 0.5 -o run.json")
    saved = json.loads(Path("run.json").read_text())
    assert (ran.status, saved["status"], saved["outcome"], saved["left_out"]) == (3, "done", [0, 4], "summary")
    assert "Outcome: (0, 4)" in ran.out


def test_a_draw_that_has_no_time_is_no_finished_run(cli, write):
    write("bids.csv", "name,bid\nAna,9\nBo,4\nCy,2\n")
    slow = "mc.extend.LargeLottery(lambda seed: time.sleep(600))"
    write("drawn.py", AUCTION + f"import time, mechcheck.extend\ndrawn = mc.mechanism(auction)(lambda bids: {slow})")
    ran = cli("run drawn.py:drawn bids.csv --seconds 0.5 --json")
    assert (ran.status, ran.json["status"], ran.json["left_out"]) == (3, "unfinished", "outcome")


@pytest.mark.parametrize(("limit", "advice"), [("--cases 16", "raise --cases"), ("--seconds 1", "raise --seconds")])
def test_an_audit_of_a_file_counts_only_those_searched(cli, write, limit, advice):
    write("bids.csv", "name,bid\n" + "".join(f"P{number},{number}\n" for number in range(200)))
    slow = "lambda bids: time.sleep(0.002) or (bids.index(max(bids)), sorted(bids)[-2])"
    setting = "mc.setting(agents=200, types=range(300), utility=utility)"
    write("many.py", AUCTION + f"import time\nslow = mc.mechanism({setting})({slow})")
    ran = cli(f"audit many.py:slow bids.csv {limit} -o many.json")
    regrets = json.loads(Path("many.json").read_text())["results"][0]["agents"].values()
    searched = sum(each["regret"] is not None for each in regrets)
    assert f"A gain was found for 0 of {searched} agents. {200 - searched} others were not searched." in ran.out
    assert advice in ran.out


def test_a_flaw_of_a_run_that_used_up_its_time_is_still_shown(cli, write):
    write("bids.csv", "name,bid\nAna,9\nBo,4\nCy,2\n")
    setting = "mc.setting(agents=3, types=range(10), utility=utility, outcomes=[(0, 0)])"
    write("slow.py", AUCTION + f"import time\nslow = mc.mechanism({setting})(lambda bids: time.sleep(1.2) or (1, 0))")
    ran = cli("run slow.py:slow bids.csv --seconds 0.5 --json")
    assert (ran.status, ran.result["property"], ran.result["verdict"]) == (1, "feasible", "refuted")


def test_ctrl_c_does_not_wait_for_workers_that_are_slow_to_open(write, ctrl_c):
    class SlowToSend:
        def __reduce__(self):
            Path(f"{os.getpid()}.pid").touch()
            time.sleep(600)

    ctrl_c(noted_pids)
    with Driver() as driver, driver.holding(SlowToSend(), Workers(jobs=2)), pytest.raises(Unanswered):
        driver.call(repr)
    assert driver.interrupted


@linux
def test_a_slow_leak_is_held_to_the_cap_and_costs_no_case(monkeypatch):
    monkeypatch.setenv("MECHCHECK_MEMORY_GB", "0.15")
    hoard = []

    def leaky(bids):
        # New pages: a forked worker would first fill the free heap that it has from pytest, and not grow.
        block = mmap.mmap(-1, 100_000, flags=mmap.MAP_PRIVATE)
        block.write(b"x" * len(block))
        hoard.append(block)
        if len(hoard) > 1600:
            # Memory is looked at ten times a second, and a fast machine would pass both marks in between.
            time.sleep(0.002)
        assert len(hoard) < 3500, "the worker has grown by more than twice the cap"
        return 0

    sale = mc.setting(agents=2, types=mc.reals(0, 1), utility=lambda agent, value, outcome: 0)
    result = mc.audit(mc.mechanism(sale)(leaky), method="sampling", cases=6000)
    assert (result.error, result.verdict) == (None, "unrefuted")
    assert (result.scope.undecided_cases, result.cases >= 6000) == (0, True)
