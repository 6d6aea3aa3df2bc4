"""Tables 2.1 to 2.5 and Figures 2.1 and 2.2 of Lee's dissertation, computed afresh."""

import itertools

import mechcheck as mc

PEOPLE, CHANCES = (2, 4, 6, 10, 15), (0.8, 0.5, 0.2)
EFFICIENCY_TABLES = {
    "2.2": (1, "linear:2"),
    "2.3": (0.7, "linear:2"),
    "2.4": (0.7, "time-averse:2"),
    "2.5": (0.7, "inconvenience-averse:1.1"),
}


def poll(people, chance, options, threshold=1, cost="linear:2"):
    return mc.instance("batched-poll", [[chance] * options] * people, threshold=threshold, cost=cost)


def efficiency(*arguments):
    """The least expected cost, as a share of the cost of floating everything at once."""
    best, plain = (mc.run(name, poll(*arguments))["expected_cost"] for name in ("b-doodle", "all-at-once"))
    return best / plain


def turning_point(people, chance):
    """The fewest options, up to 300, at which one round is not the best plan."""
    low, high = 1, 2
    # Most answers are small and large polls are slow, so double before halving.
    while high <= 300 and not efficiency(people, chance, high) < 1 - 1e-12:
        low, high = high, 301 if high == 300 else min(300, 2 * high)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if efficiency(people, chance, middle) < 1 - 1e-12 else (middle, high)
    return high if high <= 300 else ">300"


def tables():
    found = {"2.1": [[turning_point(people, chance) for people in PEOPLE] for chance in CHANCES]}
    for name, facts in EFFICIENCY_TABLES.items():
        found[name] = [[efficiency(people, chance, 15, *facts) for people in PEOPLE] for chance in CHANCES]
    return found


if __name__ == "__main__":
    for name, rows in tables().items():
        print(f"Table {name}, for {PEOPLE} people")
        for chance, row in zip(CHANCES, rows, strict=True):
            print(f"  p = {chance}:", *(f"{entry:.3f}" if isinstance(entry, float) else entry for entry in row))
    plan, failure = mc.run("b-doodle", poll(4, 0.8, 6, cost="linear:3")), 1 - 0.8**4
    print("Figure 2.1: the 32 plans, with time and inconvenience; * marks the frontier")
    for cuts in itertools.product((False, True), repeat=5):
        starts = [0, *itertools.compress(range(1, 6), cuts)]
        sizes = [end - start for start, end in itertools.pairwise([*starts, 6])]
        floated = sum(failure**start * size for start, size in zip(starts, sizes, strict=True))
        mark = "*" * any(point["sizes"] == sizes for point in plan["frontier"])
        print(f"  {sizes}: {sum(failure**start for start in starts):.3f} {floated:.3f} {mark}")
    print(f"Figure 2.2: the optimum is {list(map(len, plan['batches']))}, at {plan['expected_cost']:.5f}")
