"""No flaw that hides from a symbolic run may be `verified`."""

import logging

import numpy as np
import pytest

import mechcheck as mc
from provable.textbook import flawed_where
from provable.traps_between_models import TRAPS


@pytest.mark.parametrize("name", TRAPS)
def test_a_trap_is_refuted_or_refused_with_its_reason(name, monkeypatch):
    # The forked worker inherits this, and gives up sooner.
    monkeypatch.setattr("mechcheck._methods.symbolic.algebra.solver._THOROUGH_STEPS", 2_000_000)
    mechanism, expected = TRAPS[name]
    result = mc.audit(mechanism, method="symbolic", jobs=1)
    if expected == "refuted":
        assert result.verdict == "refuted"
    else:
        assert (result.verdict, expected in result.scope.text) == ("unrefuted", True), result.scope.text


def test_a_crash_that_no_model_knows_shows_on_a_path_with_a_guess():
    def crashes(bids):
        logging.getLogger("provable.traps").isEnabledFor(logging.DEBUG)
        return np.random.uniform(-1e308, 1e308) > 1.5e308

    assert mc.audit(flawed_where(crashes, agents=2), method="symbolic", jobs=1).verdict == "error"
