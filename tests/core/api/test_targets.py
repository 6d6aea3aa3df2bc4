"""Targets that are modules, files inside packages, and folders."""

import importlib.util
import json
import shutil
import sys
from pathlib import Path

import pytest

import mechcheck as mc
from mechcheck import extend
from mechcheck._base import importing
from mechcheck._base.sources import load_file, load_module
from mechcheck._workers.pool import open_pool
from mechcheck._workers.worker import Task

MODEL = """
    from typing import NamedTuple
    import mechcheck as mc

    class Sale(NamedTuple):
        winner: int
        price: int

    def utility(agent, value, sale):
        assert type(sale) is Sale
        return value - sale.price if agent == sale.winner else 0

    sales = [Sale(winner, price) for winner in (0, 1) for price in range(3)]
    market = mc.setting(agents=2, types=range(3), utility=utility, outcomes=sales)
"""
RULES = """
    import mechcheck as mc
    from shop.model import Sale
    from ..model import market

    @mc.mechanism(market, claims=["truthful"])
    def second_price(bids):
        return Sale(bids.index(max(bids)), sorted(bids)[-2])

    @mc.mechanism(market)
    def first_price(bids):
        return Sale(bids.index(max(bids)), sorted(bids)[-1])
"""
CHECKS = """
    import mechcheck as mc
    from .model import Sale

    @mc.checker
    def cheap(bids, sale):
        return None if isinstance(sale, Sale) and sale.price < 2 else "It is dear."
"""
CONSTANT = """
import mechcheck as mc
{imports}
@mc.mechanism(mc.setting(agents=1, types=[0], utility=lambda agent, type_, outcome: 0))
def constant(types):
    {late}
    return {answer}
"""


def constant(answer, imports="", late=""):
    return CONSTANT.format(answer=answer, imports=imports, late=late)


def answers(*targets):
    return [mechanism((0,)) for mechanism in extend.find_mechanisms(*targets)]


@pytest.fixture(autouse=True)
def leaves_no_module(write, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(importing, "_PINNED", {})
    yield
    for name, module in list(sys.modules.items()):
        if (file := importing.file_of(module)) and file.is_relative_to(tmp_path):
            del sys.modules[name]


@pytest.fixture
def shop(write):
    def lay_out(root=".", inits=True):
        for name, code in {"model": MODEL, "auctions/rules": RULES, "checks": CHECKS}.items():
            write(f"{root}/shop/{name}.py", code)
        for folder in ("shop", "shop/auctions") if inits else ():
            write(f"{root}/{folder}/__init__.py", "")

    return lay_out


@pytest.mark.parametrize(("root", "inits"), [(".", True), ("src", True), (".", False)])
def test_a_module_and_its_file_are_one(shop, root, inits):
    shop(root, inits)
    model = load_file(f"{root}/shop/model.py")
    rules = load_file(f"{root}/shop/auctions/rules.py")
    assert rules is load_module("shop.auctions.rules") is importlib.import_module("shop.auctions.rules")
    assert rules.Sale is model.Sale is load_file(f"{root}/shop/checks.py").Sale
    assert sys.modules["shop"].model is model is load_module("shop.model")


def test_a_module_serves_in_every_command(shop, cli):
    shop()
    rules = "shop.auctions.rules"
    assert cli(f"audit {rules}:second-price").status == 0
    assert cli(f"check {rules} --property individually-rational").status == 0
    assert len(cli(f"list {rules}:market --json").json["mechanisms"]) == 2
    proof = cli("prove shop.model:market truthful shop.checks:cheap -o table.json --json").json
    assert (proof["setting"], proof["checkers"][1]) == ("shop.model:market", "shop.checks:cheap")
    assert cli("audit table.json").status == 0
    among = cli(f"audit {rules}:first_price --property optimal --among shop.checks:cheap --json").result
    assert among["among_checkers"] == ["shop.checks:cheap"]


def test_a_setting_is_described_though_its_module_has_no_mechanism(shop, cli):
    shop()
    listed = cli("list shop.model:market --json").json
    assert (listed["mechanisms"], listed["setting"]["sizes"][0]) == ([], "agents")


def test_mechanisms_of_one_name_have_a_row_each(tmp_path):
    for name, site in (("median", "sorted(homes)[1]"), ("mean", "sum(homes) // 3")):
        (tmp_path / f"{name}.py").write_text(
            "import mechcheck as mc\n"
            "road = mc.setting(agents=3, types=range(4), utility=lambda agent, home, site: -abs(home - site))\n"
            f"@mc.mechanism(road)\ndef rule(homes):\n    return {site}\n"
        )
    rows = [line.split() for line in str(mc.check(tmp_path, properties=["truthful"])).splitlines()]
    assert [f"{tmp_path}/mean.py:rule", "refuted"] in rows
    assert [f"{tmp_path}/median.py:rule", "verified"] in rows


def test_a_result_names_the_module_and_is_replayed_from_elsewhere(shop, cli, monkeypatch):
    shop("project")
    monkeypatch.chdir("project")
    result = cli("audit shop.auctions.rules:first_price --property shop.checks:cheap -o saved.json --json").result
    assert result["target"] == "shop.auctions.rules:first_price"
    assert result["command"] == "mechcheck audit shop.auctions.rules:first_price --property shop.checks:cheap"
    assert cli("replay saved.json").status == 1
    assert cli("replay saved.json --mechanism shop.auctions.rules:second_price").status == 0
    monkeypatch.chdir("..")
    assert cli("replay project/saved.json").status == 1


def test_a_file_of_a_package_is_found_again_in_another_checkout(shop, monkeypatch):
    shop("old/src")
    mc.audit("old/src/shop/auctions/rules.py:first_price").save("old/saved.json")
    assert json.loads(Path("old/saved.json").read_text())["results"][0]["target"].endswith("rules.py:first_price")
    shutil.move("old", "new")
    assert [each.verdict for each in mc.replay("new/saved.json")] == ["refuted"]


def test_a_plugins_name_is_not_taken_over(write):
    write("voting.py", constant(7) + "borda = constant")
    assert extend.find_mechanisms("voting:borda") == extend.find_mechanisms("borda")
    assert answers("voting:constant") == [7]
    assert extend.find_mechanisms("borda")[0] in extend.find_mechanisms("voting")
    assert mc.audit("voting:constant").target == f"{Path('voting.py').resolve()}:constant"
    write("core.py", "raise RuntimeError")
    assert mc.audit("voting:constant", "core:individually_rational").verdict == "verified"
    with pytest.raises(mc.InputError, match="unknown mechanism 'matching:bostn'"):
        mc.audit("matching:bostn")


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("store.rules:x", "there is no module store.rules in the current folder"),
        ("shop.rulez:x", "there is no module shop.rulez in the current folder"),
        ("shop.auctions.rules:frist_price", "Did you mean 'first_price'"),
        ("json:dumps", "dumps in json is not a mechanism"),
        ("json.nothing:x", "No module named 'json.nothing'"),
    ],
)
def test_a_wrong_module_is_named(shop, target, message):
    shop()
    with pytest.raises(mc.InputError, match=message):
        mc.audit(target)


def test_the_current_folder_comes_before_what_is_installed(write):
    for root, answer in ((".", 1), ("installed", 2)):
        write(f"{root}/shop/__init__.py", f"ANSWER = {answer}")
        write(f"{root}/shop/rule.py", constant("ANSWER", "from shop import ANSWER"))
    write("installed/only/__init__.py", constant(3))
    sys.path.insert(0, str(Path("installed").resolve()))
    assert answers("shop.rule:constant", "only:constant") == [1, 3]


def test_a_file_imports_its_own_package_and_not_an_installed_copy(write):
    for root, answer in (("src", 1), ("installed", 2)):
        write(f"{root}/shop/__init__.py", "")
        write(f"{root}/shop/helper.py", f"ANSWER = {answer}")
    sys.path.insert(0, str(Path("installed").resolve()))
    assert answers(write("src/shop/rule.py", constant("ANSWER", "from shop.helper import ANSWER"))) == [1]


def test_a_folder_may_be_named_like_the_library_that_it_wraps(write):
    write("installed/shop/__init__.py", "")
    write("installed/shop/games.py", "ANSWER = 2")
    write("shop/__init__.py", "raise RuntimeError")
    sys.path.insert(0, str(Path("installed").resolve()))
    assert answers(write("shop/games.py", constant("ANSWER", "from shop.games import ANSWER"))) == [2]


def test_a_failure_in_an_imported_module_is_placed(write):
    write("shop/helper.py", "\n1 / 0")
    with pytest.raises(mc.InputError, match=r"rule\.py, line 3: ZeroDivisionError.* \(shop.helper\.py, line 2\)"):
        mc.audit(write("shop/rule.py", constant(1, "from . import helper")))


def test_a_package_may_be_named_like_one_of_pythons(write):
    write("email/__init__.py", "ANSWER = 4")
    write("email/rule.py", constant("ANSWER", "from . import ANSWER"))
    assert answers("email/rule.py", "email.rule:constant") == [4]
    assert not hasattr(importlib.import_module("email"), "ANSWER")


@pytest.mark.parametrize(
    "imports",
    [
        "from helper import ANSWER",
        "from shop import ANSWER",
        "try:\n    from .helper import ANSWER\nexcept ImportError:\n    from helper import ANSWER",
        "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from . import helper\nANSWER = 5",
    ],
)
def test_a_file_that_needs_no_package_loads_in_a_broken_one(write, imports):
    write("shop/__init__.py", "open('ran', 'w'); raise RuntimeError('no database')")
    write("shop/helper.py", "ANSWER = 5")
    write("shop/shop.py", "ANSWER = 5")
    assert answers(write("shop/rule.py", constant("ANSWER", imports))) == [5]
    assert Path("ran").exists() == imports.startswith("try")


@pytest.mark.parametrize("target", ["shop/rule.py", "shop.rule:constant"])
def test_a_broken_package_is_named_where_it_is_needed(write, target):
    write("shop/__init__.py", "\nraise RuntimeError('no database')")
    write("shop/rule.py", constant(1, "from . import helper"))
    with pytest.raises(mc.InputError, match=r"shop.__init__\.py, line 2: RuntimeError: no database"):
        mc.audit(target)


def test_a_package_that_ends_the_process_leaves_the_caller_alive(write):
    write("shop/__init__.py", "import os; os._exit(4)")
    write("shop/rule.py", constant(1))
    with pytest.raises(mc.InputError, match=r"importing shop\.rule ended the process, with exit status 4"):
        mc.audit("shop.rule:constant")


def test_a_relative_import_inside_a_function(write):
    write("shop/__init__.py", "")
    write("shop/helper.py", "ANSWER = 6")
    assert answers(write("shop/rule.py", constant("ANSWER", late="from .helper import ANSWER"))) == [6]


def test_only_a_file_that_needs_it_makes_its_package_importable(write):
    write("src/shop/__init__.py", "")
    write("src/common/__init__.py", "ANSWER = 8")
    assert answers(write("src/shop/alone.py", constant(7))) == [7]
    assert importlib.util.find_spec("shop") is None
    assert answers(write("src/shop/rule.py", constant("ANSWER", "from common import ANSWER"))) == [8]


def test_an_edit_anywhere_in_the_package_is_seen(write, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    write("shop/__init__.py", "")
    for base, extra in ((10, 1), (10, 2), (20, 2)):
        write("shop/helper.py", f"BASE = {base}")
        write("shop/rule.py", constant(f"BASE + {extra}", "from .helper import BASE"))
        assert answers("shop/rule.py", "shop.rule:constant") == [base + extra]


def test_a_package_that_the_program_has_imported_is_shared_until_the_file_changes(write, monkeypatch):
    write("shop/__init__.py", "ANSWER = 1")
    write("shop/rule.py", constant("ANSWER", "from . import ANSWER"))
    monkeypatch.setattr(importing, "_STARTED", Path("shop/rule.py").stat().st_ctime + 1e-6)
    sys.path.insert(0, str(Path.cwd()))
    imported = importlib.import_module("shop.rule")
    assert load_file("shop/rule.py") is imported
    assert answers(write("shop/rule.py", constant("ANSWER + 1", "from . import ANSWER"))) == [2]
    assert sys.modules["shop.rule"] is imported


@pytest.mark.parametrize(
    ("imports", "expected"),
    [
        ("try:\n    from utils import ANSWER\nexcept ImportError:\n    from .utils import ANSWER", 1),
        ("try:\n    from .through import ANSWER\nexcept ImportError:\n    from through import ANSWER", 1),
        ("import sys\nsys.path.append('project')\nimport tool.model\nfrom utils import ANSWER", 1),
        ("try:\n    from overrides import ANSWER\nexcept ImportError:\n    ANSWER = 1", 1),
        ("try:\n    from overrides import ANSWER\nexcept ImportError:\n    raise SystemExit", 2),
        ("from . import model\nfrom utils import ANSWER", 2),
    ],
)
def test_a_script_in_a_package_imports_what_it_would_by_itself(write, imports, expected):
    for name in ("tool/__init__", "tool/model", "tool/utils"):
        write(f"project/{name}.py", "ANSWER = 1")
    for name in ("utils", "overrides"):
        write(f"project/{name}.py", "ANSWER = 2")
    write("project/tool/through.py", "from utils import ANSWER")
    write("project/tool/rule.py", constant("ANSWER", imports))
    assert answers("project/tool/rule.py") == [expected]


def namesakes(write, late=False):
    for answer, folder in enumerate(["one", "two"]):
        write(f"all/{folder}/helper.py", f"ANSWER = {answer}")
        write(f"all/{folder}/rule.py", constant("helper.ANSWER", **{"late" if late else "imports": "import helper"}))
        write(f"all/{folder}/app/__init__.py", f"ANSWER = {answer + 10}")
        write(f"all/{folder}/app/rule.py", constant("app.ANSWER", "import app"))


def test_namesakes_in_two_folders_are_kept_apart_here_and_in_spawned_workers(write):
    namesakes(write)
    found = extend.find_mechanisms("all")
    assert [each((0,)) for each in found] == [10, 0, 11, 1]
    assert extend.find_mechanisms("all/one") == found[:2]
    with open_pool(found, jobs=2) as pool:
        assert pool.perform(Task(lambda all_: [each((0,)) for each in all_], (), 60, 60)) == [10, 0, 11, 1]


def test_namesakes_that_are_imported_late_are_not_mixed_up(write):
    namesakes(write, late=True)
    with pytest.raises(mc.InputError, match="imports helper inside a function, and would get"):
        extend.find_mechanisms("all")
    assert [answers(f"all/{folder}/rule.py") for folder in ("one", "two", "one")] == [[0], [1], [0]]


def test_a_worker_without_the_files_gets_the_package(shop):
    shop("project")
    (rule,) = extend.find_mechanisms("project/shop/auctions/rules.py:second_price")
    checks = load_file("project/shop/checks.py")
    with open_pool((rule, checks.cheap), jobs=2) as pool:
        shutil.rmtree("project")
        assert pool.perform(Task(lambda pair: [pair[1]((1, 2), pair[0]((1, 2)))], (), 60, 60)) == [None]


TRAP = "open('ran', 'w')\n"


def test_a_folder_runs_only_the_files_that_may_define_mechanisms(write):
    write("project/pyproject.toml", "")
    write("project/env/pyvenv.cfg", "")
    for name in (".hidden/rule", "env/lib/rule", "build/lib/rule", "setup", "node_modules/rule"):
        write(f"project/{name}.py", TRAP + constant(0))
    for name, code in {
        "deploy": "import os",
        "report": "import mechcheck as mc\nresult = mc.audit('borda')",
        "demo": "from first import constant\nanswer = constant((0,))",
        "other": "import registry\n@registry.mechanism('x')\ndef f(): pass",
        "test_rules": "import mechcheck as mc\ndef test(): mc.mechanism('auction')(max)",
    }.items():
        write(f"project/{name}.py", TRAP + code)
    write("project/first.py", constant(1))
    write("project/again.py", "import mechcheck\nfrom first import constant as same")
    write(
        "project/lib/common.py",
        """
        import mechcheck as mc
        from mechcheck import mechanism as declare
        audited = declare(mc.setting(agents=1, types=[0], utility=lambda agent, type_, outcome: 0))
        def make(answer):
            return audited(lambda types: answer)
        """,
    )
    write("project/lib/a.py", "from .common import audited as ours\n@ours\ndef two(types): return 2")
    write("project/lib/b.py", "from . import common\nthree = common.make(3)")
    write("project/lib/c.py", "from lib.common import *\n@mc.mechanism('auction')\nasync def four(bids): pass")
    Path("project/lib/loop").symlink_to("..")
    found = extend.find_mechanisms(Path("project"), "project/first.py", Path("project/lib/a.py"))
    assert [each.name for each in found] == ["constant", "two", "<lambda>", "four"]
    assert not Path("ran").exists()


def test_check_takes_a_folder(shop, cli):
    shop("project/src")
    results = cli("check project --property truthful --json").json["results"]
    verdicts = [(each["mechanism"], each["verdict"]) for each in results]
    assert verdicts == [("second-price", "verified"), ("first-price", "refuted")]
    assert "project is a folder, which only check and measure take" in cli("audit project").err


def test_a_package_stands_for_all_its_modules(shop):
    shop()
    assert [each.name for each in extend.find_mechanisms("shop.auctions")] == ["second-price", "first-price"]


def test_every_broken_file_of_a_folder_is_reported(write, cli):
    write("rules/good.py", constant(1))
    write("rules/raises.py", "import mechcheck\n1 / 0")
    write("rules/unfinished.py", "import mechcheck as mc\ndef f(:")
    write("rules/ancient.py", "print 'hello'")
    with pytest.warns(UserWarning, match=r"This file was left out"):
        ran = cli("check rules")
    assert ran.status == 2
    assert "raises.py, line 2: ZeroDivisionError" in ran.err
    assert "unfinished.py: SyntaxError" in ran.err


def test_a_folder_without_mechanisms_or_with_an_installed_name(write):
    write("empty/notes.txt", "")
    with pytest.raises(mc.InputError, match="empty has no mechanism to check"):
        mc.check("empty")
    with pytest.raises(mc.InputError, match="there is no file or folder empty/rules"):
        mc.check("empty/rules")
    write("voting/rule.py", constant(1))
    with pytest.warns(UserWarning, match=r"For the folder, write \./voting"):
        assert len(extend.find_mechanisms("voting")) > 1
    assert answers("./voting") == answers(Path("voting")) == [1]
