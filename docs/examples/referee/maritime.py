"""Li, Mo, Fang and Li, as the findings read it: one slot of one antenna, with room for two ships."""

import mechcheck as mc

ASK = 1
MARGINAL_PRICES = [0, 2]
"""By the number of ships so far. It starts at 0, and then follows (7) with L = 1 and U = 4."""

sea = mc.setting(agents=2, types=mc.reals(0, None), value=lambda ship, bid, accepted: bid * (ship in accepted))


@mc.mechanism(sea, claims=mc.claim("individually-rational", refuted="line 8 accepts a bid below the charge"))
def algorithm_2(bids):
    charges = {}
    for ship, bid in enumerate(bids):
        if bid >= ASK:
            charges[ship] = ASK + MARGINAL_PRICES[len(charges)]
    return tuple(charges), [charges.get(ship, 0) for ship in range(len(bids))]
