import pytest


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Time,A,B / Mon 9:00 AM,1,0 / Mon 9:15 AM,1,1", ("Mon 9:00 AM", "Mon 9:15 AM")),
        (",A,B,Total / 2025-03-02,yes,no,1 / 2025-03-03,yes,yes,2", ("2025-03-02", "2025-03-03")),
        ("A,B,Time / 1,0,Mon 9:00 / 1,1,Mon 9:15", ("Mon 9:00", "Mon 9:15")),
        ("Time,A,B / 9am,1.0e+00,0.0e+00 / 10am,1E+00,1E+00", ("9am", "10am")),
        ("Day,Hour,A,B / Monday,9am,OK, / Monday,10am,OK,OK", ("Monday 9am", "Monday 10am")),
    ],
)
def test_times_in_rows(read, text, options):
    party = read("schedule", text).instance
    assert party.votes == {"A": dict.fromkeys(options, "any"), "B": {options[1]: "any"}}


def test_a_slot_that_is_no_time_does_not_turn_the_people_into_options(read):
    party = read("schedule", "Time,A,B / 9am,1,0 / 10am,1,1 / 11am,0,1 / After lunch,1,1").instance
    assert (party.agents, party.options[-1]) == (("A", "B"), "After lunch")
    for first, second in (("9am", "After lunch"), ("Lundi", "Mardi")):
        assert "--set layout=columns" in read("schedule", f"Day,A,B / {first},1,0 / {second},1,1").warnings[0]


def test_one_person_named_like_a_day_draws_no_warning(read):
    assert read("schedule", "name,Oak,Elm / Sun,yes,no / Bo,yes,yes").warnings == []


def test_the_day_or_moment_of_a_ballot_is_no_option(read):
    for stamps in (("2025-03-02", "2025-03-03"), ("10:03:27", "10:04:00")):
        assert read("voting", "When,Oak,Elm / {},1,2 / {},2,1".format(*stamps)).instance.options == ("Oak", "Elm")


def test_choices_in_rows(ballots):
    assert ballots(",A,B / first choice,Oak,Elm / second choice,Elm,") == ["Oak>Elm", "Elm"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("name,A,B,capacity / X,5,3,1 / Y,4,2,1", "should be a row"), ("slot,A,B / X,5,3 / Y,4,2", "labelled 'slot'")],
)
def test_a_table_that_may_be_turned_is_refused(suggestions, text, cause):
    turned, *_ = suggestions("imppress", text, cause).values()
    assert (turned.agents, turned.types) == (("A", "B"), ((5, 4), (3, 2)))


def test_an_error_names_the_place_in_the_file(cli, write):
    write("turned.csv", "name,A,B\nX,5,3\nY,4,oops\n")
    assert "column 3 (B), line Y" in cli("run imppress turned.csv --set layout=columns --set capacity=1").err
