import pytest

import mechcheck as mc

FORM = (
    "Timestamp,Username,Mon,Tue / 3/2/2025 9:00:01,A,Preferred,{0} / 3/2/2025 9:00:02,B,{1},Preferred / "
    "3/2/2025 9:00:03,C,{0},{1}"
)


@pytest.mark.parametrize(
    ("against", "hesitant"),
    [("Conflict", "Available but not preferred"), ("Not available", '"Yes, if I must"'), ("Can't come", "Possibly")],
)
def test_a_forms_own_scale_gets_a_command_for_each_way_to_part_it(suggestions, against, hesitant):
    wide, narrow = suggestions("stable-schedule", FORM.format(against, hesitant), "not a set of group sizes").values()
    assert {name: list(vote) for name, vote in wide.votes.items()} == {"A": ["Mon"], "B": ["Mon", "Tue"], "C": ["Tue"]}
    assert {name: list(vote) for name, vote in narrow.votes.items()} == {"A": ["Mon"], "B": ["Tue"], "C": []}


def test_words_of_unknown_sense_are_each_offered_as_yes(suggestions):
    found = suggestions("stable-schedule", "name,Mon,Tue / A,kyllä,ei / B,ei,kyllä", "column Mon")
    assert {flags: list(party.votes["A"]) for flags, party in found.items()} == {
        "yes=kyllä no=ei": ["Mon"],
        "yes=ei no=kyllä": ["Tue"],
    }


def test_a_strange_word_among_yes_and_no_is_offered_as_either(suggestions):
    assert list(suggestions("stable-schedule", "name,Mon,Tue / A,yes,tbd / B,tbd,no", "column Tue")) == [
        "yes=tbd",
        "no=tbd",
    ]


def test_no_command_is_given_where_a_blank_must_mean_yes(suggestions):
    assert suggestions("stable-schedule", "name,Mon,Tue / A,Busy, / B,,Busy", "column Mon") == {}


def test_parts_of_a_day_are_no_scale(suggestions):
    (party,) = suggestions(
        "stable-schedule", "name,Mon,Tue / A,morning,evening / B,morning,noon", "column Mon"
    ).values()
    assert party.options == ("Mon morning", "Tue evening", "Tue noon")


def test_a_tick_is_offered_as_yes(suggestions):
    party = suggestions("stable-schedule", "name,Mon,Tue / A,x, / X,X,", "column Mon")["yes=x"]
    assert party.votes == {"A": {"Mon": "any"}, "X": {"Mon": "any"}}


@pytest.mark.parametrize("marker", ["-5", "NA", "n/a"])
def test_a_marker_among_values_is_offered_as_blank(suggestions, marker):
    found = suggestions("imppress", f"name,X,Y / A,{marker},3 / B,4,{marker}", "line 2", "--set capacity=1")
    assert found[f"capacity=1 blank={marker}"].types == ((0, 3), (4, 0))


def test_a_blank_is_not_offered_where_a_blank_is_refused(read):
    with pytest.raises(mc.InputError, match=r"not a number$"):
        read("inspection", "name,X,Y / A,NA,0.3 / B,0.4,NA")


def test_no_preference_is_no_option_and_a_word_that_may_be_one_draws_a_warning(ballots):
    assert ballots("name,first / A,Oak / B,noprefs / C,No answer") == ["Oak", "", ""]
    text = "name,first,second / A,Oak,NA / B,Elm,Oak"
    assert ballots(text, "--set blank=NA") == ["Oak>NA", "Elm>Oak"]
    assert ballots(text, blank="NA") == ["Oak", "Elm>Oak"]
