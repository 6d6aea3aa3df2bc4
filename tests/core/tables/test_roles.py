import pytest

import mechcheck as mc

OAK_ELM = ["Oak>Elm", "Elm>Oak", "Elm>Oak"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Oak,Elm / 1,2 / 2,1 / 2,1", ("1", "2", "3")),
        ("Oak,Elm,student / 1,2,A / 2,1,B / 2,1,C", ("A", "B", "C")),
        ("id,student,Oak,Elm / 7,A,1,2 / 8,B,2,1 / 9,C,2,1", ("A", "B", "C")),
        ("First,Last,Oak,Elm / A,X,1,2 / B,Y,2,1 / C,Z,2,1", ("A X", "B Y", "C Z")),
        ("StudentID \\ Tree,Oak,Elm / 1.0,1,2 / 2.0,2,1 / 3.0,2,1", ("1.0", "2.0", "3.0")),
        ("Skier,student_id,Oak,Elm / A,1,1,2 / B,2,2,1 / C,3,2,1", ("A", "B", "C")),
        ("Precinct,Oak,Elm / North,1,2 / North,2,1 / South,2,1", ("1", "2", "3")),
        ("File,Record Id,Oak,Elm / f,r1,1,2 / f,r2,2,1 / f,r3,2,1", None),
        (
            "Marca temporal,Nombre,Oak,Elm / 2/3/2025 9:00:01,A,1,2 / 2/3/2025 9:00:02,B,2,1 / 2/3/2025 9:01:03,C,2,1",
            ("A", "B", "C"),
        ),
    ],
)
def test_the_column_of_names(read, ballots, text, names):
    keys = {} if names else {"ignore": "File"}
    assert ballots(text, **keys) == OAK_ELM
    assert read("voting", text, **keys).instance.agents == (names or ("r1", "r2", "r3"))


def test_a_first_column_that_could_be_either_gets_a_command_for_each(suggestions):
    found = suggestions("imppress", "X,Y / 5,3 / 5,1", "names or answers", "--set capacity=1")
    assert found["capacity=1 name=none"].types == ((5, 3), (5, 1))
    assert found["capacity=1 name=X"].types == ((3,), (1,))


def test_distinct_small_numbers_stay_names_with_a_warning(read):
    loaded = read("slots", "X,Y / 5,3 / 4,1", capacity=1)
    assert (loaded.instance.agents, "--set name=none" in loaded.warnings[0]) == (("5", "4"), True)
    assert read("slots", "9:00,10:00 / 5,3 / 4,1", capacity=1).instance.types == ((5, 3), (4, 1))


@pytest.mark.parametrize(("first", "second"), [(10, 40), (40, 10), (1500, 4000)])
def test_goods_without_a_column_of_names_are_not_guessed(read, suggestions, first, second):
    text = f"piano,bike / {first},200 / {second},45"
    assert suggestions("round-robin", text, "names or answers")["name=none"].types == ((first, 200), (second, 45))
    assert "--set name=none" in read("slots", text, capacity=1).warnings[0]


@pytest.mark.parametrize("names", [("1", "2"), ("204117", "198002")])
def test_numbers_that_count_the_rows_or_dwarf_the_answers_are_names(read, names):
    loaded = read("goods", "Heir,piano,bike / {},50,20 / {},40,45".format(*names))
    assert (loaded.instance.agents, loaded.warnings) == (names, [])


def test_a_persons_quota_beside_her_values_draws_a_warning(read):
    assert "--set ignore=slots" in read("slots", "name,slots,X,Y / A,2,5,3 / B,1,4,6", capacity=1).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "id,count,Oak,Elm / a,1,1,2 / b,3,2,1",
        "Count,Oak,Elm / 1,1,2 / 3,2,1",
        "first,second,Number of votes / Oak,Elm,1 / Elm,Oak,3",
        "weight,first,second / 1,Oak,Elm / 0,Oak, / 3,Elm,Oak",
        "ranking,votes / Oak>Elm,1 / Elm>Oak,3",
    ],
)
def test_a_count_that_cannot_be_a_rank_is_that_many_ballots(ballots, text):
    assert ballots(text) == ["Oak>Elm", "Elm>Oak", "Elm>Oak", "Elm>Oak"]


def test_a_count_that_could_be_a_rank_stays_an_option_with_a_warning(ballots):
    text = "id,count,Oak,Elm / a,1,1,2 / b,2,2,1"
    assert ballots(text, "--set weight=count") == ["count=Oak>Elm", "Elm>count=Oak"]
    assert ballots(text, weight="count") == OAK_ELM


def test_weights_are_scaled_to_whole_numbers(ballots):
    assert ballots("first,weight / Oak,0.5 / Elm,1.5", "multiplied by 2") == ["Oak", "Elm", "Elm", "Elm"]


@pytest.mark.parametrize(("weight", "words"), [("", "blank"), ("-1", "negative"), ("9" * 12, "limit")])
def test_a_weight_that_is_no_count_is_refused(read, weight, words):
    with pytest.raises(mc.InputError, match=words):
        read("voting", f"first,weight / Oak,2 / Elm,{weight}")


@pytest.mark.parametrize("word", ["lottery", "cost", "length", "capacity", "count", "Year", "Ward", "id", "Total"])
@pytest.mark.parametrize("order", ["name,Oak,Elm,{}", "name,{},Oak,Elm"])
def test_no_word_is_reserved_in_a_vote(read, word, order):
    loaded = read("voting", order.format(word) + " / A,1,2,3 / B,3,1,2 / C,2,3,1")
    assert (word in loaded.instance.options, len(loaded.instance.agents), loaded.warnings) == (True, 3, [])


def test_a_column_that_is_no_answer_is_left_out_only_where_it_cannot_be_one(read, suggestions):
    assert read("schedule", "name,Department,Mon / A,Art,yes / B,Law,no").instance.options == ("Mon",)
    found = suggestions("stable-schedule", "name,Diet,Mon,Pet / A,vegan,yes,cat / B,none at all,no,dog", "column Diet")
    assert {flags: party.options for flags, party in found.items()} == {"ignore=Diet,Pet": ("Mon",)}
    loaded = read("slots", "name,Age,X / A,20,5 / B,21,3", capacity=1)
    assert (loaded.instance.options, "--set ignore=Age" in loaded.warnings[0]) == (("Age", "X"), True)


def test_a_cure_adds_to_what_was_ignored_and_finds_all_that_is_needed(suggestions):
    found = suggestions("imppress", "name,Size,,X / A,9,junk,5 / B,8,,3", "no label", "--set ignore=Size")
    assert {flags: each.options for flags, each in found.items()} == {"ignore=Size,#3 capacity=4": ("X",)}


def test_the_keys_settle_any_reading(read):
    text = 'Vote of 2025,, / x,who,"Oak, old",Elm,n / 9,A,1,2,2 / 9,B,2,1,1'
    loaded = read("voting", text, header=2, name="WHO", columns="Oak, old,E*", weight="#5")
    assert loaded.instance.ballots == {"A": ["Oak, old", "Elm"], "A (2)": ["Oak, old", "Elm"], "B": ["Elm", "Oak, old"]}
    assert [role for _, role in loaded.read.account.roles] == [
        "ignored: not in --set columns",
        "name",
        "answer",
        "answer",
        "weight",
    ]
    assert read("voting", text, ignore=["x", "n", "B"], name="who").instance.agents == ("A",)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"columns": "Oka"}, "--set columns: unknown column 'Oka'"),
        ({"ignore": "Oka"}, "--set ignore: unknown column or row"),
        ({"weight": "*"}, "name one"),
        ({"header": "9"}, "line 9, which is empty"),
        ({"header": "top"}, "a line's number"),
        ({"layout": "wide"}, "rows, columns, long or list"),
        ({"columns": "*a" * 30 + "b"}, "unknown column"),
    ],
)
def test_a_key_that_names_nothing_is_refused(read, keys, words):
    with pytest.raises(mc.InputError, match=words):
        read("voting", f"name,Oak,{'a' * 200} / A,1,2", **keys)


def test_a_settings_own_parameter_comes_first(write, cli):
    write(
        "own.py",
        """
        import mechcheck as mc
        sale = mc.setting(agents=2, types=range(9), utility=lambda agent, v, won, weight: v * weight * (agent == won),
                          parameters={"weight": [1, 2]})
        first = mc.mechanism(sale)(lambda types, weight: 0)
    """,
    )
    write("bids.csv", "name,n,bid\nA,2,5\n")
    cli("run own.py:first bids.csv --set weight=2 --set table:weight=n --save-instance read.json")
    instance = mc.load("own.py:first", "read.json")
    assert (instance.types, instance.parameters) == ((5, 5), (("weight", 2),))
