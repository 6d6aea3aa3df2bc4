import concurrent.futures
import multiprocessing
import os
import signal

import attrs
import pytest

import mechcheck as mc
from mechcheck._base.errors import MechanismError
from mechcheck._workers.pool import Pool, open_pool
from mechcheck._workers.remote import Remote
from mechcheck._workers.worker import Task
from processes import eventually, is_gone, linux, noted_pids, with_flaw


def test_an_executor_serves_a_bare_file(write):
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        result = mc.audit("auction.py:pay_your_bid", executor=executor, jobs=1)
    alone = mc.audit("auction.py:pay_your_bid")
    assert (result.verdict, result.cases, result.witness.instance) == ("refuted", alone.cases, alone.witness.instance)
    assert attrs.asdict(result.scope) == attrs.asdict(alone.scope)


def test_an_executor_that_loses_work_gives_an_error_and_never_verifies():
    class Lossy(concurrent.futures.ThreadPoolExecutor):
        submitted = 0

        def submit(self, function, *arguments):
            self.submitted += 1
            return super().submit(function if self.submitted != 3 else lambda *_: 1 / 0, *arguments)

    with Lossy(1) as executor:
        assert mc.audit("plurality", "anonymous", size={"agents": 3}, executor=executor).verdict == "error"


class Idle(concurrent.futures.Executor):
    def submit(self, *_):
        return concurrent.futures.Future()


def test_a_cluster_without_workers_is_given_up_at_the_cap():
    pool = Pool(None, remote=Remote(Idle(), count_threads=lambda: 0))
    with pytest.raises(MechanismError, match="no worker left"):
        pool.perform(Task(print, (), 0.1, 60, grace=600))


def test_an_interruption_abandons_remote_work_that_does_not_answer(monkeypatch):
    monkeypatch.setattr("mechcheck._workers.remote._WAIT_AFTER_INTERRUPT", 0.1)
    with open_pool(None, executor=Idle(), interrupted=lambda: True) as pool:
        assert pool.perform(Task(print, (), 600, 600)).overdue


@linux
def test_a_dask_cluster_outlives_a_worker_and_keeps_nothing_that_is_not_wanted(write):
    distributed = pytest.importorskip("distributed")
    folder = os.getcwd()

    def stuck(_):
        import re

        open(f"{folder}/{os.getpid()}.pid", "w").close()
        re.match("(a+)+$", "a" * 60 + "b")

    target = with_flaw(write, f"open({folder!r} + f'/{{os.getppid()}}.host', 'w'); time.sleep(0.01)", "range(12)")
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(**options, silence_logs=50) as cluster,
        concurrent.futures.ThreadPoolExecutor(1) as background,
    ):
        (nanny,) = cluster.workers.values()
        audit = background.submit(mc.audit, target, cluster=cluster.scheduler_address)
        assert eventually(lambda: os.path.exists(f"{nanny.pid}.host"))
        os.kill(nanny.pid, signal.SIGKILL)
        assert (audit.result().verdict, audit.result().cases) == ("verified", 12**3)

        with open_pool(None, cluster=cluster.scheduler_address) as pool:
            background.submit(pool.perform, Task(stuck, (), 600, 600))
            assert eventually(noted_pids)
        assert eventually(lambda: all(map(is_gone, noted_pids())))
