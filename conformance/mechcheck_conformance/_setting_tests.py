"""The contract of a setting as pytest tests."""

from collections.abc import Sequence
from typing import Any

import pytest

from mechcheck import Mechanism
from mechcheck.extend import Setting, find_mechanisms
from mechcheck_conformance._samples import Samples
from mechcheck_conformance._setting_contract import CHECKS, Check, name_of

_INSTANCES = 100


def _samples(targets: Sequence[Setting | Mechanism | str]) -> list[Samples]:
    """A sample of each setting that the targets are, or belong to."""
    named = [target for target in targets if not isinstance(target, Setting)]
    installed = find_mechanisms()
    given = find_mechanisms(*named) if named or not targets else []
    settings = [target for target in targets if isinstance(target, Setting)] + [each.setting for each in given]
    return [
        Samples(
            setting,
            max(10, _INSTANCES // (1 + len(setting.domains))),
            [each for each in given or installed if each.setting is setting][:2],
        )
        for setting in {id(setting): setting for setting in settings}.values()
    ]


def make_test(targets: Sequence[Setting | Mechanism | str]) -> Any:
    @pytest.mark.mechcheck
    @pytest.mark.parametrize("check", CHECKS, ids=name_of)
    @pytest.mark.parametrize("samples", _samples(targets), ids=lambda samples: samples.setting.name)
    def test_setting(samples: Samples, check: Check) -> None:
        if fault := check(samples):
            pytest.fail(f"In the setting {samples.setting.name}, {fault}.", pytrace=False)

    return test_setting
