"""The Schulze method of votekit 3.5.0."""

from votekit import RankBallot, RankProfile
from votekit.elections import Schulze

import mechcheck as mc


@mc.mechanism("voting", claims=["pareto-efficient"])
def votekit_schulze(election):
    ballots = [RankBallot(ranking=[{name} for name in ballot]) for ballot in election.ballots.values()]
    ((winner,),) = Schulze(RankProfile(ballots=ballots, candidates=election.candidates)).get_elected()
    return winner
