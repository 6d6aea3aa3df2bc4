"""The speed of mechanisms: python tests/benchmarks/mechanisms.py [NAME...]. Needs POT and ortools.

Both sides start from data in memory, and ours includes building the instance unless a line says otherwise.
"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import best_of, main

import mechcheck as mc


def values(kind, agents, slots):
    dice = np.random.default_rng(0)
    if kind == "uniform":
        return dice.random((agents, slots))
    ranks = dice.permuted(np.tile(np.arange(slots), (agents, 1)), axis=1)
    return dice.integers(1, 4, (agents, 1)) * 0.65**ranks


def imppress(table, capacity, length=None):
    return mc.run("imppress", mc.instance("slots", values=table, capacity=capacity, length=length))


def linear_programs():
    from scipy import sparse
    from scipy.optimize import linprog

    def welfare(table):
        agents, slots = table.shape
        limits = sparse.vstack(
            [sparse.kron(sparse.eye(agents), np.ones(slots)), sparse.hstack([sparse.eye(slots)] * agents)]
        )
        return -linprog(-table.ravel(), limits, [1] * agents + [28] * slots, bounds=(0, 1), method="highs").fun

    table = values("tied", 371, 14)
    slow, (best, *rest) = best_of(1, lambda: [welfare(table), *(welfare(np.delete(table, a, 0)) for a in range(371))])
    ours, outcome = best_of(20, lambda: imppress(table, 28))
    assert np.isclose(outcome["welfare"], best) and np.isclose(
        sum(outcome["payments"].values()), sum(rest) - 370 * best
    )
    return f"371 × 14 takes {ours * 1000:.1f} ms against {slow:.1f} s: {slow / ours:.0f}× faster"


def by_min_cost_flow(table, capacity, lengths):
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    agents, slots = table.shape
    flow, sink, everyone = SimpleMinCostFlow(), agents + slots, np.arange(agents)
    add = flow.add_arcs_with_capacity_and_unit_cost
    costs = -np.rint(table.ravel() * 1e9).astype(np.int64)
    add(np.repeat(everyone, slots), np.tile(agents + np.arange(slots), agents), np.ones(table.size, int), costs)
    add(np.arange(sink), np.full(sink, sink), np.r_[lengths, [capacity] * slots], np.zeros(sink, int))
    flow.set_nodes_supplies(np.r_[everyone, sink], np.r_[lengths, -lengths.sum()])
    assert flow.solve() == flow.OPTIMAL
    return -flow.optimal_cost() / 1e9


def by_transport(table, capacity):
    import ot

    agents, slots = table.shape
    costs, room = np.c_[-table, np.zeros(agents)], np.r_[[float(capacity)] * slots, agents - capacity * slots]
    return -(ot.emd(np.ones(agents), room, costs - costs.min(), numItermax=10**10) * costs).sum()


def large_allocation():
    lines = []
    for kind in ("tied", "uniform"):
        table = values(kind, 100_000, 100)
        ours, outcome = best_of(3, lambda table=table: imppress(table, 900))
        pot = best_of(1, lambda table=table: by_transport(table, 900))
        flow = best_of(1, lambda table=table: by_min_cost_flow(table, 900, np.ones(100_000, int)))
        assert np.allclose([pot[1], flow[1]], outcome["welfare"])
        lines.append(
            f"{kind} {ours:.2f} s, POT {pot[0]:.1f} s, OR-tools {flow[0]:.1f} s: {min(pot[0], flow[0]) / ours:.1f}×"
        )
    return "; ".join(lines)


def from_a_file():
    """Decimals to six places, loaded from a CSV beforehand; and again with some slots far more popular than others."""
    lines, header = [], "name," + ",".join(f"slot {number}" for number in range(100))
    for kind, popularity in (("even", 1), ("uneven", np.linspace(0.5, 1.5, 100))):
        table = np.round(values("tied", 100_000, 100) * popularity, 6)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "values.csv")
            np.savetxt(path, np.c_[np.arange(100_000), table], ["%d", *["%.6f"] * 100], ",", header=header, comments="")
            requests = mc.load("slots", path, capacity=900)
        ours, outcome = best_of(5, lambda requests=requests: mc.run("imppress", requests))
        pot, welfare = best_of(3, lambda table=table: by_transport(table, 900))
        assert np.isclose(welfare, outcome["welfare"])
        lines.append(f"{kind} {ours:.2f} s, POT {pot:.1f} s: {pot / ours:.1f}×")
    return "; ".join(lines)


def large_memory():
    code = "import mechanisms as m; m.imppress(m.values('tied', 100_000, 100), 900)"
    code += "; print(open('/proc/self/status').read())"
    status = subprocess.check_output([sys.executable, "-c", code], cwd=sys.path[0], text=True)
    return f"{int(status.partition('VmHWM:')[2].split()[0]) / 1e6:.2f} GB at 100,000 × 100"


def divisible():
    lines, lengths = [], np.random.default_rng(1).integers(1, 4, 10_000)
    for kind in ("tied", "uniform"):
        table = values(kind, 10_000, 50)
        ours, outcome = best_of(3, lambda table=table: imppress(table, 360, lengths))
        peer, welfare = best_of(3, lambda table=table: by_min_cost_flow(table, 360, lengths))
        assert np.isclose(outcome["welfare"], welfare)
        lines.append(f"{kind} {ours:.2f} s against {peer:.2f} s: {ours / peer:.1f}× its time")
    return "; ".join(lines)


def votes(count, forms, seed=0):
    dice = random.Random(seed)

    def cell(form):
        low, high = sorted(dice.randint(1, count // (1 if form == "up" else 3)) for _ in range(2))
        return "" if dice.random() < 0.3 else {"up": f"{low}+", "down": f"<={high}", "range": f"{low}..{high}"}[form]

    return [{f"option {place}": cell(form) for place, form in enumerate(forms)} for _ in range(count)]


def scaling():
    """Without building the instance."""

    def poll(setting):
        return lambda n: mc.instance(setting, np.random.default_rng(0).uniform(0.99, 1, (n // 100, 1000)))

    def party(setting, forms, **more):
        return lambda n: mc.instance(setting, votes(n, forms), **more)

    builders = {
        "b-doodle": lambda n: mc.instance(
            "batched-poll", np.random.default_rng(0).random((n // 100, n // 100)), threshold=0.5
        ),
        "inspection-optimal": poll("inspection"),
        "stable-schedule": party("schedule", ["range"] * 5),
        "increasing-schedule": party("schedule", ["up"] * 5),
        "gasp-single": party("activities", ["range"]),
        "gasp-single-nash": party("activities", ["range"]),
        "gasp-greedy": party("activities", ["range"], copies="unlimited"),
        "gasp-copies": party("activities", ["down"] * 2, copies=[4, 1]),
        "gasp-nash": party("activities", ["down", "up"] * 2, copies=2),
        "gasp-weak-core": party("activities", ["range"] * 4, copies=2),
        # Its time is n to the power of the number of groups, times a flow, so it gets a hundredth of the agents.
        "gasp-flow": lambda n: party("activities", ["range"] * 2)(n // 100),
    }
    lines = []
    for name, build in builders.items():
        small, large = (best_of(2, lambda i=i, name=name: mc.run(name, i))[0] for i in map(build, (10_000, 100_000)))
        lines.append(f"\n  {name}: {large:.2f} s, {large / small:.0f}× the time at a tenth of the size")
    return "".join(lines)


def by_cp_sat(ranges, count, seconds):
    from ortools.sat.python import cp_model

    model, seats = cp_model.CpModel(), [[] for _ in range(count)]
    for column in zip(*ranges, strict=True):
        at_least = [model.new_bool_var("") for _ in range(max(span[1] for span in column if span) + 2)]
        model.add(at_least[-1] == 0)
        for size in range(1, len(at_least) - 1):
            model.add_implication(at_least[size + 1], at_least[size])
        members = {agent: model.new_bool_var("") for agent, span in enumerate(column) if span}
        for agent, seat in members.items():
            model.add(seat <= at_least[column[agent][0]] - at_least[column[agent][1] + 1])
            seats[agent].append(seat)
        model.add(sum(members.values()) == sum(at_least[1:]))
    for own in seats:
        model.add_at_most_one(own)
    model.maximize(sum(seat for own in seats for seat in own))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    solver.parameters.linearization_level = 2
    solver.solve(model)
    return int(solver.objective_value)


def gasp_max():
    lines = []
    for seed in range(2):
        dice = random.Random(seed)
        ranges = [
            [
                (low := dice.randint(1, 80), low + dice.randint(10, 60)) if dice.random() < 0.15 else None
                for _ in range(20)
            ]
            for _ in range(1000)
        ]
        cells = [{str(place): span and "{}..{}".format(*span) for place, span in enumerate(row)} for row in ranges]
        peer = by_cp_sat(ranges, 1000, 10)
        seconds, answer = best_of(
            1, lambda cells=cells: mc.run("gasp-max", mc.instance("activities", cells), seconds=10)
        )
        best, bound = (answer.best, answer.bound) if isinstance(answer, mc.Unfinished) else (answer, "optimal")
        lines.append(f"{1000 - len(best['unassigned'])} placed (bound {bound}) in {seconds:.1f} s against {peer}")
    return "; ".join(lines)


if __name__ == "__main__":
    main(linear_programs, large_allocation, from_a_file, large_memory, divisible, scaling, gasp_max)
