"""`--require verified`."""

import pytest

import mechcheck as mc
from mechcheck.extend import check_claims, find_mechanisms

GATED = """
    import mechcheck as mc

    def utility(agent, value, outcome):
        return value - outcome[1] if agent == outcome[0] else 0

    def sell(bids):
        return bids.index(max(bids)), sorted(bids)[-2]

    small = mc.setting(agents=2, types=range(4), utility=utility)
    large = mc.setting(agents=6, types=range(50), utility=utility)
    listed = mc.mechanism(small, name="listed", claims=["truthful"])(sell)
    sampled = mc.mechanism(large, name="sampled", claims=["truthful"], cases=20)(sell)
    strict = mc.mechanism(large, name="strict", claims=[mc.claim("truthful", require="verified")], cases=20)(sell)
    false = [mc.claim("truthful", refuted=True, require="verified")]
    known = mc.mechanism(small, name="known", claims=false)(lambda bids: (bids.index(max(bids)), max(bids)))
    """


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("audit g.py:listed --require verified", 0),
        ("audit g.py:sampled", 0),
        ("audit g.py:sampled --require verified", 1),
        ("audit g.py:strict", 1),
        ("check g.py:sampled --property truthful --require verified", 1),
        ("audit g.py:listed --require unrefuted", 2),
    ],
)
def test_the_status(cli, write, line, status):
    write("g.py", GATED)
    ran = cli(line)
    assert (ran.status, "a verdict of verified is required" in ran.out) == (status, status == 1)


def test_the_contract_is_not_held_to_it(cli, write):
    ran = cli(f"check {write('g.py', GATED)}:sampled --require verified --json")
    assert ran.status == 1
    contract, claim = ran.json["results"]
    assert (contract["verdict"], contract["require"], contract["shortfall"]) == ("unrefuted", None, None)
    assert (claim["verdict"], claim["require"]) == ("unrefuted", "verified")
    assert "A smaller --size" in claim["shortfall"]
    assert claim["command"].endswith("--require verified")


def test_nothing_is_required_of_a_false_claim(write):
    (known,) = find_mechanisms(write("g.py", GATED) + ":known")
    (result,) = check_claims([(known, known.claims[0])], require="verified")
    assert (result.verdict, result.require, result.shortfall) == ("refuted", None, None)


def test_a_claim_does_not_require_it_of_a_file_but_the_option_does(cli, write):
    write("g.py", GATED)
    write("bids.csv", "name,bid\nA,1\nB,2\nC,3\nD,4\nE,5\nF,6\n")
    assert cli("audit g.py:strict bids.csv --cases 60").status == 0
    ran = cli("audit g.py:strict bids.csv --cases 60 --require verified")
    assert (ran.status, "A larger --cases" in ran.out) == (1, True)
    assert cli("audit g.py:strict bids.csv --cases 600 --require verified").status == 0


def test_the_reason_fits_the_cause():
    def reason(**options):
        return mc.audit("second-price", require="verified", **options).shortfall

    assert "State one with --size" in reason(cases=20)
    assert "Leave out --method" in reason(cases=20, size={"agents": 2}, method="sampling")
    assert reason(size={"agents": 2}) is None
    with pytest.raises(mc.InputError, match="verified"):
        mc.audit("second-price", require="proved")
