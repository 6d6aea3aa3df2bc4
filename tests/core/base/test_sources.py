import multiprocessing
import os
from pathlib import Path

import cloudpickle
import pytest

from mechcheck._base.sources import load_file
from mechcheck._workers.pool import open_pool
from mechcheck._workers.worker import Task


def test_a_file_that_changes_folder_does_so_for_its_own_functions_alone(write):
    here = Path.cwd()
    (here / "data").mkdir()
    load_file(write("moving.py", "import os; os.chdir('data')"))
    assert Path.cwd() == here
    with open_pool(None) as pool:
        assert pool.perform(Task(lambda _: os.getcwd(), (), 60, 60)) == str(here / "data")


def test_a_spawned_process_of_the_users_own_finds_the_file(write):
    module = load_file(write("parallel.py", "def double(x): return 2 * x"))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map_async(module.double, [1, 2]).get(60) == [2, 4]


@pytest.mark.parametrize("is_project", [False, True], ids=["the current folder", "a project elsewhere"])
def test_a_file_in_a_plain_folder_finds_the_packages_at_the_root(write, is_project):
    root = "service/" if is_project else ""
    if is_project:
        write("service/pyproject.toml", "")
    write(f"{root}stall/prices.py", "RESERVE = 3")
    assert load_file(write(f"{root}audits/bids/rule.py", "from stall.prices import RESERVE")).RESERVE == 3


def test_a_package_at_the_root_hides_no_installed_one(write):
    write("cloudpickle/__init__.py", "raise RuntimeError")
    assert load_file(write("audits/rule.py", "import cloudpickle")).cloudpickle is cloudpickle
