import numpy as np
from socialchoicekit.deterministic_matching import GaleShapley
from socialchoicekit.profile_utils import StrictProfile

import mechcheck as mc


@mc.mechanism("matching", domain=["strict", "complete"], claims=["stable"])
def hospitals_propose(market):
    def ranks(lists, names):
        return StrictProfile.of(np.array([[own.index(n) + 1 if n in own else np.nan for n in names] for own in lists]))

    sides = ranks(market.preferences.values(), market.options), ranks(market.priorities.values(), market.agents)
    pairs = GaleShapley(resident_oriented=False, zero_indexed=True).scf(*sides, np.array(market.seats))
    return {market.agents[resident]: market.options[hospital] for resident, hospital in pairs}
