"""Zhang, Yang, Xie, Zhang, Vasilakos and Li (2020), as the findings read it. Each job takes one period."""

from fractions import Fraction

import mechcheck as mc

CAPACITY = 3


def cloud(periods):
    return mc.setting(
        agents=range(1, 4),
        types=mc.record(bid=mc.reals(0, None), size=mc.public([1, 2, 3])),
        value=lambda user, job, winners: job.bid * (user in winners),
        parameters={"periods": [periods]},
    )


def served(jobs, waiting):
    """In falling order of bid for each unit, whoever still fits."""
    winners, left = [], CAPACITY
    for user in sorted(waiting, key=lambda user: -jobs[user].bid / jobs[user].size):
        if jobs[user].size <= left:
            winners.append(user)
            left -= jobs[user].size
    return winners


def lowest_winning_bid(jobs, waiting, user):
    """The paper finds it by bisection. It is where she passes the first rival who would leave her no room."""
    left = CAPACITY
    for rival in served(jobs, [other for other in waiting if other != user]):
        left -= jobs[rival].size
        if left < jobs[user].size:
            return jobs[rival].bid * Fraction(jobs[user].size, jobs[rival].size)
    return 0


def odrap(jobs, periods):
    waiting, prices = list(range(len(jobs))), {}
    for _ in range(periods):
        prices |= {user: lowest_winning_bid(jobs, waiting, user) for user in served(jobs, waiting)}
        waiting = [user for user in waiting if user not in prices]
    return tuple(prices), [prices.get(user, 0) for user in range(len(jobs))]


one_period = mc.mechanism(cloud(1), name="one-period", claims=["truthful", "individually-rational"])(odrap)
two_periods = mc.mechanism(cloud(2), name="two-periods", claims=mc.claim("truthful", refuted="it pays to wait"))(odrap)
