from fractions import Fraction

import pytest

import mechcheck as mc


def with_parameter(values):
    return mc.setting(agents=1, types=[0], utility=lambda agent, type_, outcome: 0, parameters={"w": values})


@pytest.mark.parametrize(
    ("values", "text", "value"),
    [
        ([(1, 2), (2, 1)], "(1,2)", (1, 2)),
        ([(1, 2), (2, 1)], "2, 1", (2, 1)),
        ([[1, 2], [3]], "[ 3 ]", [3]),
        ([{"a": 1}, {"a": 2}], '{"a":2}', {"a": 2}),
        ([Fraction(1, 3), 1], "1/3", Fraction(1, 3)),
        (["(1,2)", (1, 2)], "(1,2)", "(1,2)"),
        (mc.reals(0, 1, length=2), "(0.5,1)", (0.5, 1)),
    ],
)
def test_a_parameter_is_read_from_its_text(values, text, value):
    assert mc.instance(with_parameter(values), [0], w=text).parameters == (("w", value),)


@pytest.mark.parametrize(
    ("values", "text", "shown"),
    [
        ([(1, 2), (2, 1)], "(1,3)", "It takes (1, 2), (2, 1)"),
        ([None, 1], "nonsense(", "It takes None, 1"),
        (range(100), "__import__('os')", "It takes 0, 1, 2, 3, 4, 5, 6, 7, …"),
        (mc.reals(0, 1), "2", "It takes reals(0, 1)"),
    ],
)
def test_a_refusal_shows_what_is_allowed(values, text, shown):
    with pytest.raises(mc.InputError) as refusal:
        mc.instance(with_parameter(values), [0], w=text)
    assert str(refusal.value).endswith(shown)


def test_a_setting_that_no_instance_could_have_is_refused():
    with pytest.raises(mc.InputError, match="no instance of 1,000,000,000 agents"):
        mc.setting(agents=10**9, types=[0, 1], utility=lambda agent, type_, outcome: 0)
