import json

import pytest

import mechcheck as mc
from mechcheck._io.results import results_document
from mechcheck._properties.lookup import installed_properties
from mechcheck._search.questions import Options
from mechcheck._search.replay import replay
from zoo import ZOO

SEEDS = range(5)
FLAWED = [entry for entry in ZOO if not entry.holds]


def test_the_zoo_is_large():
    assert len({entry.mechanism for entry in ZOO}) >= 40


def test_every_checker_has_a_broken_mechanism():
    tested_elsewhere = {"contract", "approximate"}
    assert {each.name for each in installed_properties()} - tested_elsewhere == {e.property for e in FLAWED}


@pytest.mark.parametrize("entry", FLAWED, ids=str)
def test_a_flaw_is_found_and_replays(entry, tmp_path):
    for seed in SEEDS:
        result = mc.audit(entry.mechanism, entry.property, seed=seed)
        assert result.verdict == "refuted", result.error
        if not result.scope.sampled_cases:
            break  # No seed was used.
    (tmp_path / "saved.json").write_text(json.dumps(results_document([result])))
    (again,) = replay(tmp_path / "saved.json", Options(), entry.mechanism)
    assert (again.verdict, again.witness.reason) == ("refuted", result.witness.reason)


@pytest.mark.parametrize("entry", [entry for entry in ZOO if entry.holds], ids=str)
def test_a_sound_claim_raises_no_alarm(entry):
    for seed in SEEDS:
        result = mc.audit(entry.mechanism, entry.property, seed=seed, cases=1000)
        assert result.verdict in ("verified", "unrefuted"), result.witness
        if result.verdict == "verified":
            break
