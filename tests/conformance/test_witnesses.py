"""Witnesses that claim tests keep and replay."""

import json
import warnings

import pytest

import mechcheck as mc
from mechcheck_conformance import claim_tests

SALE = mc.setting(agents=2, types=range(60), utility=lambda i, v, sale: v - sale[1] if i == sale[0] else 0)


def sound(bids):
    return bids.index(max(bids)), min(bids)


def flawed_at(price):
    return lambda bids: (1, 0) if bids == (price, price - 1) else sound(bids)


class Request:
    """Stands in for pytest's, so that a claim's marker does not reach the test that runs it."""

    def __init__(self, request):
        self.config, self.markers = request.config, []
        self.applymarker = self.markers.append


@pytest.fixture
def failures(tmp_path, request):
    """Run the claim tests of a function, and give the message of each that fails, by its id."""

    def run(function, name="sale", claims=("strategyproof",), setting=SALE, contract=False, folder="kept", **options):
        mechanism = mc.mechanism(setting, name=name, claims=claims, cases=5)(function)
        test, failed = claim_tests(mechanism, witnesses=tmp_path / folder, **options), {}
        # The contract comes first. It starts processes, so it is run only where it is asked for.
        parameters = test.pytestmark[0].args[1]
        for parameter in parameters[:1] if contract else parameters[1:]:
            try:
                test(*parameter.values, Request(request))
            except pytest.fail.Exception as failure:
                failed[parameter.id] = str(failure)
        return failed

    return run


def test_a_mended_flaw_stays_mended(failures, tmp_path):
    assert "The witness is saved as" in failures(flawed_at(37))["sale-strategyproof"]
    (first,) = (tmp_path / "kept").iterdir()
    saved = first.read_bytes()
    assert first.name.startswith("sale--truthful--")
    assert failures(sound, cases=3) == {}
    # So small a search would not find it again.
    assert f"This is the saved witness {first}" in failures(flawed_at(37), cases=3)["sale-strategyproof"]
    assert failures(flawed_at(11)).keys() == {"sale-strategyproof"}
    assert (len(list(first.parent.iterdir())), first.read_bytes()) == (2, saved)


def test_no_code_that_the_file_names_is_loaded(failures, tmp_path):
    failures(flawed_at(37))
    (path,) = (tmp_path / "kept").iterdir()
    document = json.loads(path.read_text())
    document["results"][0] |= {"target": "/gone/rules.py:sale", "checker": "/gone/rules.py:fair"}
    path.unlink()
    path.with_name("renamed.json").write_text(json.dumps(document))
    assert failures(sound, cases=3) == {}
    assert "renamed.json" in failures(flawed_at(37), cases=3)["sale-strategyproof"]


def test_a_crash_is_kept_under_a_safe_name(failures, tmp_path):
    def crashing(bids):
        return 1 / 0 if bids == (37, 36) else sound(bids)

    failures(crashing, name="../A: b")
    assert {path.name.rpartition("--")[0] for path in (tmp_path / "kept").iterdir()} >= {"a-b--truthful"}
    assert "ZeroDivisionError" in failures(crashing, name="../A: b", cases=3)["../A: b-strategyproof"]
    assert failures(sound, name="../A: b", cases=3) == {}


def test_a_stale_or_damaged_file_fails_and_stays(failures, tmp_path):
    failures(flawed_at(37), claims=["truthful"])
    (path,) = (tmp_path / "kept").iterdir()
    smaller = mc.setting(agents=2, types=range(3), utility=lambda i, v, sale: 0)
    assert "cannot be replayed" in failures(sound, claims=["truthful"], setting=smaller)["sale-truthful"]
    path.write_text(path.read_text()[:200])
    assert "not valid JSON" in failures(sound, claims=["truthful"], cases=3)["sale-truthful"]
    path.rename(path.with_name("other.json"))
    assert "other.json is damaged" in failures(sound, claims=["truthful"], contract=True)["sale-contract"]


def test_a_witness_without_a_test_is_not_dropped(failures, tmp_path):
    failures(flawed_at(37))
    assert (
        "no claim test replays it" in failures(sound, claims=["individually-rational"], contract=True)["sale-contract"]
    )
    (tmp_path / "kept").rename(tmp_path / "moved")
    with pytest.raises(UserWarning, match="truthful for sale"), warnings.catch_warnings(action="error"):
        failures(sound, name="renamed", contract=True, folder="moved")


def test_the_gate(failures):
    assert failures(sound, cases=3, require="verified").keys() == {"sale-strategyproof"}
    assert failures(sound, claims=[mc.claim("truthful", require="verified")], cases=3).keys() == {"sale-truthful"}
    assert failures(sound, require="verified") == {}
