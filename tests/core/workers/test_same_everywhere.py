"""Each kind of question has the same answer with one job, with two, and on a cluster."""

import attrs
import pytest

import mechcheck as mc
from mechcheck.extend import check_claims, find_mechanisms
from processes import linux

SOURCE = """
import numpy as np
import mechcheck as mc

def value(agent, worth, winner):
    return worth * (winner == agent)

def in_arrays(bids):
    winners = bids.argmax(axis=1)
    # The second price, but for a rebate that only the highest bids reach.
    prices = np.sort(bids, axis=1)[:, -2] - (bids.min(axis=1) > 11) * (bids.max(axis=1) > 13)
    return winners, (winners[:, None] == np.arange(bids.shape[1])) * prices[:, None].astype(np.float32)

def paying(price):
    def mechanism(bids):
        winner = bids.index(max(bids))
        return winner, [price(bids) if agent == winner else 0 for agent in range(len(bids))]
    return mechanism

listed = mc.mechanism(mc.setting(agents=3, types=range(15), value=value, batched=True))(in_arrays)
endless = mc.mechanism(mc.setting(agents=2, types=mc.reals(8, 15), value=value, batched=True))(in_arrays)
sale = mc.setting(agents=range(2, 4), types=range(14), value=value, prior={1: 0.5, 4: 0.25, 13: 0.25})
first, lowest = (mc.mechanism(sale)(paying(price)) for price in (max, min))
for_all = mc.mechanism(mc.setting(agents=2, types=mc.reals(0, None), value=value))(paying(min))
wrong_for_some = mc.mechanism(mc.setting(agents=3, types=mc.reals(0, None), value=value))(paying(min))

@mc.axiom(related=lambda bids: (bids[:i] + bids[i + 1 :] for i in range(len(bids))))
def more_bidders_more_revenue(bids, outcome, fewer, outcome_of_fewer):
    return None if sum(outcome[1]) >= sum(outcome_of_fewer[1]) else "revenue fell"
"""

# So few claims share one pool, and each is still spread over all of its workers.
CLAIMS = [
    ("listed", "truthful", "refuted"),
    ("endless", "truthful", "refuted"),
    ("first", "new.py:more_bidders_more_revenue", "verified"),
    ("first", "bayesian-truthful", "refuted"),
    ("first", "interim-rational", "verified"),
    ("for_all", "truthful", "verified"),
    ("wrong_for_some", "truthful", "refuted"),
]


def answers(**where):
    claims = [(*find_mechanisms(f"new.py:{name}"), mc.claim(wanted)) for name, wanted, _ in CLAIMS]
    results = check_claims(claims, cases=5000, **where)
    assert [each.verdict for each in results] == [verdict for _, _, verdict in CLAIMS]
    assert [each.scope.method for each in results[-2:]] == ["symbolic"] * 2
    measured = [mc.measure("new.py:first", "new.py:lowest", **where), mc.measure("new.py:endless", cases=20, **where)]
    assert [(each.exact, bool(each.witness)) for m in measured for each in m.measures] == [(1, 1), (1, 1), (0, 1)]
    # A forked worker has this process's hash seed, which may be unknown.
    return [attrs.asdict(each, filter=attrs.filters.exclude("hash_seed")) for each in (*results, *measured)]


@linux
def test_the_number_and_the_place_of_the_workers_change_no_answer(write):
    distributed = pytest.importorskip("distributed")
    pytest.importorskip("z3")
    write("new.py", SOURCE)
    alone = answers(jobs=1)
    assert answers(jobs=2) == alone
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, processes=False, protocol="tcp", silence_logs=50) as cluster:
        assert answers(cluster=cluster.scheduler_address) == alone
