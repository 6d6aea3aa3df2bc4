"""The symbolic method: its reach on textbook mechanisms, their worst ratios, and its verdicts beside enumeration's."""

import collections
import sys
from functools import partial
from pathlib import Path

from timing import best_of, main

import mechcheck as mc

sys.path.insert(0, str(Path(__file__).parents[1]))
from known_ratios import KNOWN_RATIOS, worst_ratio
from provable import textbook
from provable.mutants import mutant


def timed(label, mechanism, wanted="truthful", **options):
    seconds, result = best_of(1, lambda: mc.audit(mechanism, wanted, method="symbolic", jobs=1, **options))
    return f"\n  {label}: {result.verdict} in {seconds:.1f} s; {result.scope.text}"


def textbook_proofs():
    sizes = {
        textbook.second_price: 10,
        textbook.position_vcg: 5,
        textbook.mcafee: 5,
        textbook.single_minded: 5,
        textbook.knapsack: 5,
        textbook.moulin_shenker: 5,
        textbook.unit_demand_vcg: 3,
        textbook.median: 5,
    }
    lines = [timed(make.__name__, make(agents)) for make, agents in sizes.items()]
    for ratio in (1.5, 1.499999):
        lines.append(
            timed(f"left_right_middle within {ratio}", textbook.left_right_middle(5), "approximate", ratio=ratio)
        )
    lines += [timed(name, name, size={"agents": 3, "options": 2}) for name in ("maa-menu", "maa")]
    lines += [timed(f"a flaw on {name}", flawed) for name, flawed in textbook.NEEDLES.items()]
    return "".join(lines)


def worst_ratios():
    lines = []
    for make, agents, known in KNOWN_RATIOS:
        seconds, found = best_of(1, partial(worst_ratio, make(agents)))
        remark = "" if found == known else f"  WRONG: it should be {known}"
        lines.append(f"\n  {make.__name__}, {agents} agents: {found} in {seconds:.1f} s{remark}")
    return "".join(lines)


def mutants():
    """Each pair is the verdict of enumeration and that of the symbolic method."""
    pairs = collections.Counter()
    for seed in range(1000):
        mechanism, _ = mutant(seed)
        (claim,) = mechanism.claims
        pair = tuple(mc.audit(mechanism, claim, method=name, jobs=1).verdict for name in ("enumeration", "symbolic"))
        pairs[pair] += 1
        if pair[0] != pair[1]:
            print(f"  seed {seed}: {pair}", flush=True)
    return dict(pairs)


if __name__ == "__main__":
    main(textbook_proofs, worst_ratios, mutants)
