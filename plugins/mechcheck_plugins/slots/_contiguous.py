"""The optimum for contiguous jobs, with VCG payments."""

import math
from collections.abc import Iterator, Sequence

import mechcheck as mc
from mechcheck.extend import seconds_left
from mechcheck_plugins._effort import TimeIsUp
from mechcheck_plugins._priced import Allocation, Scaled
from mechcheck_plugins._programs import IntegerProgram
from mechcheck_plugins.slots._divisible import PAPER
from mechcheck_plugins.slots._model import Requests
from mechcheck_plugins.slots._setting import CONTIGUOUS

_MOST_STATES = 100_000
_SOLVER_RANGE = 10**9

Starts = list[int | None]
Free = tuple[int, ...]


def _capped(free: Free, waiting: int) -> Free:
    """Seats beyond the number of agents still to come make no difference, so such states are one."""
    return tuple([min(seats, waiting) for seats in free])


def _steps(row: list[int], length: int, free: Free, waiting: int) -> Iterator[tuple[int | None, int, Free]]:
    kept = _capped(free, waiting)
    for start, value in enumerate(row):
        if value and all(span := free[start : start + length]):
            yield start, value, (*kept[:start], *[seats - 1 for seats in span], *kept[start + length :])
    yield None, 0, kept


def by_states(requests: Requests, rows: list[list[int]]) -> tuple[Starts, list[int]]:
    """The best starts, and the best welfare without each agent, by dynamic programming over the free seats."""
    agents = list(zip(rows, requests.jobs, reversed(range(len(rows))), strict=True))
    first = _capped(requests.seats, len(rows))
    reached = [{first: 0}]
    for row, length, waiting in agents:
        reached.append({})
        for free, welfare in reached[-2].items():
            for _, value, left in _steps(row, length, free, waiting):
                reached[-1][left] = max(reached[-1].get(left, 0), welfare + value)
    ahead = [dict.fromkeys(reached[-1], 0)]
    for (row, length, waiting), states in zip(agents[::-1], reached[-2::-1], strict=True):
        later = ahead[-1]
        ahead.append(
            {free: max(v + later[left] for _, v, left in _steps(row, length, free, waiting)) for free in states}
        )
    ahead.reverse()
    starts, absences, free = [], [], first
    for (row, length, waiting), earlier, later in zip(agents, reached, ahead[1:], strict=False):
        start, _, free = max(_steps(row, length, free, waiting), key=lambda step: step[1] + later[step[2]])
        starts.append(start)
        absences.append(max(welfare + later[_capped(state, waiting)] for state, welfare in earlier.items()))
    return starts, absences


def _common_unit(rows: list[list[int]]) -> int:
    return math.gcd(*(value for row in rows for value in row)) or 1


def _solve(requests: Requests, rows: list[list[int]], seats: Sequence[int], absent: int | None = None) -> Starts:
    program, unit = IntegerProgram(), _common_unit(rows)
    chosen = {
        (agent, start): program.variable(value // unit)
        for agent, row in enumerate(rows)
        for start, value in enumerate(row)
        if value and agent != absent
    }
    users: list[list[int]] = [[] for _ in seats]
    for (agent, start), variable in chosen.items():
        for slot in range(start, start + requests.jobs[agent]):
            users[slot].append(variable)
    for agent in range(len(rows)):
        program.limit(((chosen[agent, s], 1) for s in range(len(seats)) if (agent, s) in chosen), 1)
    for variables, room in zip(users, seats, strict=True):
        program.limit(((variable, 1) for variable in variables), min(room, len(rows)))
    solution = program.solve(relaxed=True)
    if solution.finished and (abs(solution.values - solution.values.round()) > 1e-7).any():
        solution = program.solve()
    if not solution.finished or not seconds_left():
        raise TimeIsUp
    taken = {agent: start for (agent, start), variable in chosen.items() if solution.values[variable] > 0.5}
    if any(sum(solution.values[variables] > 0.5) > room for variables, room in zip(users, seats, strict=True)):
        raise RuntimeError("the solver's schedule exceeds a capacity")
    return list(map(taken.get, range(len(rows))))


def _welfare(rows: list[list[int]], starts: Starts) -> int:
    return sum(row[start] for row, start in zip(rows, starts, strict=True) if start is not None)


def by_programs(requests: Requests, rows: list[list[int]]) -> tuple[Starts, list[int]]:
    """The same by integer programs. Agents with one start and length share a program, which has their seats added."""
    starts = _solve(requests, rows, requests.seats)
    shared: dict[tuple[int, int], Starts] = {}
    absences = []
    for agent, (start, length) in enumerate(zip(starts, requests.jobs, strict=True)):
        others = starts
        if start is not None:
            if (start, length) not in shared:
                more = [seats + (start <= slot < start + length) for slot, seats in enumerate(requests.seats)]
                shared[start, length] = _solve(requests, rows, more)
            others = list(shared[start, length])
            # Only if she stays in the added seats is the rest the best schedule without her.
            others = others if others[agent] == start else _solve(requests, rows, requests.seats, agent)
            others[agent] = None
        absences.append(_welfare(rows, others))
    return starts, absences


def _within_solver_range(scaled: Scaled) -> Scaled:
    """Values that are small multiples of a common unit. Floats are rounded down to that."""
    top = max(map(max, scaled.rows))
    if top <= _SOLVER_RANGE * _common_unit(scaled.rows):
        return scaled
    would_vanish = any(value >= scaled.scale and value * _SOLVER_RANGE < top for row in scaled.rows for value in row)
    if not scaled.inexact or would_vanish:
        raise mc.InputError(
            "the values are too fine for an instance this large; round them to 9 digits of the largest value"
        )
    rows = [[value * _SOLVER_RANGE // top * top for value in row] for row in scaled.rows]
    return Scaled(rows, scaled.scale * _SOLVER_RANGE, True)


@mc.mechanism(
    CONTIGUOUS,
    source=f"{PAPER}, integer program (6)",
    cases=1500,
    claims=["feasible", "optimal", "individually-rational", "truthful"],
)
def contiguous_vcg(requests: Requests) -> Allocation | mc.Unfinished:
    """It picks the schedule of greatest total value, with each job in consecutive slots, and charges VCG payments.

    Each person pays the value that the others lose because she takes part. Among equally good schedules the order of
    the input decides. Each person's value less her payment is the same in all of them.
    """
    scaled, count = Scaled.of(requests.types), len(requests.agents)
    states = min(
        math.prod(min(seats, count) + 1 for seats in requests.seats), (len(requests.seats) + 1) ** min(count, 20)
    )
    small = states * count <= _MOST_STATES or (count <= 7 and len(requests.seats) <= 8)
    scaled = scaled if small else _within_solver_range(scaled)
    try:
        starts, absences = (by_states if small else by_programs)(requests, scaled.rows)
    except TimeIsUp:
        return mc.Unfinished()
    best, bundles, payments = _welfare(scaled.rows, starts), [], []
    for row, start, length, without_her in zip(scaled.rows, starts, requests.jobs, absences, strict=True):
        bundles.append(() if start is None else tuple(range(start, start + length)))
        payments.append(0 if start is None else scaled.back(without_her - (best - row[start])))
    return Allocation(tuple(bundles), tuple(payments))
