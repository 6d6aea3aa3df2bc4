"""Starting up."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import mechcheck_conformance.pytest_plugin", "mechcheck attrs"),
        ("from mechcheck._cli.main import execute; execute(['--help'])", "scipy networkx hypothesis numpy rich"),
    ],
)
def test_start_up_loads_nothing_heavy(code, absent):
    loaded = subprocess.check_output([sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True)
    assert not set(loaded.splitlines()[-1].split()) & set(absent.split())
