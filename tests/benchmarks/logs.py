"""The time to audit a log of auctions, and its gains' errors: python tests/benchmarks/logs.py [AUCTIONS...]"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BIDDERS, NAMES = 5, 40


def auctions(count):
    rng = random.Random(count)
    return {
        f"a{number}": {f"b{name}": round(rng.uniform(1, 100), 2) for name in rng.sample(range(NAMES), BIDDERS)}
        for number in range(count)
    }


def best_gain(mechanism, bids):
    """A first-price winner can come down to the second bid."""
    first, second = sorted(bids.values(), reverse=True)[:2]
    return first - second if mechanism == "first-price" else 0


def audit(mechanism, path):
    """The result of the command with its default options, and its seconds by the clock and of CPU."""
    command = [sys.executable, "-m", "mechcheck", "audit", mechanism, path, "--set", "group=auction", "--json"]
    started, before = time.monotonic(), os.times()
    output = subprocess.run(command, capture_output=True, check=False).stdout
    seconds, after = time.monotonic() - started, os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return json.loads(output)["results"][0], seconds, cpu


def main(counts):
    for count in counts:
        log = auctions(count)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "log.csv")
            rows = (f"{label},{name},{bid}\n" for label, bids in log.items() for name, bid in bids.items())
            path.write_text("auction,bidder,bid\n" + "".join(rows))
            for mechanism in ("first-price", "second-price") if count <= 1000 else ("first-price",):
                result, seconds, cpu = audit(mechanism, path)
                found = {label: group["largest_gain"] or 0 for label, group in result["groups"].items()}
                error = max(abs(found[label] - best_gain(mechanism, bids)) for label, bids in log.items())
                print(
                    f"{mechanism}, {count:,} auctions: {seconds:.1f} s, {cpu:.1f} s of CPU, {result['cases']:,} cases, "
                    f"{result['verdict']}, cut short: {result['scope']['cut_short']}, largest error {error:.1g}",
                    flush=True,
                )


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])) or [1000, 10_000])
