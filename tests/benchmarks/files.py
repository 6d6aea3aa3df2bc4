"""The time and memory of reading files: python tests/benchmarks/files.py"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import main

MECHCHECK = (sys.executable, "-m", "mechcheck")
READ = """
import sys, time, mechcheck as mc
started = time.perf_counter()
try:
    mc.load("slots", sys.argv[1], capacity=900)
except mc.InputError as error:
    assert "limit" in str(error) and sys.argv[2] == "refused"
print(time.perf_counter() - started, int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) / 1e6)
"""


def measure(write, expected="read"):
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "input").open("w") as file:
            write(file)
        return map(float, subprocess.check_output([sys.executable, "-c", READ, file.name, expected]).split())


def growth():
    def table(people):
        def write(file):
            values = np.c_[np.arange(people), np.random.default_rng(0).random((people, 100)) * 100]
            header = "name," + ",".join(f"slot {number}" for number in range(100))
            np.savetxt(file, values, ["%d", *["%.2f"] * 100], ",", header=header, comments="")

        return write

    (small, small_memory), (large, large_memory) = (measure(table(people)) for people in (10_000, 100_000))
    return (
        f"100,000 × 100 takes {large:.1f} s and {large_memory:.2f} GB: "
        f"{large / small:.1f}× the time and {large_memory / small_memory:.1f}× the memory of a tenth of it"
    )


def refusals():
    lines = {
        "cells": ("name,a\n", "x" + ",1" * 999 + "\n", 60_000),
        "bytes": ("name,a\n", "x" * 9999 + ",1\n", 51_000),
        "rows": ("name,a\n", "a long enough name,1\n" * 1000, 6000),
        "JSON": ('{"values": [', "[1]," * 1000, 60_000),
    }
    measured = {
        limit: tuple(measure(lambda file, c=content: file.writelines([c[0], *[c[1]] * c[2]]), "refused"))
        for limit, content in lines.items()
    }
    return "; ".join(f"{limit} {seconds:.1f} s, {memory:.2f} GB" for limit, (seconds, memory) in measured.items())


def spent(*command):
    """The CPU seconds of a command, with its workers; and the megabytes of the largest of those processes."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3


def listing():
    def choices(draws, places):
        yield "name,first,second,third,fourth,fifth"
        yield from (f"a{number},{','.join(draws.sample(places, 5))}" for number in range(30_000))

    def ranks(draws, places):
        yield f"name,{','.join(places)}"
        for number in range(30_000):
            given = {place: str(rank) for rank, place in enumerate(draws.sample(places, 10), 1)}
            yield f"a{number},{','.join(given.get(place, '') for place in places)}"

    told = []
    for lines in (choices, ranks):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "applicants.csv")
            path.write_text("\n".join(lines(random.Random(0), [f"School {number}" for number in range(100)])))
            run = min(spent(*MECHCHECK, "run", "deferred-acceptance", path, "--set", "capacity=300") for _ in range(3))
            seconds, memory = min(spent(*MECHCHECK, "list", path) for _ in range(3))
        told.append(f"{lines.__name__}: {seconds:.1f} s, {seconds / run[0]:.1f}× the time of run, and {memory:.0f} MB")
    return "30,000 applicants to 100 places; " + "; ".join(told)


def ballots():
    draws, candidates = random.Random(0), [f"Candidate {letter}" for letter in "ABCDE"]
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "ballots.csv").open("w") as file:
            file.write("name,first,second,third,fourth,fifth\n")
            file.writelines(f"v{number},{','.join(draws.sample(candidates, 5))}\n" for number in range(300_000))
        seconds, memory = min(spent(*MECHCHECK, "run", "instant-runoff", file.name) for _ in range(3))
    return f"300,000 ballots of 5 choices take {seconds:.1f} s and {memory:.0f} MB"


if __name__ == "__main__":
    main(growth, refusals, ballots, listing)
