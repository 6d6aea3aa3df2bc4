"""The models of numpy, against numpy itself."""

import pytest

from provable.array_snippets import MODELLED, REFUSED, Followed

INT, FLOAT = frozenset({int}), frozenset({float})


@pytest.mark.parametrize("kinds", [INT, FLOAT, INT | FLOAT], ids=["int", "float", "either"])
@pytest.mark.parametrize("snippet", MODELLED)
def test_a_model_gives_what_numpy_gives(snippet, kinds):
    followed = Followed(snippet, kinds)
    assert [str(each) for each in followed.refusals if len(kinds) == 1 or "dtype=float" not in str(each)] == []
    followed.check(12)


@pytest.mark.parametrize("snippet", REFUSED)
def test_what_is_not_modelled_is_refused(snippet):
    assert any(REFUSED[snippet] in str(refusal) for refusal in Followed(snippet, FLOAT).refusals)
