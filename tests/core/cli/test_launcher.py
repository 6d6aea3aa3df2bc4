"""The real program, in processes of its own."""

import json
import os
import signal
from pathlib import Path

import pytest

from conftest import AUCTION
from processes import NOTE_PID, STUCK_IN_C, eventually, is_gone, linux, noted_pids, start, with_flaw

pytestmark = linux


@pytest.mark.parametrize(
    ("statement", "message"),
    [("time.sleep(100)", "hung (bad.py, line 2)"), ("os._exit(0)", "ended the process, with exit status 0")],
)
def test_a_file_that_fails_on_import_gets_a_named_error(write, statement, message):
    write("bad.py", f"import os, time\n{statement}")
    process = start("audit", "bad.py", before="import mechcheck._workers.imports as i; i._USUAL_SECONDS = 1")
    out, err = process.communicate()
    assert (process.returncode, out) == (2, "")
    assert err.startswith(f"error: importing bad.py {message}")


def test_a_noisy_wandering_file_spoils_no_result(write):
    noise = """
import atexit, ctypes, os
ctypes.CDLL(None).puts(b"from C")
atexit.register(print, "at exit")
print("hash seed", os.environ["PYTHONHASHSEED"])
os.mkdir("elsewhere")
os.chdir("elsewhere")

@mc.mechanism(auction)
def noisy(bids):
    os.write(1, b"" if any(bids) else b"in a call")
    return second_price(bids)
"""
    write("noisy.py", AUCTION + noise)
    process = start("audit", "noisy.py:noisy", "--json", "--seed=7", "-o", "out.json", preexec_fn=lambda: os.close(0))
    out, err = process.communicate()
    assert (process.returncode, json.loads(out)["results"][0]["verdict"]) == (0, "verified")
    assert Path("out.json").read_text() == out.replace(f"{Path.cwd()}/", "")
    assert all(text in err for text in ("from C", "at exit", "in a call", "hash seed 7"))


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_a_closed_pipe_is_not_taken_for_refuted(write, form):
    reading, writing = os.pipe()
    os.close(reading)
    process = start("audit", "auction.py:second_price", *form, stdout=writing)
    os.close(writing)
    assert (process.communicate()[1], process.returncode) == ("", 141)


@pytest.mark.parametrize(("how", "jobs"), [(signal.SIGKILL, "1"), (signal.SIGTERM, "2")])
def test_nothing_is_left_of_a_program_that_is_killed(write, how, jobs):
    with start("audit", with_flaw(write, f"{NOTE_PID}; {STUCK_IN_C}"), "--jobs", jobs) as process:
        assert eventually(noted_pids)
        process.send_signal(how)
    assert eventually(lambda: all(map(is_gone, noted_pids())))


def test_ctrl_c_prints_what_was_covered_and_leaves_nothing(write):
    target = with_flaw(write, f"{NOTE_PID}; time.sleep(100)")
    with start("check", "flawed.py:second_price", target) as process:
        assert eventually(noted_pids)
        process.send_signal(signal.SIGINT)
        out = process.communicate()[0]
    assert (process.returncode, out.count("verified"), "Interrupted" in out) == (130, 3, True)
    assert eventually(lambda: all(map(is_gone, noted_pids())))


@linux
@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("audit flawed.py:flawed", 0, "verified"),
        ("audit flawed.py:flawed --jobs 2", 0, "verified"),
        ("run flawed.py:flawed bids.csv", 0, "Outcome"),
        ("audit no-such-thing", 2, ""),
        ("audit --no-such-flag", 2, ""),
    ],
)
def test_a_full_standard_error_changes_nothing(write, line, status, words):
    with_flaw(write, "print('a line for the log')")
    write("bids.csv", "name,bid\nAna,9\nBo,3\nCy,2\n")
    with open("/dev/full", "w") as full:
        process = start(*line.split(), stderr=full)
        assert (words in process.communicate()[0], process.returncode) == (True, status)
