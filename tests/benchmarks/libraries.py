"""The findings in published libraries, again: python tests/benchmarks/libraries.py [SEEDS]

For each library that is installed, this searches with its wrapper at the usual budget, and then calls the library on
the input of docs/explanation/findings.md without mechcheck. It exits 1 if either no longer shows the finding.
"""

import importlib.metadata
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
PATIENCE = 60
"""Seconds after which a direct call has hung."""


class Finding(NamedTuple):
    package: str
    version: str
    audit: str
    """The arguments of `mechcheck audit`."""
    direct: str
    """A program that calls the library alone."""
    shows: str
    """In what that program prints."""
    error: str = ""
    """In the search's error, where the finding is a crash or a hang."""


TRADING = """from matching_algorithms import top_trading_cycles
schools = {{name: {{"priorities": ["Ana", "Bo"], "capacity": seats}} for name, seats in {}.items()}}
print(top_trading_cycles(dict.fromkeys(["Ana", "Bo"], list(schools)), schools))"""
PREF_VOTING = "from pref_voting.profiles import Profile\nfrom pref_voting.voting_methods import *\n"

FINDINGS = [
    Finding(
        "apportionment",
        "1.0",
        "wrap_apportionment.py --property wrap_apportionment.py:concordant",
        """from apportionment.methods import compute
print([compute(method, [2, 2, 3], 2) for method in ("largest_remainder", "adams", "huntington", "dean")])""",
        str([[1, 1, 0]] * 4),
    ),
    Finding(
        "fairpyx",
        "0.1",
        "wrap_fairpyx.py --property optimal",
        """import fairpyx
print(fairpyx.divide(fairpyx.algorithms.utilitarian_matching, valuations={"Ana": {"A": 1}}), flush=True)
fairpyx.divide(fairpyx.algorithms.utilitarian_matching, valuations={"Ana": {"A": 0.1}})""",
        "{'Ana': ['A']}\nhung",
        error="networksimplex.py",
    ),
    Finding(
        "matching-algorithms",
        "0.1.0",
        "wrap_matching_algorithms.py --property pareto-efficient --keep-going",
        TRADING.format({"A": 2, "B": 1}),
        "{'Ana': 'A', 'Bo': 'B'}",
    ),
    Finding(
        "matching-algorithms",
        "0.1.0",
        "wrap_matching_algorithms.py --property feasible",
        TRADING.format({"A": 1}),
        "KeyError: 'Bo'",
        error="KeyError",
    ),
    Finding(
        "pabutools",
        "1.2.3",
        "wrap_pabutools.py --property optimal",
        """from pabutools.election import *
from pabutools.fractions import frac
from pabutools.rules import max_additive_utilitarian_welfare
a, b = Project("A", frac(1, 4)), Project("B", 1)
profile = ApprovalProfile([ApprovalBallot([a]), ApprovalBallot([a, b])])
print(max_additive_utilitarian_welfare(Instance([a, b], 1), profile, Cost_Sat))""",
        "[A]",
    ),
    Finding(
        "pref_voting",
        "1.18.2",
        "wrap_pref_voting.py:top-cycle --property pareto-efficient",
        PREF_VOTING + "print(top_cycle.properties.pareto_dominance, top_cycle(Profile([[0, 1, 2], [1, 2, 0]])))",
        "True [0, 1, 2]",
    ),
    Finding(
        "pref_voting",
        "1.18.2",
        "wrap_pref_voting.py:covering --property condorcet",
        PREF_VOTING
        + """profile = Profile([[0, 1, 2], [0, 1, 2], [1, 2, 0]])
print(weighted_covering.properties.condorcet_winner, profile.condorcet_winner(), weighted_covering(profile))""",
        "True 0 [0, 1]",
    ),
    Finding(
        "prtpy",
        "0.8.3",
        "wrap_prtpy.py --property optimal",
        """from prtpy import partition, partitioning
for rule in (partitioning.rnp, partitioning.dp):
    print(sorted(map(sum, partition(rule, 4, [2, 2, 2, 3, 3, 6, 8]))))""",
        "[5, 6, 7, 8]\n[6, 6, 6, 8]",
    ),
    Finding(
        "prtpy",
        "0.8.3",
        "wrap_prtpy_packing.py --property optimal",
        """from prtpy import out, pack, packing
problem = packing.bin_completion, 7, [2, 2, 2, 2, 3, 3]
print(pack(*problem, outputtype=out.BinCount), pack(*problem))""",
        "3 [[3, 2, 2], [3, 2, 2]]",
    ),
    Finding(
        "socialchoicekit",
        "1.0.0",
        "wrap_socialchoicekit_weights.py --property optimal --keep-going",
        """import numpy as np
from socialchoicekit.deterministic_allocation import MaximumWeightMatching
print(MaximumWeightMatching(zero_indexed=True).scf(np.array([[3.0, 1.0], [1.0, 0.0]])))""",
        "[1 0]",
    ),
    Finding(
        "socialchoicekit",
        "1.0.0",
        "wrap_socialchoicekit.py --property feasible --keep-going",
        """import numpy as np
from socialchoicekit.deterministic_matching import GaleShapley
from socialchoicekit.profile_utils import StrictProfile
sides = StrictProfile.of(np.array([[1], [1]])), StrictProfile.of(np.array([[1, 2]]))
print(len(GaleShapley(resident_oriented=False).scf(*sides, np.array([1]))), "admitted")""",
        "2 admitted",
    ),
    Finding(
        "votekit",
        "3.5.0",
        "wrap_votekit.py --property pareto-efficient",
        """from votekit import RankBallot, RankProfile
from votekit.elections import Schulze
ballots = [RankBallot(ranking=[{name} for name in ballot]) for ballot in ("BAC", "CBA")]
print(Schulze(RankProfile(ballots=ballots, candidates=("A", "B", "C"))).get_elected())""",
        "(frozenset({'A'}),)",
    ),
]


def search(finding, seed):
    """How many cases the search took to find it, or None."""
    command = [sys.executable, "-m", "mechcheck", "audit", *finding.audit.split(), "--json", "--seed", str(seed)]
    ran = subprocess.run(command, cwd=EXAMPLES, capture_output=True, text=True)
    if not ran.stdout:
        sys.exit(ran.stderr)
    (result,) = json.loads(ran.stdout)["results"]
    is_found = finding.error in (result["error"] or "") if finding.error else result["verdict"] == "refuted"
    return result["cases"] if is_found else None


def call_directly(finding):
    command, environment = [sys.executable, "-c", finding.direct], {**os.environ, "PYTHONHASHSEED": "0"}
    try:
        ran = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired as late:
        return (late.stdout or b"").decode() + "hung"
    return ran.stdout + ran.stderr


def main(seeds):
    failures = 0
    for finding in FINDINGS:
        try:
            version = importlib.metadata.version(finding.package)
        except importlib.metadata.PackageNotFoundError:
            print(f"skipped, for want of {finding.package}=={finding.version}")
            continue
        cases = [search(finding, seed) for seed in range(seeds)]
        is_confirmed = finding.shows in call_directly(finding)
        failures += None in cases or not is_confirmed
        found = ", ".join("MISSED" if count is None else f"{count:,}" for count in cases)
        direct = "confirmed directly" if is_confirmed else "NOT CONFIRMED"
        print(f"{finding.package} {version}, {finding.audit}: cases until found {found}; {direct}", flush=True)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 1))
