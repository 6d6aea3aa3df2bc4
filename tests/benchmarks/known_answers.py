"""Ask `prove` and `design` each question with a known answer, or those whose names hold one of the given words.

Each row gives the answer, whether it is certified, and the seconds that it took, its audit included. The
last line gives the most memory that any worker took.
"""

import os
import resource
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from known_questions import KNOWN, PAST_THE_LIMITS


def cpu_seconds() -> float:
    return sum(os.times()[:4])


def main(words: list[str]) -> int:
    wrong = 0
    print(f"{'question':32}{'answer':12}{'certified':11}{'seconds':>8}{'of CPU':>8}")
    for known in [*KNOWN, *PAST_THE_LIMITS]:
        if not words or any(word in known.name for word in words):
            started, cpu_before = time.perf_counter(), cpu_seconds()
            proof = known.ask()
            seconds, cpu = time.perf_counter() - started, cpu_seconds() - cpu_before
            answer = proof.answer if proof.exact_value is None else str(proof.exact_value)
            remark = "" if known.is_met_by(proof) else f"  WRONG: it should be {known.answer}"
            print(f"{known.name:32}{answer:12}{proof.certified!s:11}{seconds:8.1f}{cpu:8.1f}{remark}", flush=True)
            wrong += bool(remark)
    print(f"memory: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 10**6:.2f} GB")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
