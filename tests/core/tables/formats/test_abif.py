import pytest

import mechcheck as mc


@pytest.mark.parametrize(
    "text",
    [
        "2:Oak>Elm=Yew / 1:Yew",
        "# trees /  2 : Oak > Elm = Yew  # late / 1:Yew ##id7",
        '{"version": "0.1"} / {title: "Trees"} # x / =O:[Oak] / =E:"Elm" / Y:[Yew] / 2:O>E=[Yew] / 1:Y',
        "2:Oak/5>Elm/2=Yew/2 / 1:Yew/1",
        "2:Oak/4.5,Elm/2,Yew/2 / 1:Yew/3 / 0:Elm/2,Oak/3",
        "1:Oak*3,Elm*1,Yew*1 / 1:Elm*1,Yew*1,Oak*3 / 1:Yew*5",
        '2:[Oak]>"Elm"=Yew>Oak: {"precinct": 5} / 1:Yew',
    ],
)
@pytest.mark.parametrize("name", ["vote.txt", "vote.abif"])
def test_every_form_gives_the_same_ballots(ballots, text, name):
    assert ballots(text, name=name) == ["Oak>Elm=Yew", "Oak>Elm=Yew", "Yew"]


def test_names_may_hold_signs_and_a_ballot_may_be_empty(read):
    election = read("voting", "=Z:[Zoë > #1] / 1:[A, B/C]>Mary Jones / 1: / 1:Z").instance
    assert list(election.ballots.values()) == [["A, B/C", "Mary Jones"], [], ["Zoë > #1"]]


@pytest.mark.parametrize(
    "text", ["2:Oak=Elm / 1:Yew / 1:", "2:Oak/1,Elm/1,Yew/0 / 1:Yew/1 / 1:Oak/0", "2:Oak,Elm / 1:Yew / 1:"]
)
def test_approvals_serve_a_committee(read, text):
    election = read("committee", text, "vote.abif", seats=1).instance
    assert list(election.approvals.values()) == [["Oak", "Elm"], ["Oak", "Elm"], ["Yew"], []]


def test_a_wrong_count_in_the_metadata_draws_a_warning(ballots):
    assert ballots('{"ballotcount": 5} / 1:Oak>Elm', "state 5 ballots, but its lines hold 1") == ["Oak>Elm"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2:Oak>Elm / 1:Oak>", "line 2 is not an ABIF ballot"),
        ("2:Oak>Elm / 1:[Oak] Elm", "line 2 is not an ABIF ballot"),
        ("2:Oak>Elm / 1:Elm / Total 3", "line 3 is neither an ABIF ballot"),
        ("2:Oak,Elm / 1:Elm,Oak", "has commas, but not a rating for each"),
        ("3: 1,2,3 / 1: 2,1,3", "has commas"),
        ("2:Oak/1>Elm/5", "below one with a lower rating"),
        ("=O:[Oak] / =O:[Olive] / 1:O", "declares 'O' again"),
        ("2:Oak Elm Yew / 1:Elm Oak Yew", "looks like a ballot"),
        ("99999999999:Oak>Elm", "limit"),
    ],
)
def test_a_damaged_file_is_refused(read, text, words):
    with pytest.raises(mc.InputError, match=words):
        read("voting", text, "vote.txt")


def test_times_at_the_start_of_rows_are_no_counts(read):
    assert read("schedule", "Time,Ida,Jon / 9:00,1,0 / 9:30,1,1 / 10:00,0,1").instance.agents == ("Ida", "Jon")
