"""The experiments of sections 7.1, 7.2 and 7.4 of Lall, Shakya and Nath. All the data here is synthetic."""

import itertools
import sys
import time
from statistics import mean

import numpy as np

import mechcheck as mc

DECAY = 0.65
RUSH = {17: 38.00, 18: 48.63, 19: 52.83}
HOURS = range(7, 21)


def preferences(dice, people, slots):
    """Each person's importance, her rank of each slot from 0, and her values."""
    levels, ranks = dice.integers(1, 4, people), dice.permuted(np.tile(np.arange(slots), (people, 1)), axis=1)
    return levels, ranks, levels[:, None] * DECAY**ranks


def priority_and_delay():
    dice, served = np.random.default_rng(0), {level: [] for level in (3, 2, 1)}
    for people, _ in itertools.product(range(2, 23), range(100)):
        levels, ranks, values = preferences(dice, people, 5)
        outcome = mc.run("imppress", mc.instance("slots", values, capacity=4))
        for level, own, slots, delay in zip(
            levels, ranks, outcome["assignment"].values(), outcome["payments"].values(), strict=True
        ):
            served[level] += [(own[int(slot) - 1] + 1, delay) for slot in slots]
    for level, pairs in served.items():
        choices, delays = zip(*pairs, strict=True)
        print(f"7.1, importance {level}: mean choice {np.mean(choices):.2f}, mean delay {mean(delays):.3f}")


def store():
    """A stand-in for the store: Poisson arrivals at the paper's means. Slots nearer her own hour are better."""
    dice, quiet = np.random.default_rng(0), (26.5 * len(HOURS) - sum(RUSH.values())) / (len(HOURS) - len(RUSH))
    visits = [(day, hour) for day in range(31) for hour in HOURS for _ in range(dice.poisson(RUSH.get(hour, quiet)))]
    nearness = np.abs(np.array(HOURS) - np.array(visits)[:, 1:]) + dice.random((len(visits), len(HOURS))) / 2
    values = dice.integers(1, 4, (len(visits), 1)) * DECAY ** nearness.argsort(1).argsort(1)
    before = sum(hour in RUSH for _, hour in visits)
    for capacity in (24, 30):
        month = mc.instance("slots", values, capacity=capacity, options=list(HOURS), period=[day for day, _ in visits])
        outcome = mc.run("imppress", month)
        in_month = [
            slots[0] for name, slots in outcome["assignment"].items() if slots and outcome["periods"][name] < 31
        ]
        fall = 1 - sum(int(slot) in RUSH for slot in in_month) / before
        dropped = len(outcome["dropped"]) / len(visits)
        print(f"7.2 (synthetic), capacity {capacity}: the rush hours fall by {fall:.0%}, and {dropped:.1%} are dropped")


def contiguous_requests(dice, slots):
    values = preferences(dice, 6, slots)[2]
    return mc.instance("contiguous-slots", values, capacity=5, length=dice.integers(1, slots + 1, 6))


def approximation():
    dice = np.random.default_rng(0)
    ratios = [
        mean(mc.run("contiguous-vcg", each)["welfare"] / mc.run("maa", each)["welfare"] for each in requests)
        for requests in ([contiguous_requests(dice, slots) for _ in range(100)] for slots in range(3, 9))
    ]
    print(
        f"7.4: the optimum is {mean(ratios):.2f} times MAA's welfare ({min(ratios):.2f} to {max(ratios):.2f} by size)"
    )


def timing():
    def exhaustive(requests):
        choices = [
            [(0, ()), *((v, range(s, s + n)) for s, v in enumerate(row) if v)]
            for row, n in zip(requests.types, requests.jobs, strict=True)
        ]
        slots = range(len(requests.options))
        fitting = (c for c in itertools.product(*choices) if all(sum(s in held for _, held in c) <= 5 for s in slots))
        return max(sum(value for value, _ in chosen) for chosen in fitting)

    dice, seconds = np.random.default_rng(0), []
    requests = [contiguous_requests(dice, slots) for slots in range(3, 9) for _ in range(100)]
    for solve in (exhaustive, lambda each: mc.run("maa", each)):
        started = time.perf_counter()
        list(map(solve, requests))
        seconds.append(time.perf_counter() - started)
    print(f"7.4: MAA takes {1 - seconds[1] / seconds[0]:.1%} less time than trying every schedule")


if __name__ == "__main__":
    for experiment in [timing] if "--timing" in sys.argv else [priority_and_delay, store, approximation]:
        experiment()
