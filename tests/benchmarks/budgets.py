"""The speed of rules for budgets and committees: python tests/benchmarks/budgets.py [NAME...]. Needs pabutools."""

import tempfile
import time
from pathlib import Path

import numpy as np
from timing import main

import mechcheck as mc


def city(voters, projects, approved):
    """A Pabulib file: projects differ in cost and in appeal, and the budget is a third of their total cost."""
    dice = np.random.default_rng(0)
    costs, appeal = dice.integers(10_000, 1_000_000, projects), dice.lognormal(0, 0.7, projects)
    approves = dice.random((voters, projects)) < appeal * approved / appeal.sum()
    lines = ["META", "key;value", f"budget;{costs.sum() // 3}", "vote_type;approval", "PROJECTS", "project_id;cost"]
    lines += [f"{project:03};{cost}" for project, cost in enumerate(costs)]
    lines += ["VOTES", "voter_id;vote"]
    lines += [f"{voter};{','.join(f'{p:03}' for p in np.flatnonzero(row))}" for voter, row in enumerate(approves)]
    return "\n".join(lines)


def timed(work):
    started = time.process_time()
    result = work()
    return time.process_time() - started, result


def ours(text):
    """The seconds to read a file and to count it, and the winners."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "city.pb").write_text(text)
        reading, election = timed(lambda: mc.load("committee", path, completion="none"))
    counting, outcome = timed(lambda: mc.run("equal-shares", election))
    return reading, counting, outcome["winners"]


def equal_shares():
    told = []
    for approved in (8, 40):
        reading, counting, winners = ours(city(100_000, 150, approved))
        told.append(f"{approved} approvals each: {reading:.1f} s to read, {counting:.1f} s to fund {len(winners)}")
    return "100,000 × 150; " + "; ".join(told)


def pabutools():
    from pabutools.election import Cost_Sat
    from pabutools.election.pabulib import parse_pabulib_from_string
    from pabutools.rules import method_of_equal_shares

    text = city(100_000, 150, 8)
    _, counting, winners = ours(text)
    instance, profile = parse_pabulib_from_string(text)
    theirs, funded = timed(lambda: method_of_equal_shares(instance, profile, sat_class=Cost_Sat))
    assert sorted(project.name for project in funded) == winners
    return f"100,000 × 150 takes {counting:.2f} s against {theirs:.1f} s: {theirs / counting:.0f}× faster"


if __name__ == "__main__":
    main(equal_shares, pabutools)
