import os
import subprocess
import sys
from pathlib import Path

import pytest

from conftest import AUCTION
from mechcheck._api.targets import find_setting
from mechcheck._base.registry import registry
from mechcheck._model.setting import SETTINGS
from mechcheck._model.space import Space
from mechcheck.extend import Dice, Region, find_mechanisms

INSTALLED = [setting.name for setting in registry().offers(SETTINGS)]


@pytest.mark.parametrize("setting", INSTALLED)
def test_every_built_in_claim_is_as_declared(cli, setting):
    ran = cli(f"check {setting}")
    assert ran.status == 0, ran.out
    assert all(mechanism.name in ran.out for mechanism in find_mechanisms(setting))


@pytest.mark.parametrize("setting", INSTALLED)
def test_a_sample_file_runs(cli, write, setting):
    listing = cli(f"list {setting} --json").json
    write("sample.csv", listing["setting"]["sample"])
    ran = cli(f"run {listing['mechanisms'][0]['name']} sample.csv -o out.csv -o out.html")
    assert (ran.status, "warning" in ran.err) == (0, False)


@pytest.mark.parametrize(
    ("body", "claim", "verdict"),
    [
        ("market.preferences.clear(); return {}", "contract", "refuted"),
        ("market.capacities[market.options[0]] = 9; return {}", "contract", "refuted"),
        ("return {market.agents[0]: random.choice([None, market.options[0]])}", "contract", "error"),
        ("return dict.fromkeys(market.agents, market.options[0])", "feasible", "refuted"),
        ("return {'Nobody': None}", "feasible", "error"),
    ],
)
def test_the_contract_covers_a_mechanism_without_claims(cli, write, body, claim, verdict):
    source = f"import random, mechcheck as mc\n@mc.mechanism('matching')\ndef rule(market):\n    {body}\n"
    ran = cli(f"check {write('rule.py', source)} --cases 300 --json")
    assert ran.status == 1
    assert {result["property"]: result["verdict"] for result in ran.json["results"]}[claim] == verdict


def test_a_known_false_claim_that_cannot_be_refuted_fails_the_check(cli, write):
    source = AUCTION.replace('["truthful", "individually-rational"]', '[mc.claim("truthful", refuted="shading pays")]')
    assert cli(f"check {write('known.py', source)}:pay_your_bid").status == 0
    assert cli("check known.py:second_price").status == 1
    assert cli("audit known.py:pay_your_bid").status == 1


def test_generated_instances_reach_the_hard_corners():
    import mechcheck as mc

    def corners(setting, tests, domains=()):
        space, dice = Space(find_setting(setting), Region(frozenset(domains))), Dice.seeded(0)
        instances = [space.generate(dice) for _ in range(200)]
        return [name for name, test in tests.items() if not any(map(test, instances))]

    assert not corners(
        "slots",
        {
            "tie": lambda i: len(set(i.types)) < len(i.types),
            "nobody": lambda i: not any(map(any, i.types)),
            "closed": lambda i: 0 in i.seats,
            "crowd": lambda i: len(i.agents) > 21,
            "full": lambda i: sum(map(len, mc.run("imppress", i)["assignment"].values())) == sum(i.seats) > 2,
        },
    )
    assert not corners("schedule", {"unstable": lambda i: isinstance(mc.run("stable-schedule", i), mc.NoneExists)})
    assert not corners(
        "activities",
        {
            "nobody": lambda i: not mc.run("gasp-weak-core", i)["groups"],
            "full": lambda i: any(len(g["members"]) in i.capacity for g in mc.run("gasp-weak-core", i)["groups"]),
            "at the bound": lambda i: len(mc.run("gasp-weak-core", i)["groups"]) == i.max_activities != 0,
        },
        ["approval"],
    )
    assert not corners("inspection", {"known": lambda i: i.settled() is not None, "dead": lambda i: 0 in i.types[0]})
    assert not corners("matching", {"rejects": lambda i: None in i.standing[0], "no list": lambda i: () in i.types})


def install(folder, target):
    """Build a package and install it, with the build backend that is here already."""
    command = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*command, "--target", target, folder], check=True)
    environment = {**os.environ, "PYTHONPATH": os.path.abspath(target)}
    return lambda *words: subprocess.run(
        [sys.executable, "-m", *words], env=environment, capture_output=True, text=True
    )


def test_a_new_package_installs_and_passes_untouched(cli):
    assert cli("new my-rule").status == 0
    python = install("./my-rule", "site")
    assert python("mechcheck", "check", "my-rule").returncode == 0
    assert "3 passed" in python("pytest", "my-rule").stdout
    before = Path("my-rule/pyproject.toml").read_text()
    assert cli("new my-rule --setting voting").status == 2
    assert Path("my-rule/pyproject.toml").read_text() == before


@pytest.mark.parametrize("setting", INSTALLED)
def test_a_new_package_works_in_each_setting(cli, setting):
    assert cli(f"new starter --setting {setting}").status == 0
    assert cli("check starter/src/starter/__init__.py --cases 200").status == 0


@pytest.mark.parametrize("name", ["../up", "class", "json", "borda", "9lives"])
def test_new_refuses_a_name_that_would_not_work(cli, name):
    assert cli(f"new {name}").status == 2


def test_outside_plugins_add_everything_and_a_broken_one_is_named(cli, write):
    cli("new extras")
    project = Path("extras/pyproject.toml")
    project.write_text(project.read_text().replace('extras = "extras"', 'extras = "extras"\nfaulty = "extras.faulty"'))
    write("extras/src/extras/faulty.py", "raise RuntimeError('no licence')")
    write("extras/src/extras/__init__.py", (Path(__file__).parent / "samples/outside_plugin.py").read_text())
    python = install("./extras", "site")
    audit = python("mechcheck", "audit", "extras:borda", "--property", "modest", "--cases", "500")
    assert (audit.returncode, "'faulty'" in audit.stderr, "no licence" in audit.stderr) == (1, True, True)
    assert "extras:borda or voting:borda" in python("mechcheck", "audit", "borda").stderr
    assert python("mechcheck", "list", "guessing").returncode == 0
    check = python("mechcheck", "check", "plurality", "--cases", "100")
    assert (check.returncode, "claims are as declared" in check.stdout) == (1, True)


def test_one_line_turns_claims_into_tests(pytester):
    pytester.makepyfile(
        AUCTION
        + """
from mechcheck_conformance import claim_tests
false = [mc.claim("truthful", refuted=True)]
known = mc.mechanism(auction, name="known", claims=false)(pay_your_bid)
cured = mc.mechanism(auction, name="cured", claims=false)(second_price)
crashes = mc.mechanism(auction, name="crashes", claims=false)(lambda bids: 1 / 0)
test_claims = claim_tests(pay_your_bid, known, cured, crashes)
"""
    )
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=4, failed=4, xfailed=1)
    result.stdout.fnmatch_lines(["*whose true type is 2, reports 1*", "*XPASS(strict)*"])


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
