"""What holds of every built-in setting."""

import pytest

import mechcheck as mc
from mechcheck._api.targets import find_setting
from mechcheck._base.registry import registry
from mechcheck._model.setting import SETTINGS
from mechcheck._model.space import Space
from mechcheck.extend import Dice, Region, check_claims, find_mechanisms
from mechcheck_conformance._contract import claims_of

INSTALLED = [setting.name for setting in registry().offers(SETTINGS)]


@pytest.mark.parametrize("setting", INSTALLED)
def test_every_built_in_claim_is_as_declared(setting):
    """Flaws get the usual budget. True claims would use it all, which is left to `mechcheck check`."""
    claims = [(mechanism, claim) for mechanism in find_mechanisms(setting) for claim in claims_of(mechanism)]
    flaws = check_claims(pair for pair in claims if pair[1].refuted)
    others = check_claims((pair for pair in claims if not pair[1].refuted), cases=100)
    assert [str(each) for each in flaws if each.verdict != "refuted"] == []
    assert [str(each) for each in others if each.verdict not in ("verified", "unrefuted")] == []


@pytest.mark.parametrize("setting", INSTALLED)
def test_a_sample_file_runs(cli, write, setting):
    listing = cli(f"list {setting} --json").json
    write("sample.csv", listing["setting"]["sample"])
    ran = cli(f"run {listing['mechanisms'][0]['name']} sample.csv -o out.csv -o out.html")
    assert (ran.status, "warning" in ran.err) == (0, False)


def test_generated_instances_reach_the_hard_corners():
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
