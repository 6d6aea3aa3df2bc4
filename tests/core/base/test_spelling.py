"""What "Did you mean" offers."""

import itertools

import pytest

from mechcheck._base.errors import unknown
from mechcheck._base.registry import registry
from mechcheck._base.spelling import is_misspelling
from mechcheck._model.mechanism import MECHANISMS
from mechcheck._model.setting import SETTINGS
from mechcheck._properties.lookup import installed_properties

PROPERTIES = [each.name for each in installed_properties()]
NAMES = [each.name for kind in (MECHANISMS, SETTINGS) for each in registry().offers(kind)]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("truthfull", "truthful"),
        ("Truthful", "truthful"),
        ("turthful", "truthful"),
        ("envyfree", "envy-free"),
        ("envy_free", "envy-free"),
        ("pareto-eficient", "pareto-efficient"),
        ("individualy rational", "individually-rational"),
        ("vgc", "vcg"),
        ("defered-acceptence", "deferred-acceptance"),
        ("shulze", "schulze"),
        ("auctions", "auction"),
    ],
)
def test_a_misspelling_is_offered_its_one_name(typed, meant):
    assert str(unknown("name", typed, PROPERTIES + NAMES)).endswith(f"Did you mean {meant!r}?")


@pytest.mark.parametrize(
    "typed",
    [
        *("fjr", "ef2", "ef", "sav", "third-price", "all-pay", "maximin", "strong-core", "core", "unstable"),
        *("dictatorial", "bossy", "efficient", "universally-truthful", "weakly-stable", "rational", "random-serial"),
    ],
)
def test_another_concept_is_offered_nothing(typed):
    message = str(unknown("name", typed, PROPERTIES + NAMES))
    assert "Did you mean" not in message
    assert "Choose from: " in message


def test_no_installed_name_passes_for_a_misspelling_of_another():
    assert [pair for pair in itertools.permutations(set(PROPERTIES + NAMES), 2) if is_misspelling(*pair)] == []
