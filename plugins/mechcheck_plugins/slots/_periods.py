"""Running a mechanism period by period (sections 2 and 7.2 of the paper)."""

import heapq
import math
from collections.abc import Callable

from mechcheck.extend import Number
from mechcheck_plugins._priced import Allocation
from mechcheck_plugins.slots._model import Requests

_ATTEMPTS = 3


class Timeline(Allocation):
    served: list[int | None]
    """The period in which each request was served, or None if it was dropped."""


def _raised(row: tuple[Number, ...]) -> tuple[Number, ...]:
    """One level more important. Her level is her highest value, and the others keep their proportion to it."""
    level = max(row)
    return tuple(level + 1 if value == level else value + value / level for value in row) if level else row


def play_periods(allocate: Callable[[Requests], Allocation], requests: Requests) -> Timeline:
    """A request that comes before its maker's delay has run waits, as does one behind another of hers."""
    assert requests.periods is not None and requests.people is not None
    count, people, rows = len(requests.agents), requests.people, list(requests.types)
    bundles: list[tuple[int, ...]] = [()] * count
    payments: list[Number] = [0] * count
    served: list[int | None] = [None] * count
    attempts = [0] * count
    free_from: dict[str, int] = {}
    queue = sorted((period, period, request) for request, period in enumerate(requests.periods))
    while queue:
        now, asking = queue[0][0], {}
        while queue and queue[0][0] == now:
            _, first, request = heapq.heappop(queue)
            earliest = now + 1 if people[request] in asking else now
            allowed = max(free_from.get(people[request], now), earliest)
            if allowed > now:
                heapq.heappush(queue, (allowed, first, request))
            else:
                asking[people[request]] = request
        if not (today := list(asking.values())):
            continue
        names, jobs = tuple(requests.agents[r] for r in today), tuple(requests.jobs[r] for r in today)
        types = tuple(rows[request] for request in today)
        outcome = allocate(
            Requests(agents=names, options=requests.options, types=types, seats=requests.seats, jobs=jobs)
        )
        for request, bundle, payment in zip(today, outcome.bundles, outcome.payments, strict=True):
            attempts[request] += 1
            if bundle:
                bundles[request], payments[request], served[request] = bundle, payment, now
                free_from[people[request]] = now + math.ceil(payment)
            elif attempts[request] < _ATTEMPTS:
                rows[request] = _raised(rows[request])
                heapq.heappush(queue, (now + 1, requests.periods[request], request))
    timeline = Timeline(tuple(bundles), tuple(payments))
    timeline.served = served
    return timeline
