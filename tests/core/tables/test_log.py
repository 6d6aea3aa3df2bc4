"""Reading a table as many instances."""

from pathlib import Path

import pytest

import mechcheck as mc
from mechcheck._api.targets import find_setting
from mechcheck._io.load import load_instance

SALE = mc.setting(
    agents=range(1, 4), types=mc.reals(0, 50), utility=lambda *_: 0, parameters={"reserve": mc.reals(0, 9)}
)
BIDS = {"a": {"X": 1, "Y": 2}, "b": {"Y": 5}}


@pytest.fixture
def read(tmp_path):
    def read(text, setting="auction", **keys):
        (path := tmp_path / "log.csv").write_text(text.replace(" / ", "\n"))
        return load_instance(find_setting(setting), path, {"group": "lot", **keys})

    return read


def bids(loaded):
    return {label: each.bids for label, each in loaded.read.groups.items()}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("lot,bidder,bid / a,X,1 / b,Y,5 / a,Y,2", {}),
        ("buyer;bid;Lot / X;1,0;a / Y;2;a / Y;5;b", {}),
        ("Sales,March / lot,buyer,bid / a,X,1 / a,Y,2 / lot,buyer,bid / b,Y,5 / Source: the till", {}),
        (
            "id,lot,item,date,bidder,bid / 1,a,vase,2026-03-01,X,1 / 2,a,vase,2026-03-01,Y,2 / 3,b,rug,2026-03-02,Y,5",
            {},
        ),
        ("lot,bidder,bid / a,X,1 / a,Y,2 / a,Total,3 / b,Y,5 / b,Total,5 / Total,,8", {}),
        ("lot,bidder,bid / a,X,1 / a,Y,2 / a,Z,4 / b,Z,1 / b,Y,5", {"ignore": "Z"}),
        ("note,lot,bidder,bid / 7,a,X,1 / 8,a,Y,2 / 9,b,Y,5", {"group": "#2", "ignore": "#1"}),
        ("lot,bidder,unit,bid / a,X,1,1 / a,Y,1,2 / b,Y,1,5", {"layout": "long"}),
        ("lot,bid,buyer / a,1,X / a,2,Y / b,5,Y", {}),
        ("lot,X,Y / a,1,2 / b,,5", {"layout": "columns"}),
        ("lot,unit,X,Y / a,1,1,2 / a,2,, / b,1,,5", {"layout": "columns"}),
    ],
)
def test_forms_of_one_log(read, text, keys):
    loaded = read(text, **keys)
    assert (bids(loaded), loaded.warnings) == (BIDS, [])


def test_a_row_for_each_instance_is_taken_with_a_warning(read):
    loaded = read("lot,X,Y / a,1,2 / b,,5")
    assert (bids(loaded), "each of these columns as a person: X, Y" in loaded.warnings[0]) == (BIDS, True)


def test_a_small_group_is_no_evidence(read):
    """By itself, a would lose its last row as a total, and b could not tell its decimal mark."""
    loaded = read("lot;bidder;bid1;bid2;bid3 / a;P;3;2;1,5 / a;Q;3;2;1 / a;R;2;2;1 / a;S;8;6;3,5 / b;P;1.234;1;0")
    assert (bids(loaded), loaded.warnings) == ({"a": {"P": 3, "Q": 3, "R": 2, "S": 8}, "b": {"P": 1234}}, [])


def test_a_bidder_called_total_stays(read):
    loaded = read("lot,bidder,bid / a,X,1 / a,Total SA,7 / b,Total SA,3 / b,X,2")
    assert [len(each.agents) for each in loaded.read.groups.values()] == [2, 2]
    assert "--set 'ignore=Total SA'" in loaded.warnings[0]


def test_labels_stay_as_typed(read):
    loaded = read("lot,bidder,bid / 0,X,0 / 0,Y,1 / a1,X,2 / A1,X,3 / A1,X,4", blank="0")
    assert list(loaded.read.groups) == ["0", "a1", "A1"]
    assert loaded.warnings == [
        "'a1' and 'A1' are taken for different groups",
        "in the group 'A1', the name 'X' is repeated; all are kept, the last as 'X (2)'. If only the highest counts: "
        "--set repeats=highest. If only the last counts (repeats=first keeps the first): --set repeats=last",
    ]


def test_two_spellings_of_a_name_draw_a_warning(read):
    assert read("lot,bidder,bid / a,Ana,1 / a,Bo,2 / b,ANA,3").warnings == [
        "'Ana' and 'ANA' are taken for different people"
    ]


def test_a_column_gives_each_groups_parameter(read):
    def reserves(text, **keys):
        return [dict(each.parameters)["reserve"] for each in read(text, SALE, **keys).read.groups.values()]

    assert reserves("lot,Reserve,name,bid / a,2,X,1 / a,,Y,2 / a,2.0,Z,2 / b,0.5,Y,5") == [2, 0.5]
    assert reserves("lot;name;bid;reserve / a;X;1;2,5 / a;Y;2;2,5 / b;Y;5;3") == [2.5, 3]
    assert reserves("lot,reserve,X,Y / a,4,1,2 / b,3,,5") == [4, 3]
    assert reserves("lot,name,bid,reserve / a,X,1,2 / a,Y,2,3", reserve=7) == [7]
    assert read('lot,name,bid,clicks / a,X,1,"3,2" / a,Y,2,"3,2"').instance.clicks == (3, 2)
    # With the number for sale given, the auction's own meaning of the column holds.
    assert read("lot,name,bid,units / a,X,3,2 / a,Y,2,1", units=2).instance.types == ((3, 3), (2, 0))


def test_other_settings(read):
    days = read("lot,name,am,pm / a,X,1,2 / a,capacity,1,3 / b,X,4,5 / b,capacity,2,2", "slots").read.groups
    assert [tuple(find_setting("slots").fields(each)["capacity"].values()) for each in days.values()] == [
        (1, 3),
        (2, 2),
    ]
    days = read("lot,name,am,pm / a,X,1,2 / a,Y,3,1 / b,X,4,5 / ,capacity,2,1", "slots").read.groups
    assert [tuple(find_setting("slots").fields(each)["capacity"].values()) for each in days.values()] == [
        (2, 1),
        (2, 1),
    ]
    estates = read("lot,name,item,value / a,X,p,5 / a,X,q,3 / a,Y,p,4 / b,X,r,2", "goods").read.groups
    assert [(each.options, each.types) for each in estates.values()] == [
        (("p", "q"), ((5, 3), (4, 0))),
        (("r",), ((2,),)),
    ]
    votes = read("lot,first,second,count / a,P,Q,2 / a,Q,P,1 / b,P,R,1 / b,P,Q,1", "voting").read.groups
    assert [(each.options, len(each.agents)) for each in votes.values()] == [(("P", "Q"), 3), (("P", "R", "Q"), 2)]
    votes = read("lot,voter,P,Q,R / a,X,1,2,3 / a,Y,2,1,3 / a,Z,2,1,3 / b,X,1,2,3 / b,Y,2,1,3", "voting").read.groups
    assert [each.options for each in votes.values()] == [("P", "Q", "R")] * 2


@pytest.mark.parametrize(
    ("text", "setting", "cause"),
    [
        ("lot,name,bid / a,X,1 / b,X,2 / a,Y,two", "auction", "in the group 'a', line 4 .Y., column bid: 'two'"),
        ("lot,name,bid,reserve / a,X,1,1 / b,X,2,1 / a,Y,99,1", SALE, "in the group 'a', line 4: the type of Y is 99"),
        (
            "lot,name,bid,reserve / a,P,1,1 / a,Q,2,1 / a,R,1,1 / a,S,1,1",
            SALE,
            "in the group 'a', lines 2 to 5: .* not 4",
        ),
        (
            "lot,name,bid,reserve / a,X,1,1 / a,Y,2,3",
            SALE,
            "in the group 'a', line 3 gives a different reserve from line 2",
        ),
        ("lot,name,bid / a,X,1 / ,Y,2 / b,X,2", "auction", "line 3 has no label under 'lot'"),
        ("lot,name,bid / a,X,1 / #N/A,Y,2", "auction", "line 3 has a spreadsheet's error"),
        ("sale,name,bid / a,X,1", "auction", "--set group: unknown column 'lot'"),
        ("lot,name,bid", "auction", "no people"),
        ("lot,name,bid,floor / a,X,9,1 / a,Y,8,1 / a,Z,7,1 / b,X,6,2 / b,Y,5,2", "auction", "--set ignore=floor"),
        ("lot,name,bid,floor / a,X,9,0 / a,Y,8,0 / a,Z,7,0 / b,X,6,0 / b,Y,5,0", "auction", "--set ignore=floor"),
        ('{"bids": [1]}', "auction", "says how to read a table"),
    ],
)
def test_refusals(read, text, setting, cause):
    with pytest.raises(mc.InputError, match=cause):
        read(text, setting)


def test_weak_signs_of_a_column_that_holds_no_answers_draw_a_warning(read):
    assert "--set ignore=floor" in read("lot,name,bid,floor / a,X,9,5 / a,Y,3,").warnings[0]
    assert "--set ignore=won" in read("lot,name,bid,won / a,X,9,1 / a,Y,3,0 / b,X,2,1").warnings[0]
    assert read("lot,name,one,two / a,X,9,5 / a,Y,3, / b,X,4, / b,Y,3, / b,Z,2,").warnings == []


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("lot,name,time_ms,bid / a,X,170,1 / a,Y,171,2 / b,Y,180,5", "bid"),
        ("lot,name,bid,price / a,X,1,0 / a,Y,2,1.5 / b,Y,5,3", "bid"),
        ("lot,name,bid_usd,latency / a,X,1,0.2 / a,Y,2,0.3 / b,Y,5,0.4", "bid_usd"),
    ],
)
def test_numbers_logged_beside_the_bid_are_not_taken_for_bids_in_silence(read, text, column):
    (warning,) = read(text).warnings
    assert warning.endswith(f"--set columns={column}")
    mended = read(text, columns=column)
    assert (bids(mended), mended.warnings) == (BIDS, [])


def test_a_column_draws_one_warning(read):
    (warning,) = read("ts,lot,name,bid / 70,a,X,1 / 71,a,Y,2 / 80,b,Y,5").warnings
    assert warning.endswith("--set ignore=ts")


def test_columns_that_belong_with_the_bid_draw_no_warning(read):
    pairs = mc.setting(agents=range(1, 4), types=mc.reals(0, 50, length=2), utility=lambda *_: 0)
    assert read("lot,name,value,budget / a,X,9,5 / a,Y,3,4 / b,X,4,2", pairs).warnings == []
    assert read("lot,name,bid,bid2 / a,X,9,5 / a,Y,3,2 / b,X,4,2").warnings == []


@pytest.mark.parametrize("setting", ["auction", SALE])
@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("lot,name,bid,latency / a,X,1,70 / a,Y,2,80 / b,Y,5,60", "--set columns=bid"),
        ("request,lot,firm,bid / r1,a,Oak,1 / r2,a,Elm,2 / r3,b,Elm,5", "--set columns=bid --set name=firm"),
    ],
)
def test_a_refusal_offers_the_column_of_bids_alone(read, text, setting, keys):
    with pytest.raises(mc.InputError, match=keys):
        read(text, setting, **({"reserve": 0} if setting is SALE else {}))


def test_no_reading_is_offered_twice(read):
    with pytest.raises(mc.InputError) as refusal:
        read("lot,item,advertiser,bid / 1,x,a,5 / 1,x,b,3 / 2,y,a,4 / 2,y,b,6")
    offered = [frozenset(each.keys.items()) for each in refusal.value.__cause__.suggestions]
    assert len(offered) == len(set(offered)) > 1


def test_a_log_without_the_key_is_offered_it(read):
    with pytest.raises(mc.InputError, match="If each 'lot' is an instance of its own: --set group=lot"):
        read("lot,bidder,bid / a,X,1 / a,Y,2 / b,X,5 / b,Y,3", group=None)
    loaded = read("lot,bidder,bid / 91,X,1 / 91,Y,2 / 92,X,5 / 92,Y,3", group=None)
    assert (loaded.read.groups, "--set group=lot" in loaded.warnings[0]) == (None, True)


def test_a_parameter_called_group_keeps_its_meaning(write):
    own = mc.setting(agents=range(1, 4), types=range(9), utility=lambda *_: 0, parameters={"group": ["x", "y"]})
    assert mc.load(own, write("one.csv", "name,bid\nX,1\nY,2\n"), group="y").parameters == (("group", "y"),)
    log = mc.load(
        own, Path(write("log.csv", "lot,name,bid,group\na,X,1,x\na,Y,1,x\nb,X,2,y\n")), **{"table:group": "lot"}
    )
    assert [each.parameters for each in log.values()] == [(("group", "x"),), (("group", "y"),)]


@pytest.mark.parametrize(
    ("words", "named"), [("acme birch birch acme acme dune", ("acme", "birch")), ("web web web web app app", None)]
)
def test_words_that_recur_once_in_a_group_name_the_people_rather_than_the_times(write, words, named):
    rows = (f"2026-11-01T10:0{row}:00,L{row // 2},{word},{10 + row}" for row, word in enumerate(words.split()))
    write("log.csv", "\n".join(["ts,listing,account,amount", *rows]))
    first = mc.load("auction", "log.csv", group="listing", columns="amount")["L0"]
    assert first.agents == (named or ("2026-11-01T10:00:00", "2026-11-01T10:01:00"))
