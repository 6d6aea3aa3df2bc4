import compileall
import gc
import json
import multiprocessing
import os
import shlex
import shutil
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from mechcheck._base import importing
from mechcheck._base.packages import names_in
from mechcheck._base.sources import loaded_addresses
from mechcheck._cli.main import execute

pytest_plugins = ["pytester"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    """The tests start hundreds of processes. These spare each the compiling of our source, and numpy's idle threads."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if not hasattr(config, "workerinput"):
        for folder in ("core", "plugins", "conformance", "tests/zoo"):
            compileall.compile_dir(config.rootpath / folder, quiet=2)


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that no core is left idle at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_docs.py", "test_claims.py"))


def pytest_collection_finish():
    gc.freeze()


AUCTION = """
import mechcheck as mc

def utility(agent, value, outcome):
    winner, price = outcome
    return value - price if agent == winner else 0

auction = mc.setting(agents=3, types=range(10), utility=utility)

@mc.mechanism(auction, claims=["truthful", "individually-rational"])
def pay_your_bid(bids):
    return bids.index(max(bids)), max(bids)

@mc.mechanism(auction, claims=["truthful", "individually-rational"])
def second_price(bids):
    return bids.index(max(bids)), sorted(bids)[-2]
"""


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def result(self):
        (only,) = self.json["results"]
        return only


def forget_imports_from(folder):
    """A later test may have a package of the same name, or ask that there be none."""
    added = {entry for entry in importing.ADDED_FOLDERS if Path(entry).is_relative_to(folder)}
    pinned = {name for name, location in importing._PINNED.items() if location.is_relative_to(folder)}
    for name in pinned.union(*(names_in(Path(entry)) for entry in added)):
        if (location := importing._our_location(name)) and location.is_relative_to(folder):
            importing._take_out(name)
    for name in pinned:
        del importing._PINNED[name]
    importing.ADDED_FOLDERS.difference_update(added)
    sys.path[:] = [entry for entry in sys.path if entry not in added]


@pytest.fixture(autouse=True)
def unchosen_start_method():
    """Any use of `multiprocessing` fixes its start method. From Python 3.14, later tests' workers would be spawned."""
    yield
    multiprocessing.set_start_method(None, force=True)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in a fresh working directory, which also holds the cases and auction.py."""
    shutil.copytree(Path(__file__).parent / "cases", tmp_path, dirs_exist_ok=True)
    (tmp_path / "auction.py").write_text(AUCTION)
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        data = content if isinstance(content, bytes) else textwrap.dedent(content).encode()
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
        return name

    yield write
    # Every worker that is spawned later would load them again.
    for key, address in loaded_addresses().items():
        if address.path.is_relative_to(tmp_path):
            del sys.modules[key]
    forget_imports_from(tmp_path)


@pytest.fixture
def cli(write, capsys, monkeypatch):
    monkeypatch.setenv("MECHCHECK_TRACEBACK", "1")

    def run(line):
        capsys.readouterr()
        return Ran(execute(shlex.split(line)), *capsys.readouterr())

    return run
