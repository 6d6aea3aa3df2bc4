from prtpy import out, pack, packing

import mechcheck as mc


def counts(sizes, loads=()):
    grown = {tuple(sorted((*loads[:i], x + sizes[0], *loads[i + 1 :]))) for i, x in enumerate((*loads, 0)) if sizes}
    return {n for each in grown if each[-1] <= 20 for n in counts(sizes[1:], each)} if sizes else {len(loads)}


facts = {"utility": lambda *_: 0, "outcomes": lambda sizes: counts(sizes), "minimize": lambda _, count: count}
bins_of_20 = mc.setting(agents=range(1, 9), types=range(1, 21), **facts)
bin_completion = mc.mechanism(bins_of_20, name="bin-completion", claims=["optimal"])(
    lambda sizes: pack(packing.bin_completion, 20, list(sizes), outputtype=out.BinCount)
)
