"""Law: types and outcomes give one answer, whether they are tuples, lists, dicts, arrays or objects.

That holds even for a mechanism that destroys what it gets, or a copy of it, or that tells agents apart with `is`.
Each call must therefore get a fresh object for each agent, and fresh parameters.
"""

from dataclasses import replace

import pytest

from laws import styles
from laws.answers import assert_same, audits, designs, measures, proofs
from laws.styles import ANNOTATED, ARRAY, DICT, FROZEN, LIST, PUBLISHED, RECORD, Numbers, Style

PLAIN = Style(Numbers(float, float), uniform=True)
FORMS = {
    "lists": replace(PLAIN, types=LIST, outcomes=LIST),
    "dicts": replace(PLAIN, types=DICT, outcomes=DICT),
    "arrays": replace(PLAIN, types=ARRAY, outcomes=ARRAY),
    "objects": replace(PLAIN, types=RECORD, outcomes=RECORD),
    "objects-with-to-dict": replace(PLAIN, types=PUBLISHED, outcomes=PUBLISHED),
    "outcomes-in-a-dict-subclass": replace(PLAIN, outcomes=ANNOTATED),
}
HABITS = {
    "uses-up-arrays": replace(PLAIN, types=ARRAY, habit=styles.uses_up),
    "uses-up-copied-lists": replace(PLAIN, types=LIST, habit=styles.uses_up_a_copy),
    "tells-frozen-objects-apart": replace(PLAIN, types=FROZEN, habit=styles.tells_apart_by_identity),
    "uses-up-a-parameter": replace(PLAIN, menu=DICT),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("ask", [audits, measures])
def test_forms_change_no_verdict_or_figure(ask, form):
    assert_same(ask, PLAIN, FORMS[form])


@pytest.mark.parametrize(("ask", "form"), [(proofs, "dicts"), (designs, "objects-with-to-dict"), (designs, "arrays")])
def test_forms_change_no_proof(ask, form):
    assert_same(ask, PLAIN, FORMS[form])


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("ask", [audits, measures])
def test_habits_change_no_verdict_or_figure(ask, habit):
    assert_same(ask, PLAIN, HABITS[habit])
