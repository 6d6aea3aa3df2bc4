"""What an editor and a type checker know of the public functions."""

import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import attrs
import pytest

import mechcheck as mc
from mechcheck._audits.options import Options

PROGRAM = """
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import assert_type

import mechcheck as mc


def utility(agent: int, value: int, outcome: tuple[int, int]) -> int:
    return value - outcome[1] if agent == outcome[0] else 0


auction = mc.setting(agents=range(2, 4), types=range(5), utility=utility, prior={0: 0.5, 1: 0.5}, outside=None)
line = mc.setting(agents=3, types=mc.reals(0, 1), utility=lambda agent, peak, point: 0, outcomes=lambda n: [0, n])


@mc.mechanism(auction, claims=["truthful", mc.claim("optimal", require="verified")])
def second_price(bids: Sequence[int], reserve: int = 0) -> tuple[int, int]:
    return bids.index(max(bids)), max(reserve, sorted(bids)[-2])


@mc.mechanism("auction", claims="truthful")
async def served(bids: list[int]) -> int:
    return 0


async def serve() -> None:
    assert_type(await served([1]), int)


assert_type(second_price([1, 2], reserve=1), tuple[int, int])
several: list[mc.Mechanism] = [second_price, served, mc.mechanism(line)(lambda peaks: peaks[0])]
several[0]("a bare Mechanism takes anything")
assert_type(mc.audit(second_price, size={"agents": 2}, epsilon=Fraction(1, 2), require="verified"), mc.Result)
mc.check(Path("rules"), *several, auction, properties=["truthful"], seconds=2)
mc.prove("voting", "truthful", lotteries=True)
mc.design(auction, goal="revenue", allocation_of=second_price)
mc.measure(second_price, cases=10)

second_price("bids")  # arg-type
second_price([1], floor=1)  # call-arg
price: str = second_price([1])[1]  # assignment
mc.audit(second_price, case=10)  # call-arg
mc.audit(second_price, cases="many")  # arg-type
mc.audit(second_price, require="proved")  # arg-type
mc.audit(utility)  # arg-type
mc.check(second_price, job=2)  # call-arg
mc.prove("voting", "truthful", cases=3)  # call-arg
mc.measure(second_price, method="sampling")  # call-arg
mc.setting(agents=2, types=5, utility=utility)  # arg-type
mc.setting(agents=2, types=[5], utilty=utility)  # call-arg
mc.mechanism(auction, claim=["truthful"])  # call-arg
"""

# Only the modules that give the signatures are read. All of mechcheck, with numpy and scipy, takes ten times as long.
CONFIGURATION = """
[mypy]
strict = True
follow_imports = skip
follow_imports_for_stubs = False
cache_dir = /dev/null
mypy_path = {source}
[mypy-{modules}]
follow_imports = silent
"""
SIGNATURE_MODULES = (
    "_api.functions _api.results _api.targets _base.errors _base.numbers _judge.property _model.describing "
    "_model.mechanism _model.setting _types.base _types.ranges"
)


def test_mypy_passes_right_calls_and_catches_wrong_ones(tmp_path):
    pytest.importorskip("mypy")
    modules = ",".join(["mechcheck", *(f"mechcheck.{name}" for name in SIGNATURE_MODULES.split())])
    (tmp_path / "mypy.ini").write_text(CONFIGURATION.format(source=Path(mc.__file__).parents[1], modules=modules))
    (tmp_path / "user.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--no-site-packages", "user.py"]
    told = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    found = re.findall(r"^user.py:(\d+): error: .*\[([\w-]+)\]$", told, re.MULTILINE)
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert found == [(str(number), line.partition("  # ")[2]) for number, line in lines if "  # " in line], told


@pytest.mark.parametrize("function", [mc.audit, mc.check, mc.measure, mc.prove, mc.design, mc.setting, mc.mechanism])
def test_every_keyword_is_named_and_typed(function):
    parameters = inspect.signature(function).parameters.values()
    assert all(each.kind is not each.VAR_KEYWORD and each.annotation is not each.empty for each in parameters)


@pytest.mark.parametrize("function", [mc.audit, mc.check])
def test_every_option_of_a_search_is_a_keyword(function):
    assert attrs.fields_dict(Options).keys() <= typing.get_type_hints(function).keys()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mc.audit("borda", case=3), "unknown option 'case'. Did you mean 'cases'"),
        (lambda: mc.check("borda", second=3), "unknown option 'second'. Did you mean 'seconds'"),
        (lambda: mc.prove("voting", "truthful", lottery=True), "unknown option 'lottery'. Did you mean 'lotteries'"),
        (lambda: mc.design("voting", gaol="ratio"), "unknown option 'gaol'. Did you mean 'goal'"),
        (lambda: mc.measure("vcg", job=3), "unknown option of measure 'job'. Did you mean 'jobs'"),
    ],
)
def test_a_misspelt_keyword_gets_a_suggestion(call, message):
    with pytest.raises(mc.InputError, match=message):
        call()
