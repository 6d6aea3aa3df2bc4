"""What pytest loads at start-up. It imports nothing else of ours."""

from typing import Any


def pytest_addoption(parser: Any) -> None:
    group = parser.getgroup("mechcheck")
    group.addoption("--mechcheck-cases", type=int, metavar="N", help="the budget of each claim test, in cases")
    group.addoption("--mechcheck-seed", type=int, metavar="N", help="the seed of the claim tests")


def pytest_configure(config: Any) -> None:
    config.addinivalue_line("markers", "mechcheck: a test of a mechanism's claim")
