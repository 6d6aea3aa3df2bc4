"""What the tests of supervision share."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from conftest import AUCTION

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and /proc")

NOTE_PID = "open(f'{os.getpid()}.pid', 'w')"
STUCK_IN_C = "re.match('(a+)+$', 'a' * 60 + 'b')"


def with_flaw(write, statement, types="range(10)"):
    source = AUCTION.replace("range(10)", types) + (
        "\nimport os, random, re, sys, time\n"
        '@mc.mechanism(auction, claims=["truthful", "individually-rational"])\n'
        f"def flawed(bids):\n    if bids[0] > 6 and bids[1] == 3:\n        {statement}\n    return second_price(bids)\n"
    )
    return write("flawed.py", source) + ":flawed"


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


def noted_pids():
    return [int(path.stem) for path in Path().glob("*.pid")]


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except OSError:
        return True


def start(*arguments, before="pass", **options):
    """The real program, after a statement. It heeds Ctrl-C even where the tests were started without it."""
    code = f"import signal; signal.signal(2, signal.default_int_handler); {before}; import mechcheck.__main__"
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONHASHSEED"}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": environment} | options
    return subprocess.Popen([sys.executable, "-c", code, *arguments], text=True, **options)
