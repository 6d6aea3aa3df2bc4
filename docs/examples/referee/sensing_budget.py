"""Zhang, Yang, Liu, Li and Ming, as the findings read it. A user can shorten her stay."""

from fractions import Fraction

import mechcheck as mc

WORTH, BUDGET, STEPS = {"small": 2, "large": 5}, 13, 4
COSTS = [Fraction(halves, 2) for halves in (1, 3, 5, 11)]


def crowd(stays):
    return mc.setting(
        agents=2,
        types=mc.record(cost=COSTS, stay=stays, tasks=mc.public([("small",), ("large",), ("large", "small")])),
        value=lambda user, type_, hired: -type_.cost * (user in hired),
        may_report=lambda user, truth, report: truth.stay[0] <= report.stay[0] and report.stay[1] <= truth.stay[1],
    )


def threshold(users, departed, budget):
    """Algorithm 2: the tasks of a matching that the budget affords, and the rate."""
    edges = sorted(((users[u].cost / WORTH[task], u, task) for u in departed for task in users[u].tasks), reverse=True)
    for dropped, (rate, _, _) in enumerate(edges):
        matched = set()
        for user in sorted(departed, key=lambda user: users[user].stay[0]):
            free = [task for _, owner, task in edges[dropped:] if owner == user and task not in matched]
            matched.update(sorted(free, key=WORTH.get)[-1:])
        if rate * (worth := sum(WORTH[task] for task in matched)) <= budget:
            return matched, min([budget / worth, *(edge[0] for edge in edges[:dropped])])
    return set(), None


def imc(users):
    """Algorithms 3 to 5. Where each user stays for one step, this is Algorithm 1. A rate of None hires nobody."""
    budget, rate, sampled, tasks, pay = Fraction(BUDGET, STEPS), 1, set(), {}, {}

    def select(present, step):
        for user in present:
            for task in users[user].tasks:
                is_free = user not in tasks and task not in tasks.values() and (step < STEPS // 2 or task in sampled)
                if is_free and rate and users[user].cost <= rate * WORTH[task] <= budget - sum(pay.values()):
                    tasks[user], pay[user] = task, rate * WORTH[task]

    for step in range(1, STEPS + 1):
        select([user for user, each in enumerate(users) if each.stay[0] <= step <= each.stay[1]], step)
        if step in (1, 2):
            sampled, rate = threshold(users, [u for u, each in enumerate(users) if each.stay[1] <= step], budget)
            budget *= 2
            staying = [user for user, each in enumerate(users) if each.stay[0] <= step < each.stay[1]]
            for user in (user for user in staying if rate and user in tasks):
                if pay[user] <= rate * WORTH[tasks[user]] <= budget - sum(pay.values()) + pay[user]:
                    pay[user] = rate * WORTH[tasks[user]]
            select(staying, step)
    return tuple(tasks), [-pay.get(user, 0) for user in range(len(users))]


@mc.checker
def within_budget(users, outcome):
    """the users are paid at most the budget in all"""
    return None if -sum(outcome[1]) <= BUDGET else f"The users are paid {-sum(outcome[1])}."


STAYS = [(first, last) for first in range(1, STEPS + 1) for last in range(first, STEPS + 1)]
SOUND = ["individually-rational", within_budget]
brief, patient = crowd([stay for stay in STAYS if stay[0] == stay[1]]), crowd(STAYS)
imc_z = mc.mechanism(brief, name="imc-z", claims=[*SOUND, "truthful"])(imc)
imc_g = mc.mechanism(patient, name="imc-g", claims=[*SOUND, mc.claim("truthful", refuted="Lemma 9 fails")])(imc)
