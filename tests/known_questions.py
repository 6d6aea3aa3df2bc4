"""Questions for `prove` and `design` whose answers are known from the literature or from a separate encoding."""

import itertools
from fractions import Fraction
from typing import Any, NamedTuple

import mechcheck as mc
from known_ratios import street

DOMINANT = ("truthful", "individually-rational")
BAYESIAN = ("bayesian-truthful", "interim-rational")


def one_item(bidders, values, **more):
    return mc.setting(
        agents=bidders,
        types=values,
        value=lambda agent, worth, winner: worth if winner == agent else 0,
        outcomes=[None, *range(bidders)],
        **more,
    )


def two_items(bidders, chances):
    return mc.setting(
        agents=bidders,
        types=list(itertools.product(chances, repeat=2)),
        value=lambda agent, worths, owners: sum(w for w, owner in zip(worths, owners, strict=True) if owner == agent),
        outcomes=list(itertools.product([None, *range(bidders)], repeat=2)),
        prior={(a, b): chances[a] * chances[b] for a in chances for b in chances},
    )


sale = one_item(2, [1, 2, 3, 4])
large_sale = one_item(3, range(1, 11))
hart_reny = two_items(1, {1: Fraction(1, 6), 2: Fraction(1, 2), 4: Fraction(1, 3)})
yao = two_items(2, {1: Fraction(1, 2), 2: Fraction(1, 2)})
trade = mc.setting(
    agents=2,
    types=lambda agent: [[1, 3, 5], [0, 2, 4]][agent],
    value=lambda agent, worth, sold: (-worth if agent else worth) if sold else 0,
    outcomes=[False, True],
)
facility = mc.setting(
    agents=2,
    types=range(0, 9, 2),
    utility=lambda agent, home, site: -abs(home - site),
    outcomes=range(9),
    minimize=lambda homes, site: max(abs(home - site) for home in homes),
)


def real_facility(homes, **more):
    """Equally spaced homes, and a site that may be anywhere."""
    return street(2, [Fraction(home, homes - 1) for home in range(homes)], **more)


BUDGET = 12
tender = mc.setting(
    agents=2,
    types=range(0, BUDGET + 1, 3),
    value=lambda seller, cost, hired: -cost if seller in hired else 0,
    outcomes=lambda costs: [some for some in mc.subsets(range(2)) if sum(costs[each] for each in some) <= BUDGET],
    maximize=lambda costs, hired: len(hired),
)


@mc.checker
def within_budget(costs, outcome):
    paid = -sum(outcome[1])
    return None if paid <= BUDGET else f"The sellers are paid {paid:.2f}, which is {round(paid - BUDGET)} too much."


class Known(NamedTuple):
    name: str
    setting: Any
    properties: tuple[str, ...]
    options: dict[str, Any]
    answer: str | Fraction
    slow: bool = False

    def ask(self):
        return (mc.design if "goal" in self.options else mc.prove)(self.setting, *self.properties, **self.options)

    def is_met_by(self, proof):
        if self.answer == "unknown":
            return proof.answer == "unknown" and bool(proof.parts)
        return proof.certified and self.answer == (proof.exact_value if "goal" in self.options else proof.answer)


def _voters(agents, options=3):
    return {"size": {"agents": agents, "options": options}}


def _best(goal, lotteries=True):
    return {"goal": goal, "lotteries": lotteries}


_CONDORCET = ("anonymous", "condorcet")
_SEATS = {"size": {"agents": 3, "options": 4, "seats": 3}}
_HOUSES = {
    "size": {"agents": 3, "options": 3},
    "domain": "strict,complete,no-priorities",
    "set": {"capacity": 1},
    "lotteries": True,
}
_FAIR = ("truthful", "envy-free", "pareto-efficient")

KNOWN = [
    Known("reinforcement, 7 voters", "voting", (*_CONDORCET, "reinforcement"), _voters(7), "possible", True),
    Known("reinforcement, 8 voters", "voting", (*_CONDORCET, "reinforcement"), _voters(8), "impossible", True),
    Known("participation, 8 voters", "voting", (*_CONDORCET, "participation"), _voters(8), "possible", True),
    Known("neutral, 2 voters", "voting", ("anonymous", "neutral"), _voters(2, 2), "impossible"),
    Known("neutral, 3 voters", "voting", ("anonymous", "neutral"), _voters(3, 2), "possible"),
    Known("Peters", "committee", ("jr", "truthful"), _SEATS, "impossible", True),
    Known("Nesterov", "matching", _FAIR, _HOUSES, "impossible", True),
    Known("Nesterov, not truthful", "matching", _FAIR[1:], _HOUSES, "possible", True),
    Known("Nesterov, not efficient", "matching", _FAIR[:2], _HOUSES, "possible", True),
    Known("facility", facility, ("truthful",), _best("ratio", False), Fraction(5, 3)),
    Known("facility, lotteries", facility, ("truthful",), _best("ratio"), Fraction(3, 2)),
    Known("real facility, 3 homes", real_facility(3), ("truthful",), _best("ratio", False), Fraction(4, 3)),
    Known("real facility, 5 homes", real_facility(5), ("truthful",), _best("ratio", False), Fraction(8, 5)),
    Known("real facility, 9 homes", real_facility(9), ("truthful",), _best("ratio", False), Fraction(16, 9), True),
    Known("Singer", tender, (*DOMINANT, within_budget), _best("ratio", False), Fraction(2)),
    Known("Myerson, 2 x 4", sale, DOMINANT, _best("revenue"), Fraction(19, 8)),
    Known("Myerson, 3 x 10", large_sale, DOMINANT, _best("revenue"), Fraction(123, 20), True),
    Known("Myerson, 3 x 10, no lotteries", large_sale, DOMINANT, _best("revenue", False), Fraction(123, 20), True),
    Known("Hart and Reny", hart_reny, DOMINANT, _best("revenue"), Fraction(61, 18)),
    Known("Hart and Reny, no lotteries", hart_reny, DOMINANT, _best("revenue", False), Fraction(10, 3)),
    Known("Yao, dominant", yao, DOMINANT, _best("revenue"), Fraction(25, 8)),
    Known("Yao, Bayesian", yao, BAYESIAN, _best("revenue"), Fraction(51, 16)),
    Known("Myerson and Satterthwaite", trade, (*BAYESIAN, "no-deficit", "optimal"), {"lotteries": True}, "impossible"),
    Known("trade, Bayesian", trade, (*BAYESIAN, "no-deficit"), _best("welfare"), Fraction(40, 27)),
    Known("trade, dominant", trade, (*DOMINANT, "no-deficit"), _best("welfare"), Fraction(25, 18)),
]


def _committee(voters):
    return {"size": {"agents": voters, "options": voters + 1, "seats": voters}}


PAST_THE_LIMITS = [
    Known("Moulin, 12 voters", "voting", (*_CONDORCET, "participation"), _voters(12, 4), "impossible"),
    Known("Moulin, 11 voters", "voting", (*_CONDORCET, "participation"), _voters(11, 4), "unknown"),
    Known("Peters, 4 voters", "committee", ("jr", "truthful"), _committee(4), "impossible"),
    Known("Peters, 5 voters", "committee", ("jr", "truthful"), _committee(5), "impossible"),
]
