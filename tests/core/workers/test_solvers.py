import os
import sys
import time
from pathlib import Path

import pytest

import mechcheck as mc
from mechcheck.extend import call_solver
from processes import is_gone, linux, noted_pids

ONE = mc.setting(agents=1, types=[0], utility=lambda agent, type_, outcome: 0)


def run(solve, seconds, **how):
    return mc.run(mc.mechanism(ONE)(lambda _: [call_solver(solve, **how)]), [0], seconds=seconds)[0]


def overrunning():
    Path(f"{os.getpid()}.pid").touch()
    time.sleep(5)
    return "too late"


@pytest.mark.parametrize("is_large", [False, True])
def test_an_answer_or_a_failure_comes_back(is_large):
    assert run(lambda: 7, 60, is_large=is_large) == 7
    with pytest.raises(Exception, match="division by zero"):
        run(lambda: 1 / 0, 60, is_large=is_large)


def test_a_solver_that_exits_is_not_waited_for():
    with pytest.raises(SystemExit):
        run(sys.exit, None)


def test_a_solver_that_overruns_is_given_up(write):
    assert run(overrunning, 0.2) is None


@linux
def test_a_large_one_does_not_run_on_in_the_callers_process(write):
    assert run(overrunning, 0.5, is_large=True) is None
    assert os.getpid() not in noted_pids()
    assert all(map(is_gone, noted_pids()))
