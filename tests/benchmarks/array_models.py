"""The models of numpy against numpy itself, at more length than the tests have time for.

python tests/benchmarks/array_models.py table           every snippet, for ints, floats and either
python tests/benchmarks/array_models.py random 0 500    the random programs of these seeds
python tests/benchmarks/array_models.py proofs          the time of each truthful auction, for 5 agents
"""

import collections
import os
import pathlib
import random
import sys
import warnings

sys.path.insert(0, str(pathlib.Path(__file__).parents[1]))

import mechcheck as mc
from provable import with_arrays
from provable.array_snippets import KINDS, MODELLED, Followed, function_of

_ONE = """
#.T | #[0] | #[-1] | #[1:] | #[::-1] | #[:0] | #[..., 0] | #[None] | #[:, 1] | #[[1, 0]] | #[0, 1] | #.ravel() | -#
+# | #.reshape(-1, 1) | #.flatten() | #.copy() | np.asarray(#) | np.array(#) | np.asarray(#, float) | #.astype(int)
~# | #.astype(bool) | #.astype(float) | #.sum() | #.sum(0) | #.max() | #.min(-1) | #.argmax() | #.argmin(0) | #.mean()
abs(#) | #.any() | #.all(0) | #.cumsum() | np.sort(#) | np.median(#) | np.argsort(#, kind="stable") | np.diff(#)
np.flip(#) | np.floor(#) | np.round(#) | np.sign(#) | np.zeros_like(#) | np.squeeze(#) | np.count_nonzero(#)
#.tolist() | #.item() | max(#) | sum(#) | sorted(#) | list(#) | len(#) | float(#) | int(#) | round(#) | (not #)
(# > 0) | (# / 2) | (# // 2) | np.diag(#) | np.tile(#, 2) | np.roll(#, 1) | np.float64(#) | np.full(2, #)
copy.copy(#) | np.unique(#) | (# ** 2) | np.delete(#, 0) | np.delete(#, 0, 0) | np.expand_dims(#, 0)
np.max(#, axis=0, keepdims=True) | np.isnan(#) | np.ravel(#)
"""
_TWO = """
(# + #) | (# - #) | (# * #) | (# / #) | (# < #) | (# == #) | (# & #) | (# ^ #) | #[#] | #[:, #] | #[#, #] | #[#:]
(# @ #) | np.maximum(#, #) | np.where(#, #, #) | np.clip(#, #, #) | np.append(#, #) | np.array([#, #])
np.concatenate([#, #]) | np.vstack([#, #]) | np.hstack((#, #)) | np.insert(#, 0, #) | np.delete(#, #) | np.take(#, #)
np.dot(#, #) | (# in #) | np.isclose(#, #) | np.isin(#, #) | np.full_like(#, #) | np.outer(#, #) | max(#, #)
np.max(#, initial=#) | np.repeat(#, #) | np.searchsorted(np.sort(#), #) | np.array_equal(#, #) | np.logical_or(#, #)
np.add(#, #) | (# % 2 + #)
"""
_WRITES = """
@[0] = # | @[#] = # | @[1:] = # | @[...] = # | @[:, #] = # | @ += # | @ *= # | @[#] -= # | @.sort() | @.fill(#)
"""
_CONSTANTS = [
    "x",
    "y",
    "1",
    "0",
    "-1",
    "0.5",
    "True",
    "np.inf",
    "[1, 0]",
    "[x, 1, 0]",
    "RATES",
    "SEATS",
    "OPEN",
    "HALF",
]


def _choices(text):
    return [part.strip() for line in text.strip().splitlines() for part in line.split(" | ")]


def _program(dice):
    """A few steps, each of which runs for real on one input, so that most programs get to their end."""
    names, steps = ["a", "m"], []
    while len(steps) < 5:
        is_write = dice.random() < 0.25
        step = dice.choice(_choices(_WRITES if is_write else dice.choice([_ONE, _TWO])))
        step = step.replace("@", dice.choice(names)) if is_write else f"v{len(steps)} = {step}"
        while "#" in step:
            name = dice.choice(names[-3:] if dice.random() < 0.6 else names + _CONSTANTS)
            step = step.replace("#", f"({name})", 1)
        if _runs("; ".join([*steps, step, "0"])) or dice.random() < 0.02:
            names += [] if is_write else [f"v{len(steps)}"]
            steps.append(step)
    return "; ".join([*steps, ", ".join(names)])


def _runs(snippet):
    try:
        function_of(snippet)(1, 0, 1)
    except Exception:
        return False
    return True


def _compared(snippet, kinds):
    try:
        followed = Followed(snippet, kinds)
        followed.check(40)
    except AssertionError as error:
        print(f"DISAGREES for {sorted(kind.__name__ for kind in kinds)}: {snippet}\n    {str(error)[:300]}", flush=True)
        return "disagrees"
    return "partly refused" if followed.refusals else "agrees"


def _time_proofs():
    for function in with_arrays.TRUTHFUL:
        before = sum(os.times()[:4])
        verdict = mc.audit(with_arrays.auction(function, 5), method="symbolic", jobs=1).verdict
        print(f"{function.__name__:24}{verdict:12}{sum(os.times()[:4]) - before:.1f} s of CPU time")


def main(what, first=0, end=500):
    if what == "proofs":
        return _time_proofs()
    warnings.simplefilter("ignore")
    if what == "table":
        cases = [(snippet, kinds) for snippet in MODELLED for kinds in KINDS]
    else:
        cases = ((_program(random.Random(seed)), KINDS[seed % 3]) for seed in range(int(first), int(end)))
    return print(dict(collections.Counter(_compared(*case) for case in cases)))


if __name__ == "__main__":
    main(*sys.argv[1:])
