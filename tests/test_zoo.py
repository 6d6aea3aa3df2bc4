import pytest

import mechcheck as mc
from mechcheck._properties.lookup import installed_properties
from mechcheck.extend import find_mechanisms
from zoo.everything import ZOO

FLAWED = [entry for entry in ZOO if not entry.holds]


def test_the_zoo_is_large():
    assert len({entry.mechanism for entry in ZOO}) >= 40


def test_every_checker_has_a_broken_mechanism():
    tested_elsewhere = {"contract", "approximate"}
    broken = {entry.property for entry in FLAWED if isinstance(entry.property, str)}
    known_false = [claim.property for each in find_mechanisms() for claim in each.claims if claim.refuted]
    broken |= {getattr(wanted, "name", wanted) for wanted in known_false}
    assert {each.name for each in installed_properties()} - broken == tested_elsewhere


@pytest.mark.parametrize("entry", FLAWED, ids=str)
def test_a_flaw_is_found_and_replays(entry, tmp_path):
    result = mc.audit(entry.mechanism, entry.property)
    assert result.verdict == "refuted", result.error
    result.save(tmp_path / "saved.json")
    (again,) = mc.replay(tmp_path / "saved.json", entry.mechanism)
    assert (again.verdict, again.witness.reason) == ("refuted", result.witness.reason)


@pytest.mark.parametrize("entry", [entry for entry in ZOO if entry.holds], ids=str)
def test_a_sound_claim_raises_no_alarm(entry):
    result = mc.audit(entry.mechanism, entry.property, cases=1000)
    assert result.verdict in ("verified", "unrefuted"), result.witness or result.error
