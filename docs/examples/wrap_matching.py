import matching.games

import mechcheck as mc


def solve(market, side):
    seats, queues = market.capacities, market.priorities
    wishes = {a: ok for a, own in market.preferences.items() if (ok := [p for p in own if seats[p] and a in queues[p]])}
    ranks = {p: ok for p, own in queues.items() if (ok := [a for a in own if p in wishes.get(a, ())])}
    game = matching.games.HospitalResident.create_from_dictionaries(wishes, ranks, seats)
    return {resident.name: hospital.name for hospital, held in game.solve(side).items() for resident in held}


residents = mc.mechanism("matching", name="residents", claims=["stable", "truthful"])(lambda m: solve(m, "resident"))
hospitals = mc.mechanism("matching", name="hospitals", claims=["stable", "truthful"])(lambda m: solve(m, "hospital"))
