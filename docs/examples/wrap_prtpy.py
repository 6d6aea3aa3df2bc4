from prtpy import out, partition, partitioning

import mechcheck as mc


def splits(sizes):
    before = splits(sizes[1:]) if sizes[1:] else {(0, 0, 0, 0)}
    return {tuple(sorted((*sums[:i], sums[i] + sizes[0], *sums[i + 1 :]))) for sums in before for i in range(4)}


facts = {"utility": lambda *_: 0, "outcomes": splits, "minimize": lambda _, sums: sums[-1] - sums[0]}
four_bins = mc.setting(agents=range(1, 11), types=range(1, 100), **facts)
rnp = mc.mechanism(four_bins, name="rnp", claims=["optimal"])(
    lambda sizes: tuple(map(int, partition(partitioning.rnp, 4, list(sizes), outputtype=out.SortedSums)))
)
