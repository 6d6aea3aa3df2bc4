"""The zoo's score at the usual budget: python tests/benchmarks/zoo_score.py [SEEDS]"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mechcheck as mc

sys.path.insert(0, str(Path(__file__).parents[1]))
from zoo.everything import ZOO


def audit(job):
    entry, seed = ZOO[job[0]], job[1]
    started = time.perf_counter()
    result = mc.audit(entry.mechanism, entry.property, seed=seed)
    seconds = time.perf_counter() - started
    right = result.verdict in (("verified", "unrefuted") if entry.holds else ("refuted",))
    if not right:
        print(f"{entry}, seed {seed}: {result.verdict}. {result.witness and result.witness.reason}", flush=True)
    return entry.holds, right, seconds, str(entry)


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 5)
    with ProcessPoolExecutor() as pool:
        runs = list(pool.map(audit, [(place, seed) for place in range(len(ZOO)) for seed in seeds]))
    print(f"{len({entry.mechanism for entry in ZOO})} mechanisms, {len(ZOO)} known answers, {len(seeds)} seeds")
    for holds, word in ((False, "flaws found"), (True, "sound claims left alone")):
        own = [run for run in runs if run[0] == holds]
        slowest = ", ".join(f"{name} {seconds:.1f} s" for _, _, seconds, name in sorted(own, key=lambda r: -r[2])[:3])
        print(f"{word}: {sum(run[1] for run in own)} of {len(own)}; slowest: {slowest}")
