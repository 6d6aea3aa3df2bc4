import fairpyx

import mechcheck as mc


@mc.mechanism("goods", claims=["optimal"])
def utilitarian(goods):
    return fairpyx.divide(fairpyx.algorithms.utilitarian_matching, valuations=goods.values)
