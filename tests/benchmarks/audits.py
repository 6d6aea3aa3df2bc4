"""The speed of audits: python tests/benchmarks/audits.py [NAME...]. Needs mechaudit==0.1.0 and pref_voting."""

import itertools
import random
import resource
import subprocess
import sys
import time

import numpy as np
from timing import best_of, main, use_cores

import mechcheck as mc


def utility(agent, value, outcome):
    winner, price = outcome
    return value - price if agent == winner else 0


def second_price(bids):
    return bids.index(max(bids)), sorted(bids)[-2]


def audit(agents, values, function=second_price, **options):
    mechanism = mc.mechanism(mc.setting(agents=agents, types=range(values), utility=utility))(function)
    result = mc.audit(mechanism, cases=values**agents, **options)
    assert (result.verdict, result.cases) == ("verified", values**agents)


def bare_loop():
    def loop():
        for profile in itertools.product(range(16), repeat=5):
            second_price(profile)

    # In turns, so that a busy spell of the machine slows both sides alike.
    turns = [[best_of(1, work)[0] for work in (loop, lambda: audit(5, 16))] for _ in range(9)]
    (bare, ours), tenfold = map(min, zip(*turns, strict=True)), best_of(2, lambda: audit(5, 25))[0]
    return (
        f"5 × 16 takes {ours:.2f} s, {ours / bare:.2f}× the loop's {bare:.2f} s; "
        f"{(25 / 16) ** 5:.1f}× the profiles take {tenfold / ours:.1f}× the time"
    )


def in_arrays(agents, values):
    def utilities(agent, values, outcomes):
        winners, prices = outcomes
        return np.where(winners == agent, values - prices, 0)

    @mc.mechanism(mc.setting(agents=agents, types=range(values), utility=utilities, batched=True))
    def second_prices(bids):
        return bids.argmax(axis=1), np.sort(bids, axis=1)[:, -2]

    result = mc.audit(second_prices)
    assert (result.verdict, result.cases) == ("verified", values**agents)


def batched():
    def loop():
        for profile in itertools.product(range(13), repeat=6):
            second_price(profile)

    turns = [[best_of(1, work)[0] for work in (loop, lambda: in_arrays(6, 13))] for _ in range(5)]
    bare, ours = map(min, zip(*turns, strict=True))
    large = best_of(1, lambda: in_arrays(6, 22))[0]
    peak = 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return (
        f"6 × 13 takes {ours:.2f} s, {ours / bare:.2f}× the loop's {bare:.2f} s; the {22**6:,} profiles of 6 × 22, "
        f"{(22 / 13) ** 6:.1f}× as many, take {large / ours:.1f}× the time and {peak / 1e9:.2f} GB"
    )


def empty_subclass():
    from mechcheck.extend import Deviation

    class Unchanged(Deviation):
        name = "unchanged"

    turns = [[best_of(1, lambda p=p: audit(5, 16, property=p))[0] for p in ("truthful", Unchanged())] for _ in range(5)]
    parent, child = map(min, zip(*turns, strict=True))
    return f"5 × 16 takes {child:.2f} s, {child / parent:.2f}× the {parent:.2f} s of `truthful`"


def memory():
    def peak(values):
        code = f"import audits, resource; audits.audit(5, {values}); print(resource.getrusage(-1).ru_maxrss)"
        return 1024 * int(subprocess.check_output([sys.executable, "-c", code], cwd=sys.path[0]))

    base = peak(2)
    return ", ".join(f"{(peak(n) - base) / n**5:.1f} bytes a profile at 5 × {n}" for n in (16, 25))


def mechaudit():
    import mechaudit as peer

    names = list("abcd")

    def sale(reports):
        winner, price = second_price(tuple(reports[name] for name in names))
        return names[winner], price

    def theirs():
        values = peer.PrivateValues(lambda agent, own, outcome: float(own) if outcome == agent else 0.0)
        world = peer.FiniteEnvironment(agents=dict.fromkeys(names, range(13)), outcomes=names, values=values)
        mechanism = peer.DirectMechanism.from_functions(
            environment=world,
            allocation=lambda reports: {name: float(name == sale(reports)[0]) for name in names},
            payments=lambda reports: {name: float(sale(reports)[1]) * (name == sale(reports)[0]) for name in names},
        )
        return peer.audit_mechanism(environment=world, mechanism=mechanism, requirements=[peer.DSIC()])

    (slow, report), ours = best_of(1, theirs), best_of(7, lambda: audit(4, 13))[0]
    assert report.passed
    return f"4 × 13 takes {ours * 1000:.0f} ms against {slow:.1f} s: {slow / ours:.0f}× faster"


def pref_voting():
    from pref_voting.profiles import Profile
    from pref_voting.scoring_methods import borda
    from pref_voting.strategic_axioms import has_strategy_proofness_violation
    from pref_voting.voting_method import VotingMethod

    first = VotingMethod(lambda profile, curr_cands=None: borda(profile)[:1])
    first(Profile([[0, 1, 2, 3]]))

    def theirs():
        profiles = itertools.product(itertools.permutations(range(4)), repeat=3)
        return sum(has_strategy_proofness_violation(Profile(list(each)), first) for each in profiles)

    slow, count = best_of(1, theirs)
    ours, result = best_of(7, lambda: mc.audit("borda", size={"agents": 3, "options": 4}))
    assert count == result.manipulability.manipulable == 7080
    return f"Borda 3 × 4 takes {ours * 1000:.0f} ms against {slow:.1f} s: {slow / ours:.0f}× faster"


def takes_a_millisecond(bids):
    end = time.process_time() + 0.001
    while time.process_time() < end:
        pass
    return second_price(bids)


def jobs():
    use_cores(2)
    one, two = (best_of(1, lambda n=n: audit(4, 10, takes_a_millisecond, jobs=n))[0] for n in (1, 2))
    return f"10,000 profiles take {one:.1f} s with one job and {two:.1f} s with two: {one / two:.2f}×"


def start_up():
    ours, numpy_alone = (
        best_of(15, lambda words=words: subprocess.run([sys.executable, *words], check=True, capture_output=True))[0]
        for words in (["-m", "mechcheck", "--help"], ["-c", "import numpy"])
    )
    return f"--help takes {ours * 1000:.0f} ms, {ours / numpy_alone:.2f}× importing numpy"


def district():
    dice, schools = random.Random(0), [f"school {number}" for number in range(40)]
    students = [f"student {number}" for number in range(5000)]
    market = mc.instance(
        "matching",
        preferences={
            name: sorted(schools, key=lambda s: dice.random() * (5 + schools.index(s)))[:5] for name in students
        },
        priorities={school: dice.sample(students, len(students)) for school in schools},
        capacity=dict.fromkeys(schools, 125),
    )
    seconds, result = best_of(1, lambda: mc.audit("boston", instance=market))
    regrets = [each.regret for each in result.agents.values()]
    return f"{seconds:.0f} s; {sum(map(bool, regrets))} students gain, and {regrets.count(None)} were not searched"


if __name__ == "__main__":
    main(bare_loop, batched, empty_subclass, memory, mechaudit, pref_voting, jobs, start_up, district)
