"""Tiny random worlds of two agents, and their answers by means that share no code with the prover."""

import itertools
import random
from fractions import Fraction

import mechcheck as mc

AGENTS = range(2)


class World:
    """Types and outcomes are numbers from 0, and `worth[agent][type][outcome]` is a table."""

    def __init__(self, seed, money, types=2, outcomes=3, scale=1):
        dice = random.Random(seed)
        self.money, self.types, self.outcomes = money, range(types), range(outcomes)
        self.profiles = list(itertools.product(self.types, repeat=2))
        self.worth = [[[dice.randint(-2, 9) * scale for _ in self.outcomes] for _ in self.types] for _ in AGENTS]
        masses = [[dice.choice((0, 1, 2, 137, 9973)) if t else 3 for t in self.types] for _ in AGENTS]
        self.prior = [[Fraction(mass, sum(own)) for mass in own] for own in masses]
        self.swap = [1, 0, *self.outcomes[2:]]
        self.cost = {profile: [dice.randint(1, 6) for _ in self.outcomes] for profile in self.profiles}
        self.outside = dice.randint(0, 3) * scale

    def setting(self):
        return mc.setting(
            agents=2,
            types=self.types,
            outcomes=self.outcomes,
            prior=lambda agent: dict(enumerate(self.prior[agent])),
            swap=lambda outcome, agent, other: self.swap[outcome],
            outside=self.outside,
            minimize=lambda types, outcome: self.cost[types][outcome],
            **{"value" if self.money else "utility": lambda agent, own, outcome: self.worth[agent][own][outcome]},
        )

    def chance(self, profile):
        return self.prior[0][profile[0]] * self.prior[1][profile[1]]

    def conditions(self, name, x, pay):
        """Pairs of which the first must be at least the second. `x[profile][outcome]` is a chance."""

        def utility(agent, own, profile):
            return sum(x[profile][o] * self.worth[agent][own][o] for o in self.outcomes) - pay[profile][agent]

        def expected(agent, own, report):
            seen = [profile for profile in self.profiles if profile[agent] == report]
            return sum(self.prior[1 - agent][p[1 - agent]] * utility(agent, own, p) for p in seen)

        for p, a in itertools.product(self.profiles, AGENTS):
            own, is_possible = utility(a, p[a], p), self.prior[a][p[a]] > 0
            if name == "truthful":
                yield from ((own, utility(a, p[a], q)) for q in self.profiles if q[1 - a] == p[1 - a])
            elif name == "individually-rational":
                yield own, self.outside
            elif name == "envy-free":
                yield own, sum(x[p][o] * self.worth[a][p[a]][self.swap[o]] for o in self.outcomes) - pay[p][1 - a]
            elif name == "anonymous":
                yield own, utility(1 - a, p[a], p[::-1])
            elif name == "bayesian-truthful" and is_possible:
                yield from ((expected(a, p[a], p[a]), expected(a, p[a], lie)) for lie in self.types)
            elif name == "interim-rational" and is_possible:
                yield expected(a, p[a], p[a]), self.outside
            elif name in ("no-deficit", "budget-balanced"):
                yield sum(pay[p]), 0
                if name == "budget-balanced":
                    yield 0, sum(pay[p])

    def costs(self, x):
        return {p: sum(x[p][o] * self.cost[p][o] for o in self.outcomes) for p in self.profiles}

    def deterministic_rules(self):
        for choices in itertools.product(self.outcomes, repeat=len(self.profiles)):
            yield {p: [int(o == own) for o in self.outcomes] for p, own in zip(self.profiles, choices, strict=True)}

    def best_by_brute_force(self, names, goal):
        """Without money or lotteries. None if no rule has the properties."""
        free, values = dict.fromkeys(self.profiles, (0, 0)), []
        for x in self.deterministic_rules():
            if all(high >= low for name in names for high, low in self.conditions(name, x, free)):
                costs = self.costs(x)
                ratio = max(Fraction(costs[p], min(self.cost[p])) for p in costs)
                values.append(ratio if goal == "ratio" else sum(self.chance(p) * costs[p] for p in costs))
        return min(values, default=None)

    def revenue_by_brute_force(self):
        """Deterministic, truthful and rational: each allocation, with the highest payments that it can bear."""
        revenues = []
        for x in self.deterministic_rules():
            worth = {(a, t, p): self.worth[a][t][x[p].index(1)] for a in AGENTS for t in self.types for p in x}
            pay = {(p, a): worth[a, p[a], p] - self.outside for p in x for a in AGENTS}
            for _ in range(len(self.types) + 1):
                before = dict(pay)
                for (p, a), q in itertools.product(before, x):
                    if q[1 - a] == p[1 - a]:
                        pay[p, a] = min(pay[p, a], pay[q, a] + worth[a, p[a], p] - worth[a, p[a], q])
            if pay == before:
                revenues.append(sum(self.chance(p) * pay[p, a] for p, a in pay))
        return max(revenues)

    def best_by_z3(self, names, goal, lotteries):
        """From the definitions. None if no mechanism has the properties."""
        import z3

        solver, ratio = z3.Optimize(), z3.Real("ratio")
        x = {p: [z3.Real(f"x{p}{o}") for o in self.outcomes] for p in self.profiles}
        pay = {p: [z3.Real(f"pay{p}{a}") if self.money else 0 for a in AGENTS] for p in self.profiles}
        for chances in x.values():
            solver.add(sum(chances) == 1, *(c >= 0 if lotteries else z3.Or(c == 0, c == 1) for c in chances))
        solver.add([high >= low for name in names for high, low in self.conditions(name, x, pay)])
        costs = self.costs(x)
        solver.add([costs[p] <= ratio * min(self.cost[p]) for p in costs])
        if goal == "revenue":
            best = solver.maximize(sum(sum(pay[p]) * self.chance(p) for p in pay))
        else:
            best = solver.minimize(ratio if goal == "ratio" else sum(costs[p] * self.chance(p) for p in costs))
        return Fraction(best.value().as_string()) if solver.check() == z3.sat else None

    def value_of(self, mechanism, names, goal):
        """What a mechanism reaches. It must have the properties."""
        x, pay = {p: [0] * len(self.outcomes) for p in self.profiles}, {p: [0, 0] for p in self.profiles}
        for p in self.profiles:
            answer = mechanism(p)
            for drawn, chance in answer if isinstance(answer, mc.Lottery) else [(answer, 1)]:
                outcome, payments = drawn if self.money else (drawn, (0, 0))
                x[p][outcome] += chance
                pay[p] = [so_far + chance * own for so_far, own in zip(pay[p], payments, strict=True)]
        assert all(high >= low for name in names for high, low in self.conditions(name, x, pay))
        costs = self.costs(x)
        if goal == "ratio":
            return max(Fraction(costs[p]) / min(self.cost[p]) for p in costs)
        return sum(self.chance(p) * (sum(pay[p]) if goal == "revenue" else costs[p]) for p in costs)


def random_question(seed, money):
    """Some properties, and a goal."""
    dice = random.Random(seed)
    names = [dice.choice(("truthful", "bayesian-truthful"))]
    names += dice.sample(("individually-rational", "interim-rational"), dice.randint(money, 1))
    names += [name for name in ("envy-free", "anonymous") if dice.random() < 0.2]
    if money and dice.random() < 0.6:
        names.append(dice.choice(("no-deficit", "budget-balanced")))
    return names, dice.choice(("welfare", "ratio", "revenue")[: 2 + money])
