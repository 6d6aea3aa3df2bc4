"""A net for changes to the engine: save every seeded answer as JSON, and compare two such folders.

    python tests/benchmarks/saved_answers.py save FOLDER [GROUP...]
    python tests/benchmarks/saved_answers.py compare BEFORE AFTER

It uses only the public names, so it also runs where an earlier release is installed.
"""

import json
import sys
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import mechcheck as mc
from known_questions import KNOWN
from mechcheck.extend import find_mechanisms
from provable import textbook
from zoo.everything import ZOO

MOST_DIFFERENCES_SHOWN = 6


def checks():
    for mechanism in find_mechanisms():
        yield mechanism.name, partial(mc.check, mechanism)


def zoo():
    for place, entry in enumerate(ZOO):
        yield f"{place:03}-{entry}", partial(mc.audit, entry.mechanism, entry.property)


def proofs():
    for known in KNOWN:
        yield known.name, known.ask
    mechanisms = {
        make.__name__: make(3)
        for make in (
            textbook.second_price,
            textbook.position_vcg,
            textbook.mcafee,
            textbook.single_minded,
            textbook.knapsack,
            textbook.moulin_shenker,
            textbook.unit_demand_vcg,
            textbook.median,
        )
    }
    for name, mechanism in (mechanisms | textbook.NEEDLES).items():
        yield name, partial(mc.audit, mechanism, method="symbolic")


def measures():
    for mechanism in find_mechanisms("auction", "voting", "matching", "goods", "slots"):
        yield mechanism.name, partial(mc.measure, mechanism, cases=200)
    for mechanism in dict.fromkeys(entry.mechanism for entry in ZOO):
        yield f"zoo-{mechanism.name}", partial(mc.measure, mechanism, cases=50)


GROUPS = {group.__name__: group for group in (checks, zoo, proofs, measures)}


def save(folder, *groups):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for group in groups or GROUPS:
        for name, ask in GROUPS[group]():
            path = Path(folder) / f"{group}-{name}.json"
            try:
                ask().save(path)
            except mc.InputError as refusal:
                path.write_text(json.dumps({"refused": str(refusal)}))
    return 0


def differences(before, after, place=""):
    if isinstance(before, dict) and isinstance(after, dict):
        for key in sorted(before.keys() | after.keys()):
            yield from differences(before.get(key), after.get(key), f"{place}.{key}")
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for index, pair in enumerate(zip(before, after, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif before != after:
        yield f"{place}: {before!r:.200} -> {after!r:.200}"


def compare(before, after):
    names = sorted({path.name for path in Path(before).iterdir()} & {path.name for path in Path(after).iterdir()})
    changed = 0
    for name in names:
        found = list(differences(*(json.loads((Path(folder) / name).read_text()) for folder in (before, after))))
        if found:
            changed += 1
            print(name, *found[:MOST_DIFFERENCES_SHOWN], sep="\n  ")
    print(f"{changed} of {len(names)} answers differ")
    return int(changed > 0)


if __name__ == "__main__":
    sys.exit({"save": save, "compare": compare}[sys.argv[1]](*sys.argv[2:]))
