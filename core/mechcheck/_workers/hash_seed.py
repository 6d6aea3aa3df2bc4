"""The seed of Python's string hashes, which decides the order of a set."""

import functools
import os
import sys
from pathlib import Path

VARIABLE = "PYTHONHASHSEED"
SEEDS = 2**32


def _given_at_start() -> str:
    # Scripts often set the variable while they run, which changes nothing. Linux remembers what it was.
    try:
        entries = os.fsdecode(Path("/proc/self/environ").read_bytes()).split("\0")
    except OSError:
        return os.environ.get(VARIABLE, "")
    return next((entry.partition("=")[2] for entry in entries if entry.startswith(VARIABLE + "=")), "")


@functools.cache
def current() -> int | None:
    """This process's seed, or None if Python chose it at random."""
    if not sys.flags.hash_randomization:
        return 0
    given = "" if sys.flags.ignore_environment else _given_at_start()
    return int(given) if given.isdecimal() and int(given) else None


def environment(seed: int) -> dict[str, str]:
    """The environment of a new process that is to have this seed."""
    return {**os.environ, VARIABLE: str(seed % SEEDS)}
