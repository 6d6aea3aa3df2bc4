"""Two methods of pref_voting 1.18.2, with claims that the library declares for them."""

from pref_voting.profiles import Profile
from pref_voting.voting_methods import top_cycle, weighted_covering

import mechcheck as mc


def winners(method, election):
    rankings = [[election.candidates.index(name) for name in ballot] for ballot in election.ballots.values()]
    return {election.candidates[winner] for winner in method(Profile(rankings))}


cycle = mc.mechanism("voting", name="top-cycle", claims=["pareto-efficient"])(lambda e: winners(top_cycle, e))
covering = mc.mechanism("voting", name="covering", claims=["condorcet"])(lambda e: winners(weighted_covering, e))
