"""What the benchmarks share. Each keeps to one core, and compares two things in one run."""

import os
import sys
import time

CORES = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()


def use_cores(count):
    if CORES:
        os.sched_setaffinity(0, sorted(CORES)[-count:])


def best_of(repeats, work):
    """The least time of several, and the last result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def main(*benchmarks):
    """Run those named on the command line, or all."""
    for benchmark in benchmarks:
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            use_cores(1)
            print(f"{benchmark.__name__}: {benchmark()}", flush=True)
