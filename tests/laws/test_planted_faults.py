"""Law: the other laws notice faults. Each test wraps a public function so that it errs, and expects a law to fail.

These test the tests, and run only in the long form.
"""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

import mechcheck as mc
from laws import implications
from laws.answers import assert_equal_answers, audits, designs, measures, proofs
from laws.games import LENGTH
from laws.styles import DICT, FLOATS, Style
from mechcheck.extend import find_mechanisms

pytestmark = pytest.mark.skipif(LENGTH == 1, reason="only in the long form: set MECHCHECK_LAWS=2 or more")

ASKS = [audits, proofs, designs, measures]


@pytest.fixture(autouse=True, scope="module")
def plugins_loaded():
    """Plugins load once. One that loaded while a fault was planted would stay broken for every later test."""
    find_mechanisms()


def fails():
    return pytest.raises(AssertionError, match="The law fails")


def assert_noticed(ask, plain, style, monkeypatch, distort):
    """Ask again in `style`, with each utility replaced by `distort(utility)`."""
    expected, setting = ask(plain), mc.setting

    def faulty(**keywords):
        key = "value" if "value" in keywords else "utility"
        worth = keywords[key]
        keywords[key] = lambda agent, own, outcome: distort(worth(agent, own, outcome))
        return setting(**keywords)

    monkeypatch.setattr(mc, "setting", faulty)
    found = ask.__wrapped__(style)  # Faulty answers must stay out of the cache.
    with fails():
        assert_equal_answers(expected, found)


@pytest.mark.parametrize("ask", ASKS)
def test_a_fixed_number_of_decimals(ask, monkeypatch):
    small = Style(replace(FLOATS, scale=1e-6))
    assert_noticed(ask, Style(), small, monkeypatch, lambda utility: round(utility, 5))


@pytest.mark.parametrize("ask", ASKS)
def test_utilities_lost_beside_a_parameter(ask, monkeypatch):
    large = 1e17
    style = Style(FLOATS, unused_parameter=(0, large))
    assert_noticed(ask, Style(FLOATS), style, monkeypatch, lambda utility: utility + large - large)


@pytest.mark.parametrize("ask", ASKS)
def test_dicts_told_apart_by_their_keys_alone(ask, monkeypatch):
    plain, setting = Style(FLOATS, uniform=True), mc.setting
    expected = ask(plain)

    def faulty(types, **keywords):
        return setting(types=list({tuple(own): own for own in types}.values()), **keywords)

    monkeypatch.setattr(mc, "setting", faulty)
    found = ask.__wrapped__(replace(plain, types=DICT))
    with fails():
        assert_equal_answers(expected, found)


def test_coalitions_that_overlook_small_gains(monkeypatch):
    claim = mc.claim
    monkeypatch.setattr(mc, "claim", lambda name: claim(name, epsilon=Fraction(1, 5) if "group" in name else 0))
    with fails():
        implications.assert_ladder(implications.rules_of_games())


def test_a_prover_that_finds_no_envy_free_lottery(monkeypatch):
    prove = mc.prove

    def faulty(setting, *names, lotteries):
        if lotteries and "envy-free" in names:
            return SimpleNamespace(answer="impossible")
        return prove(setting, *names, lotteries=lotteries)

    monkeypatch.setattr(mc, "prove", faulty)
    with fails():
        implications.assert_lotteries_do_no_harm(implications.proofs_both_ways())


def test_a_prover_that_asks_too_much(monkeypatch):
    prove = mc.prove
    more = {"truthful", "individually-rational", "optimal", "envy-free", "anonymous"}
    monkeypatch.setattr(
        mc, "prove", lambda setting, *names, **options: prove(setting, *sorted(more.union(names)), **options)
    )
    with fails():
        implications.assert_what_exists_is_possible()


def test_a_prover_that_forgets_a_property(monkeypatch):
    prove = mc.prove
    monkeypatch.setattr(mc, "prove", lambda setting, first, *rest, **options: prove(setting, *rest, **options))
    with fails():
        implications.assert_tables_pass(implications.proofs_both_ways())
