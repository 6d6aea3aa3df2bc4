"""Zhang, Xie, Zhang and Li (2018), as the findings read it. There is one resource, and all arrive at once."""

from fractions import Fraction

import mechcheck as mc

one_unit = mc.setting(
    agents=2,
    types=mc.record(bid=mc.integers(1, 9), weight=mc.public([1, Fraction(1, 2)])),
    value=lambda user, type_, winner: type_.bid * (user == winner),
)


@mc.mechanism(one_unit, claims=mc.claim("truthful", refuted="Theorem 2 fails with payment (5)"))
def optimal_vrap(users):
    """With one unit, payment (5) is the bid of whoever would win without her."""
    winner = max((0, 1), key=lambda user: users[user].weight * users[user].bid)
    return winner, [users[1 - user].bid * (user == winner) for user in (0, 1)]


CAPACITY = 2
JOBS = [(size, time) for size in (1, 2) for time in (1, 2, 3)]
BIDS = [Fraction(halves, 2) for halves in range(1, 9)]

cloud = mc.setting(
    agents=2,
    types=mc.record(bid=BIDS, jobs=mc.public(mc.subsets(JOBS))),
    value=lambda user, type_, winners: type_.bid * (user in winners),
)


def served(users):
    """Any one job will do for a user. A unit of size costs 1, and a job that costs more than her bid is dropped."""
    jobs = [(each.bid / (size * time), user, size) for user, each in enumerate(users) for size, time in each.jobs]
    winners, left = set(), CAPACITY
    for _, user, size in sorted(jobs, key=lambda job: (-job[0], *job[1:])):
        if user in winners or size > users[user].bid:
            continue
        if size > left:
            break
        winners.add(user)
        left -= size
    return winners


@mc.mechanism(cloud, claims=mc.claim("truthful", refuted="Theorem 6 fails, since a lower bid can win"))
def ovrap(users):
    def lowest_winning_bid(user):
        return min(
            bid for bid in BIDS if user in served([*users[:user], users[user]._replace(bid=bid), *users[user + 1 :]])
        )

    winners = served(users)
    return winners, [lowest_winning_bid(user) if user in winners else 0 for user in range(len(users))]
