"""Starting up."""

import subprocess
import sys
from pathlib import Path

import pytest

SLOTS = Path(__file__).parents[2] / "cases/slots-decimals.csv"


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import mechcheck_conformance.pytest_plugin", "mechcheck attrs"),
        ("from mechcheck._cli.main import execute; execute(['--help'])", "scipy networkx hypothesis numpy rich"),
        (f"from mechcheck._cli.main import execute; execute(['run', 'imppress', {str(SLOTS)!r}])", "scipy numpy"),
    ],
)
def test_start_up_loads_nothing_heavy(code, absent):
    loaded = subprocess.check_output([sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True)
    assert not set(loaded.splitlines()[-1].split()) & set(absent.split())
