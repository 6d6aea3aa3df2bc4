"""VCG by scipy's solvers, in the ways that people write it, and false claims about it."""

import itertools

import numpy as np
from scipy import optimize
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, linprog, milp

import mechcheck as mc


def market(rule, agents, goods):
    """Each agent wants one good. `rule(values)` gives each agent's good, or None, and the payments."""

    def assignments(n):
        return {each[:n] for each in itertools.permutations([*range(goods), *[None] * (n - goods)])}

    setting = mc.setting(
        agents=agents,
        types=mc.reals(0, None, length=goods),
        value=lambda agent, values, held: 0 if held[agent] is None else values[held[agent]],
        outcomes=lambda n: sorted(assignments(n), key=str),
    )
    return mc.mechanism(setting)(rule)


def best_total(values):
    rows, columns = linear_sum_assignment(values, maximize=True)
    return values[rows, columns].sum()


def by_deleting_a_row(offers):
    values = np.array(offers, dtype=float)
    rows, columns = linear_sum_assignment(values, maximize=True)
    total = values[rows, columns].sum()
    held, prices = [None] * len(offers), [0] * len(offers)
    for agent, good in zip(rows, columns, strict=True):
        held[agent] = good
        prices[agent] = best_total(np.delete(values, agent, axis=0)) - (total - values[agent, good])
    return tuple(held), prices


def by_zeroing_a_row(offers):
    values = np.asarray(offers)
    rows, columns = optimize.linear_sum_assignment(-values)
    held, prices = [None] * len(offers), np.zeros(len(offers))
    for agent, good in zip(rows.tolist(), columns.tolist(), strict=True):
        without = values.copy()
        without[agent] = 0
        others = values[rows, columns].sum() - values[agent, good]
        prices[agent] = without[optimize.linear_sum_assignment(-without)].sum() - others
        held[agent] = good
    return tuple(held), prices


def with_lists(offers):
    def solve(table):
        rows, columns = linear_sum_assignment(table, maximize=True)
        chosen = {int(row): int(column) for row, column in zip(rows, columns, strict=True)}
        return chosen, sum(table[row][column] for row, column in chosen.items())

    chosen, total = solve(offers)
    prices = [0] * len(offers)
    for agent, good in chosen.items():
        prices[agent] = solve(offers[:agent] + offers[agent + 1 :])[1] - total + offers[agent][good]
        assert prices[agent] >= -1e-6 * (1 + total)
    return tuple(chosen.get(agent) for agent in range(len(offers))), prices


def as_costs(offers):
    def solve(values):
        rows, columns = linear_sum_assignment(values.max() - values)
        return dict(zip(rows, columns, strict=True)), values[rows, columns].sum()

    values = np.array(offers)
    chosen, total = solve(values)
    prices = [0] * len(offers)
    for agent, good in chosen.items():
        prices[agent] = solve(values[np.arange(len(offers)) != agent])[1] - total + values[agent][good]
    return tuple(chosen.get(agent) for agent in range(len(offers))), prices


def by_linprog(offers):
    def solve(values):
        agents, goods = values.shape
        matrix = np.vstack([np.repeat(np.eye(agents), goods, axis=1), np.tile(np.eye(goods), agents)])
        result = linprog(-values.ravel(), A_ub=matrix, b_ub=np.ones(agents + goods), method="highs")
        return np.round(result.x).reshape(agents, goods), -result.fun

    values = np.array(offers)
    shares, total = solve(values)
    own = (shares * values).sum(axis=1)
    prices = [solve(np.delete(values, agent, 0))[1] - (total - own[agent]) for agent in range(len(offers))]
    return tuple(int(row.argmax()) if row.sum() > 0.5 else None for row in shares), prices


ASSIGNMENTS = [by_deleting_a_row, by_zeroing_a_row, with_lists, as_costs]

BUNDLES = [(0, 1), (1, 2), (2, 3), (0,), (3,), (0, 2, 3)]
SIZES, CAPACITY = [3, 4, 2, 5, 3, 1], 6


def packing(rule, agents):
    """`rule(bids)` gives each agent's share of what she wants, and the payments."""
    setting = mc.setting(agents=agents, types=mc.reals(0, None), value=lambda agent, v, shares: v * shares[agent])
    return mc.mechanism(setting)(rule)


def bundles_by_milp(bids):
    def solve(agents):
        wants = [[good in BUNDLES[agent] for agent in agents] for good in range(4)]
        result = milp(
            [-bids[agent] for agent in agents],
            constraints=LinearConstraint(wants, ub=1),
            integrality=np.ones(len(agents)),
            bounds=Bounds(0, 1),
        )
        if not result.success:
            raise RuntimeError("there is no allocation")
        return result.x, -result.fun

    everyone = range(len(bids))
    shares, total = solve(everyone)
    winners = [agent for agent in everyone if shares[agent] > 0.5]
    prices = [0] * len(bids)
    for agent in winners:
        prices[agent] = solve([other for other in everyone if other != agent])[1] - (total - bids[agent])
    return [int(agent in winners) for agent in everyone], prices


def knapsack(bids, shut_out=None, **options):
    highs = [int(agent != shut_out) for agent in range(len(bids))]
    fits = ([SIZES[: len(bids)]], 0, CAPACITY)
    result = milp(-np.array(bids), integrality=1, bounds=(0, highs), constraints=fits, options=options)
    shares = [round(x) for x in result.x]
    return shares, [bid * share for bid, share in zip(bids, shares, strict=True)]


def knapsack_by_milp(bids):
    shares, worths = knapsack(bids, mip_rel_gap=0)
    return shares, [sum(knapsack(bids, agent)[1]) - sum(worths) + worths[agent] for agent in range(len(bids))]


def divisible_by_linprog(bids):
    def solve(values):
        return linprog([-value for value in values], [SIZES[: len(bids)]], [CAPACITY], bounds=(0, 1))

    best = solve(bids)
    prices = [
        -solve([0 if other == agent else bid for other, bid in enumerate(bids)]).fun + best.fun + own * best.x[agent]
        for agent, own in enumerate(bids)
    ]
    return best.x, prices


PACKINGS = [bundles_by_milp, knapsack_by_milp, divisible_by_linprog]

# False claims. Each rule is held to be truthful.


def pays_her_bid(offers):
    held, _ = by_deleting_a_row(offers)
    return held, [0 if good is None else row[good] for row, good in zip(offers, held, strict=True)]


def forgets_to_maximise(offers):
    values = np.array(offers)
    rows, columns = linear_sum_assignment(values)
    total = values[rows, columns].sum()
    return tuple(columns), [best_total(np.delete(values, i, 0)) - total + values[i, columns[i]] for i in rows]


def deletes_the_wrong_row(offers):
    values = np.array(offers)
    rows, columns = linear_sum_assignment(-values)
    total = values[rows, columns].sum()
    return tuple(columns), [best_total(np.delete(values, 0, 0)) - total + values[i, columns[i]] for i in rows]


def caps_the_price(offers):
    held, prices = by_deleting_a_row(offers)
    return held, [min(price, 1_000_003) for price in prices]


def rewards_one_side_of_a_tie(offers):
    """Were the truth's call and the lie's taken to break a tie alike, the reward would never change."""
    held, prices = with_lists(offers)
    is_tied = offers[1][0] == offers[1][1] == 7
    return held, [prices[0] - (is_tied and held[0] == 1), *prices[1:]]


def rounds_the_shares(bids):
    shares, prices = divisible_by_linprog(bids)
    return [round(share) for share in shares], prices


def smaller_for_a_high_bid(bids):
    def solve(values):
        return milp(-np.array(values), integrality=1, bounds=(0, 1), constraints=([[1, 1]], 0, 2 - (bids[0] > 1e6)))

    best = solve(bids)
    return best.x, [best.fun + bids[0] * best.x[0] - solve([0, bids[1]]).fun, 0]


def free_where_infeasible(bids):
    result = linprog([1], A_ub=[[1], [-1]], b_ub=[1_000_003, -bids[0]])
    return [1, 0], [int(result.status == 0), 0]


def free_where_unbounded(bids):
    return [1, 0], [int(linprog([1_000_003 - bids[0]]).success), 0]


def stops_at_a_gap(bids):
    shares, worths = knapsack(bids, mip_rel_gap=0.9)
    return shares, [sum(knapsack(bids, agent)[1]) - sum(worths) + worths[agent] for agent in range(len(bids))]


def bounds_changed_later(bids):
    highs = np.ones(2)
    bounds = Bounds(0, highs)
    highs[0] = bids[0] > 1_000_003
    return milp([-1, -1], bounds=bounds).x, [0, 0]


def half_integral_vertex(bids):
    """Three agents who clash in pairs. The optimum may give each a half, and then nobody pays."""
    clashes = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]

    def solve(values):
        return linprog([-value for value in values], clashes, [1, 1, 1])

    best = solve(bids)
    without = [solve([bid * (other != agent) for other, bid in enumerate(bids)]).fun for agent in range(3)]
    prices = [best.fun - without[agent] + bids[agent] * best.x[agent] for agent in range(3)]
    return best.x, [0, 0, 0] if 0.25 < best.x[0] < 0.75 else prices


WRONG_PRICES = [pays_her_bid, forgets_to_maximise, deletes_the_wrong_row, caps_the_price, rewards_one_side_of_a_tie]
FALSE_PACKINGS = [
    (rounds_the_shares, 2),
    (smaller_for_a_high_bid, 2),
    (free_where_infeasible, 2),
    (free_where_unbounded, 2),
    (stops_at_a_gap, 2),
    (bounds_changed_later, 2),
    (half_integral_vertex, 3),
]
"""Each rule with its number of agents."""
