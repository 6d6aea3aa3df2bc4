"""Mechanisms that are coroutines."""

import asyncio
import contextvars
import functools
import inspect
import itertools
import random
import types

import pytest

import mechcheck as mc
from mechcheck._base.coroutines import awaiting, may_return_coroutine
from processes import linux


def utility(agent, value, outcome):
    winner, price = outcome
    return value - price if agent == winner else 0


AUCTION = mc.setting(agents=2, types=range(4), utility=utility)


def clear(bids, place=-2):
    return bids.index(max(bids)), sorted(bids)[place]


async def clear_in_a_thread(bids, place=-2):
    async with asyncio.timeout(600):
        await asyncio.sleep(0)
        return await asyncio.to_thread(clear, bids, place)


class Service:
    async def clear(self, bids):
        return clear(bids)

    @staticmethod
    async def clear_statically(bids):
        return clear(bids)

    async def __call__(self, bids):
        return clear(bids)


class Branch(Service):
    pass


SERVICE = Branch()
DECORATED = mc.mechanism(AUCTION)(clear_in_a_thread)
COMPANY = types.ModuleType("company")
COMPANY.market = types.ModuleType("company.market")
COMPANY.market.clear_later = clear_in_a_thread


def only_sometimes(bids):
    return clear_in_a_thread(bids) if max(bids) == 3 else clear(bids)


async def forgets_to_await(bids):
    return clear_in_a_thread(bids)


def imports_late(bids):
    import mechcheck

    return mechcheck


FORMS = [
    clear_in_a_thread,
    lambda bids: clear_in_a_thread(bids),
    lambda bids: asyncio.to_thread(clear, bids),
    lambda bids: SERVICE.clear(bids),
    lambda bids: Branch.clear_statically(bids),
    lambda bids: COMPANY.market.clear_later(bids),
    functools.partial(clear_in_a_thread, place=-2),
    SERVICE,
    SERVICE.clear,
    lambda bids: DECORATED(bids),
    only_sometimes,
    forgets_to_await,
]


@pytest.mark.parametrize("function", FORMS)
def test_a_coroutine_is_run_to_its_end(function):
    assert mc.run(mc.mechanism(AUCTION)(function), mc.instance(AUCTION, [1, 3])) == (1, 1)


def test_a_plain_function_is_called_as_it_is():
    assert mc.mechanism(AUCTION)(clear).function is clear
    assert may_return_coroutine(imports_late)


def test_the_decorated_function_still_gives_a_coroutine():
    coroutine = mc.mechanism(AUCTION)(clear_in_a_thread)((1, 3))
    assert inspect.iscoroutine(coroutine)
    assert asyncio.run(coroutine) == (1, 1)


def test_verdicts_after_this_process_has_run_a_coroutine():
    second, first = (mc.mechanism(AUCTION)(functools.partial(clear_in_a_thread, place=place)) for place in (-2, -1))
    instance = mc.instance(AUCTION, [1, 3])
    assert mc.run(second, instance) == (1, 1)
    assert [result.verdict for result in mc.check(second, properties=["truthful"])] == ["verified"]
    refuted = mc.audit(first)
    assert refuted.verdict == mc.replay(refuted)[0].verdict == "refuted"
    # The forked workers have left this process's loop in working order.
    assert mc.run(first, instance) == (1, 3)


def test_under_a_running_loop():
    currency = contextvars.ContextVar("currency")

    async def priced(bids):
        return await clear_in_a_thread(bids), currency.get()

    async def cell():
        currency.set("EUR")
        assert mc.audit(mc.mechanism(AUCTION)(clear_in_a_thread)).verdict == "verified"
        with pytest.raises(ValueError, match="empty"):
            awaiting(clear_in_a_thread)(())
        return awaiting(priced)((1, 3))

    assert asyncio.run(cell()) == ((1, 1), "EUR")


def test_no_task_of_one_call_runs_in_the_next():
    events = []

    async def linger():
        try:
            await asyncio.sleep(0.001)
            events.append("woke")
        finally:
            events.append("ended")

    async def leaves_a_task():
        task = asyncio.create_task(linger())
        await asyncio.sleep(0)
        return task

    assert awaiting(leaves_a_task)().cancelled()
    awaiting(asyncio.sleep)(0.005)
    assert events == ["ended"]


def test_a_coroutine_that_changes_its_input_breaks_the_contract():
    async def pops(rankings):
        await asyncio.sleep(0)
        return [ranking.pop() for ranking in rankings]

    market = mc.setting(agents=1, types=[["a", "b"]], utility=lambda agent, ranking, taken: 0)
    assert "changes its input" in str(mc.check(mc.mechanism(market)(pops))[0])


def test_an_input_is_skipped_from_inside_a_task_group():
    async def first_price_for_equal_bids(bids):
        async def screen():
            mc.assume(bids[0] == bids[1])

        async with asyncio.TaskGroup() as group:
            group.create_task(screen())
        return clear(bids, -1)

    assert mc.audit(mc.mechanism(AUCTION)(first_price_for_equal_bids), "individually-rational").verdict == "verified"


def test_a_utility_may_be_a_coroutine():
    async def looked_up(agent, value, outcome, fee):
        return utility(agent, value, outcome) - fee

    market = mc.setting(agents=2, types=range(3), utility=looked_up, parameters={"fee": [0, 1]})
    assert mc.audit(mc.mechanism(market)(lambda bids: clear(bids))).verdict == "verified"
    assert mc.audit(mc.mechanism(market)(lambda bids: clear(bids, -1))).verdict == "refuted"


def test_a_checker_may_be_a_coroutine():
    @mc.checker
    async def cheap(bids, outcome):
        await asyncio.sleep(0)
        return None if outcome[1] <= min(bids) else "It is dear."

    assert mc.audit(mc.mechanism(AUCTION)(clear), cheap).verdict == "verified"
    assert mc.audit(mc.mechanism(AUCTION)(lambda bids: clear(bids, -1)), cheap).witness.reason == "It is dear."


@pytest.mark.parametrize(("place", "verdict"), [(-2, "verified"), (-1, "refuted")])
def test_a_batched_mechanism_may_be_a_coroutine(place, verdict):
    def utilities(agent, values, outcomes):
        return (outcomes[0] == agent) * (values - outcomes[1])

    @mc.mechanism(mc.setting(agents=2, types=range(4), utility=utilities, batched=True))
    async def auction(bids):
        await asyncio.sleep(0)
        return bids.argmax(axis=1), bids.min(axis=1) if place == -2 else bids.max(axis=1)

    assert mc.audit(auction).verdict == verdict


def test_a_draw_in_a_thread_is_a_lottery():
    @mc.mechanism(AUCTION)
    async def random_ties(bids):
        highest = [agent for agent, bid in enumerate(bids) if bid == max(bids)]
        return await asyncio.to_thread(random.choice, highest), min(bids)

    result = mc.audit(random_ties, "anonymous")
    assert (result.verdict, result.scope.randomness) == ("verified", "exact")


def test_a_coroutine_from_code_that_was_not_seen_is_an_error_that_says_what_to_do():
    market = mc.setting(agents=2, types=range(2), utility=utility, parameters={"rule": [clear_in_a_thread]})
    result = mc.audit(mc.mechanism(market)(lambda bids, rule: rule(bids)))
    assert result.verdict == "error"
    assert "async def" in result.error


SIZES, ROOM = (2, 2, 3), 4


def best_load(bids, allowed):
    loads = (load for count in range(4) for load in itertools.combinations(allowed, count))
    fitting = (load for load in loads if sum(SIZES[job] for job in load) <= ROOM)
    return max(fitting, key=lambda load: sum(bids[job] for job in load))


def dense_load(bids, allowed):
    load = []
    for job in sorted(allowed, key=lambda job: -bids[job] / SIZES[job]):
        if sum(SIZES[each] for each in [*load, job]) <= ROOM:
            load.append(job)
    return load


async def rent_out(bids, pack):
    """Clarke's payments, with each packing worked out in a thread."""
    rivals = [[other for other in range(3) if other != job] for job in (None, 0, 1, 2)]
    load, *loads_without = await asyncio.gather(*(asyncio.to_thread(pack, bids, allowed) for allowed in rivals))
    others = {job: sum(bids[other] for other in load if other != job) for job in load}
    return {job: sum(bids[other] for other in loads_without[job]) - others[job] for job in load}


@pytest.mark.parametrize(("pack", "verdict"), [(best_load, "verified"), (dense_load, "refuted")])
def test_an_allocator_with_its_solver_in_threads(pack, verdict):
    cloud = mc.setting(agents=3, types=[0, 2, 3, 5], utility=lambda job, bid, prices: bid - prices.get(job, bid))
    assert mc.audit(mc.mechanism(cloud)(lambda bids: rent_out(bids, pack))).verdict == verdict


def test_a_proof_stops_at_the_users_coroutine_and_at_nothing_else():
    market = mc.setting(agents=2, types=mc.reals(0, None), utility=utility)
    stopped = str(mc.audit(mc.mechanism(market)(clear_in_a_thread), cases=30))
    assert "calls clear_in_a_thread, which is asynchronous" in " ".join(stopped.split())
    seems_async = mc.mechanism(market)(lambda bids: clear(bids) if bids else clear_in_a_thread(bids))
    assert mc.audit(seems_async, method="symbolic").verdict == "verified"


FAILING = """
    import asyncio, os, time
    import mechcheck as mc

    def solve(): {work}
    async def step():
        {wait}
    @mc.mechanism(mc.setting(agents=1, types=[0], utility=lambda agent, type_, outcome: 0))
    async def allocate(types):
        await step()

    async def in_a_group():
        async with asyncio.TaskGroup() as group:
            group.create_task(asyncio.to_thread(solve))
"""


@linux
@pytest.mark.parametrize(
    ("wait", "work", "words"),
    [
        ("1 / 0", "pass", ["raised ZeroDivisionError", "failing.py, line 7"]),
        ("await asyncio.to_thread(solve)", "1 / 0", ["raised ZeroDivisionError", "failing.py, line 5"]),
        ("await in_a_group()", "1 / 0", ["raised ZeroDivisionError", "failing.py, line 5"]),
        ("await asyncio.to_thread(solve)", "os._exit(3)", ["exit status 3", "failing.py, line 5"]),
        ("await asyncio.Event().wait()", "pass", ["the mechanism", "failing.py, line 7"]),
        ("await asyncio.to_thread(solve)", "time.sleep(100)", ["the mechanism", "failing.py, line 5"]),
    ],
)
def test_a_failure_names_the_users_line(write, wait, work, words):
    hangs = "wait()" in wait or "sleep" in work
    result = mc.audit(write("failing.py", FAILING.format(wait=wait, work=work)), seconds=1 if hangs else None)
    assert result.verdict == "error"
    assert all(each in result.error for each in words), result.error
