from pathlib import Path

import pytest

import mechcheck as mc

BIDS = "name,bid / Ida,40 / Jon,55 / IDA,90 / Ida,70"


@pytest.mark.parametrize(
    ("repeats", "bids"),
    [
        ("first", [("Ida", 40), ("Jon", 55)]),
        ("last", [("Jon", 55), ("Ida", 70)]),
        ("highest", [("Jon", 55), ("IDA", 90)]),
    ],
)
def test_the_row_that_counts_keeps_its_place(read, repeats, bids):
    loaded = read("auction", BIDS, repeats=repeats)
    assert (list(loaded.instance.bids.items()), loaded.warnings) == (bids, [])
    assert "leaves out 2" in loaded.read.summary


def test_amounts_are_compared_as_numbers(read):
    assert read("auction", "name;bid / A;9,5 / A;10,25 / A;", repeats="highest").instance.bids == {"A": 10.25}


def test_in_every_layout(read, ballots):
    assert ballots("name,ranking / A,Oak>Elm / B,Oak>Elm / A,Elm>Oak", repeats="last") == ["Oak>Elm", "Elm>Oak"]
    assert ballots("choice,A,A / first,Oak,Elm / second,Elm,Oak", layout="columns", repeats="first") == ["Oak>Elm"]
    long = "name,item,value / A,piano,1 / A,lamp,2 / A,piano,5 / A,piano,3 / B,lamp,4"
    for repeats, value in (("first", 1), ("last", 3), ("highest", 5)):
        assert read("goods", long, repeats=repeats).instance.values["A"] == {"piano": value, "lamp": 2}
    log = read("auction", "lot,name,bid / a,X,1 / b,X,7 / a,X,3 / a,Y,2", group="lot", repeats="highest").content
    assert {label: each.bids for label, each in log.items()} == {"a": {"X": 3, "Y": 2}, "b": {"X": 7}}


def test_a_person_may_come_once_in_each_period(read):
    text = "name,period,X / A,1,5 / A,2,6 / A,2,7"
    assert list(read("slots", text, capacity=1, repeats="last").instance.types) == [(5,), (7,)]


def test_rows_without_a_name_are_all_kept(read):
    assert len(read("auction", "name,bid / A,3 / ,1 / ,2", repeats="last").instance.agents) == 3


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("name,email,bid / A,a@example.org,1 / A,b@example.org,2", "different e-mail addresses"),
        ("name,Timestamp,bid / A,2026-03-02 09:00,1 / A,2026-03-01 09:00,2", "go back in time"),
    ],
)
def test_other_columns_may_belie_it(read, text, warning):
    (told,) = read("auction", text, repeats="last").warnings
    assert warning in told


def test_only_what_makes_sense_is_offered(read, suggestions):
    (warning,) = read("voting", "name,first / A,Oak / B,Oak / A,Elm").warnings
    assert warning.endswith("--set repeats=last") and "highest" not in warning
    found = suggestions("round-robin", "name,item,value / A,piano,5 / A,piano,3 / B,lamp,4", "answers for piano again")
    assert {flags: each.values["A"]["piano"] for flags, each in found.items()} == {
        "repeats=highest": 5,
        "repeats=last": 3,
    }


@pytest.mark.parametrize(
    ("setting", "text", "keys", "words"),
    [
        ("voting", "name,Oak,Elm / A,1,2 / A,2,1", {"repeats": "highest"}, "these are rankings"),
        ("schedule", "name,Mon / A,yes / A,no", {"repeats": "highest"}, "'no' is not a number"),
        ("auction", "bid / 1 / 2", {"repeats": "last"}, "names the people, and none was found"),
        ("auction", BIDS, {"repeats": "most"}, "first, last or highest"),
    ],
)
def test_refusals(read, setting, text, keys, words):
    with pytest.raises(mc.InputError, match=words):
        read(setting, text, **keys)


@pytest.mark.parametrize(("label", "first", "second"), [("Name", "Ida", "Jon"), ("Email", "i@a.org", "j@a.org")])
def test_hidden_names_still_show_who_voted_twice(ballots, label, first, second):
    text = f"Timestamp,{label},first,second / 2026-01-01 10:00,{first},Oak,Elm / 2026-01-01 10:05,{second},Oak,Elm"
    text += f" / 2026-01-01 10:09,{first},Elm,Oak"
    assert ballots(text, repeats="last") == ["Oak>Elm", "Elm>Oak"]
    with pytest.warns(UserWarning, match="lines 2 and 4 have the same name, and both count") as caught:
        assert len(mc.load("voting", "input.csv", name="none").agents) == 3
    assert first not in str(caught[0].message)
    election = mc.load("voting", "input.csv", name="none", repeats="last")
    assert election.ballots == {"1": ["Oak", "Elm"], "2": ["Elm", "Oak"]}


@pytest.mark.filterwarnings("error")
def test_equal_times_or_answers_are_no_hidden_names(write):
    write("times.csv", "Timestamp,first,second\n2026-01-01 10:00,Oak,Elm\n2026-01-01 10:00,Elm,Oak\n")
    assert len(mc.load("voting", "times.csv", name="none").agents) == 2
    with pytest.raises(mc.InputError, match="repeats needs a column that names the people"):
        mc.load("voting", "times.csv", name="none", repeats="last")


def test_a_blank_column_of_names_cannot_show_who_voted_twice(write):
    write("blank.csv", "Name,first,second\n,Oak,Elm\n,Elm,Oak\n")
    with pytest.raises(mc.InputError, match="repeats needs a column that names the people"):
        mc.load("voting", "blank.csv", name="none", repeats="last")


def test_a_saved_page_hides_the_names_and_says_what_was_left_out(cli, write):
    write("votes.csv", "Email,first,second\ni@a.org,Oak,Elm\nj@a.org,Ash,Elm\ni@a.org,Elm,Oak\n")
    assert cli("run borda votes.csv --set name=none --set repeats=last --set exclude=Ash -o page.html").status == 0
    page = Path("page.html").read_text()
    assert "a.org" not in page and "Excluded: Ash" in page and "which leaves out 1" in page
