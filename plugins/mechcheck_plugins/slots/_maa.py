"""The posted-price mechanism for contiguous jobs, as printed and as repaired."""

from collections.abc import Sequence

import mechcheck as mc
from mechcheck.extend import Number
from mechcheck_plugins._priced import Allocation, Purchase
from mechcheck_plugins.slots._divisible import PAPER
from mechcheck_plugins.slots._model import Requests
from mechcheck_plugins.slots._setting import CONTIGUOUS


def _growth(requests: Requests) -> float:
    capacity = requests.seats[0]
    return float((6 * len(requests.options) * (capacity - 1)) ** (1 / (capacity - 2)))


def bound(requests: Requests) -> float:
    """3((k-1)(r-1)+1)"""
    return 3 * ((requests.seats[0] - 1) * (_growth(requests) - 1) + 1)


def _menu(requests: Requests, agent: int, prices: Sequence[float]) -> dict[int, Number]:
    """The price of each start that she values."""
    length = requests.jobs[agent]
    return {start: sum(prices[start : start + length]) for start, value in enumerate(requests.types[agent]) if value}


def _choose(requests: Requests, agent: int, menu: dict[int, Number]) -> Purchase:
    row = requests.types[agent]
    start = max(menu, key=lambda start: row[start] - menu[start], default=None)
    return ((), 0) if start is None else (tuple(range(start, start + requests.jobs[agent])), menu[start])


def _sell(requests: Requests, buyers: Sequence[int], top: Number) -> tuple[dict[int, Purchase], list[float]]:
    """The price process: what each buyer takes, and the prices afterwards."""
    slots, growth = len(requests.options), _growth(requests)
    prices = [float(top) / (6 * slots * (requests.seats[0] - 1))] * slots
    sold = {}
    for agent in buyers:
        bundle, price = _choose(requests, agent, _menu(requests, agent, prices))
        if bundle and requests.types[agent][bundle[0]] > price:
            sold[agent] = bundle, price
            for slot in bundle:
                prices[slot] *= growth
    return sold, prices


def _allocate(requests: Requests, repaired: bool) -> Allocation:
    tops, everyone = list(map(max, requests.types)), range(len(requests.agents))
    leader = max(everyone, key=tops.__getitem__)
    others = [agent for agent in everyone if agent != leader]
    runner_up = max(others, key=tops.__getitem__, default=None)
    second = 0 if runner_up is None else tops[runner_up]
    sold, _ = _sell(requests, others, tops[leader])
    menu = {start: second for start, value in enumerate(requests.types[leader]) if value}
    if repaired:
        _, prices = _sell(requests, [agent for agent in range(leader) if agent != runner_up], second)
        menu = {start: min(second, posted) for start, posted in _menu(requests, leader, prices).items()}
    sold[leader] = _choose(requests, leader, menu)
    bundles, payments = zip(*(sold.get(agent, ((), 0)) for agent in everyone), strict=True)
    return Allocation(bundles, payments)


@mc.mechanism(
    CONTIGUOUS,
    domain="one-capacity",
    source=f"{PAPER}, Algorithm 2",
    cases=5000,
    claims=[
        mc.claim("feasible", source="Lemma 3"),
        mc.claim("individually-rational", source="Theorem 6"),
        mc.claim("approximate", ratio=bound, source="Theorem 9"),
        mc.claim(
            "truthful",
            source="Theorem 7",
            refuted="by bidding under the runner-up, the top bidder swaps the second price for the low posted one",
        ),
    ],
)
def maa(requests: Requests) -> Allocation:
    """Slots are sold at posted prices that rise with each sale. The top bidder pays the second-highest value.

    The top bidder has the highest value for any start, and takes her best start. The others come in order. Each takes
    the start at which her value most exceeds the sum of its slots' prices, if there is one.

    With m slots of capacity k and a highest value v, each price starts at v / (6m(k-1)). Each sale multiplies the
    slot's price by (6m(k-1))^(1/(k-2)). Ties go to the earlier person and the earlier start.
    """
    return _allocate(requests, repaired=False)


@mc.mechanism(
    CONTIGUOUS,
    domain="one-capacity",
    source="a repair of maa",
    cases=5000,
    claims=["feasible", "individually-rational", "truthful", mc.claim("approximate", ratio=bound)],
)
def maa_menu(requests: Requests) -> Allocation:
    """It is maa, but the top bidder pays no more than the posted prices that she would have seen with a lower bid.

    Ties go to the earlier person and the earlier start. `mechcheck list maa` gives the prices.
    """
    return _allocate(requests, repaired=True)
