import numpy as np
from socialchoicekit.deterministic_allocation import MaximumWeightMatching

import mechcheck as mc

values = mc.integers(0, 100, length=2)
houses = mc.setting(agents=2, types=values, utility=lambda i, own, got: own[got[i]], outcomes=[(0, 1), (1, 0)])


@mc.mechanism(houses, claims=["optimal"])
def maximum_weight(values):
    return tuple(MaximumWeightMatching(zero_indexed=True).scf(np.array(values, float)).tolist())
