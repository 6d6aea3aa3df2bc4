"""Tables of structured types."""

import pytest

import mechcheck as mc

DRINKS, TREES = mc.subsets(["tea", "milk", "ice cream"]), mc.rankings(["Oak", "Elm", "Ash"])
ORDERS = mc.record(bid=mc.reals(0, None), wants=mc.subsets("AB"), vip=mc.public([False, True]))


def read(types, text, tmp_path):
    (path := tmp_path / "table.csv").write_text(text)
    return list(mc.load(mc.setting(agents=range(1, 6), types=types, utility=lambda *_: 0), path).types)


@pytest.mark.parametrize(
    "text",
    [
        "name,tea,milk,ice cream\nAna,yes,x,\nBo,0,no,1\n",
        "name,Ice Cream,Milk,Tea\nAna,no,yes,yes\nBo,yes,no,no\n",
        "name,wants\nAna,tea; milk\nBo,Ice Cream\n",
        "name,wants\nAna,\"['tea', 'milk']\"\nBo,{ice cream}\n",
        "name,one,another\nAna,milk,tea\nBo,ice cream,none\n",
    ],
)
def test_the_forms_of_a_set(text, tmp_path):
    assert read(DRINKS, text, tmp_path) == [{"tea", "milk"}, {"ice cream"}]


@pytest.mark.parametrize(
    "text",
    [
        "name,Ash,Elm,Oak\nAna,1,2,3\nBo,2,3,1\n",
        "name,first,second,third\nAna,Ash,Elm,Oak\nBo,oak,ash,elm\n",
        "name,third,second,first\nAna,Oak,Elm,Ash\nBo,Elm,Ash,Oak\n",
        "name,choice 2,choice 1,choice 3\nAna,Elm,Ash,Oak\nBo,Ash,Oak,Elm\n",
        "name,ranking\nAna,Ash > Elm > Oak\nBo,Oak;Ash;Elm\n",
    ],
)
def test_the_forms_of_a_ranking(text, tmp_path):
    assert read(TREES, text, tmp_path) == [("Ash", "Elm", "Oak"), ("Oak", "Ash", "Elm")]


def test_a_count_makes_a_row_stand_for_several(tmp_path):
    assert read(DRINKS, "count,wants\n2,tea\n1,milk\n", tmp_path) == [{"tea"}, {"tea"}, {"milk"}]


def test_ticks_under_items_that_are_numbers(tmp_path):
    assert read(mc.subsets(range(4)), "name,0,1,2,3\nAna,1,0,0,1\nBo,0,0,1,0\n", tmp_path) == [{0, 3}, {2}]


def test_fields_are_found_by_name(tmp_path):
    text = "Name,VIP,Wants,Bid\nAna,yes,A; B,$3.50\nBo,0,,2\n"
    assert read(ORDERS, text, tmp_path) == [(3.5, {"A", "B"}, True), (2, set(), False)]


def test_a_parameter_is_given_as_it_is_printed():
    setting = mc.setting(agents=1, types=[0], utility=lambda *_: 0, parameters={"open": mc.subsets("AB")})
    given = [dict(mc.instance(setting, [0], open=text).parameters)["open"] for text in ("{}", "{'A', 'B'}")]
    assert given == [set(), {"A", "B"}]


@pytest.mark.parametrize(
    ("types", "text", "cause"),
    [
        (DRINKS, "name,wants\nAna,tea;mlik\nBo,tea\n", "Ana .* 'mlik' is none of"),
        (DRINKS, "name,tea,milk\nAna,2,0\nBo,0,1\n", r"line 2 \(Ana\), column tea: '2' means neither yes nor no"),
        (TREES, "name,ranking\nAna,Ash > Elm\nBo,Oak > Ash > Elm\n", "Ana .* lacks 'Oak'"),
        (TREES, "name,Ash,Elm,Oak\nAna,1,1,3\nBo,2,3,1\n", "Ana ranks Ash and Elm alike"),
        (ORDERS, "name,bid,wants,vip\nAna,-1,A,yes\n", r"the bid of Ana is '-1', but it takes reals\(0, None\)"),
        (ORDERS, "name,bid,wants\nAna,1,A\n", "no column 'vip'"),
        (mc.simplex(3), "name,a,b,c\nAna,0.33,0.33,0.33\n", "3 numbers from 0 up that total 1"),
    ],
)
def test_a_wrong_cell_is_refused_with_the_cause(types, text, cause, tmp_path):
    with pytest.raises(mc.InputError, match=cause):
        read(types, text, tmp_path)
