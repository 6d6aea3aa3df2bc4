import pytest

import mechcheck as mc


def test_undervotes_are_blank_and_an_overvote_ends_the_ballot(ballots):
    text = "first,second,third / Undervote,Oak,skipped / Elm,overvote,Oak / OVERVOTE,Elm, / Elm,overvote,Oak"
    assert ballots(text, "an overvote ends its ballot (3 in the file)") == ["Oak", "Elm", "", "Elm"]


def test_a_bar_is_a_tie_and_a_repeat_keeps_its_higher_place(ballots):
    assert ballots("first,second / Oak | Elm,Ash / Oak,Elm|Oak", "line 3 names a choice twice") == [
        "Oak=Elm>Ash",
        "Oak>Elm",
    ]


def test_forms_of_one_name_are_one_option(ballots):
    assert ballots("name,vote / A,Oak Jr. / B,Ｏａｋ Ｊｒ / C,oak  jr.") == ["Oak Jr."] * 3
    assert len(ballots("name,vote / A,O'ak / B,Oak", "\"O'ak\" and 'Oak' are taken for different")) == 2
    assert len(ballots("name,Oak,Oak. / A,1,2", "'Oak' and 'Oak.' are taken for different")) == 1


def test_a_spreadsheets_error_is_no_candidate(read):
    with pytest.raises(mc.InputError, match=r"line 3 \(B\), column first: #N/A"):
        read("voting", "name,first / A,Oak / B,#N/A")


def test_zero_is_unranked_unless_it_could_be_best(ballots, suggestions):
    assert ballots("name,Oak,Elm,Ash / A,1,0,2 / B,0,1,0") == ["Oak>Ash", "Elm"]
    found = suggestions("instant-runoff", "name,Oak,Elm,Ash / A,1,0,2 / B,0,1,2", "include 0")
    assert {flags: each.ballots["A"] for flags, each in found.items()} == {
        "ranks=from-1": ["Oak", "Ash"],
        "ranks=from-0": ["Elm", "Oak", "Ash"],
        "ranks=scores": ["Ash", "Oak", "Elm"],
    }


def test_scores_are_not_taken_for_ranks_in_silence(ballots, suggestions):
    assert ballots("name,Oak,Elm / A,5,3 / B,4,5", "--set ranks=scores") == ["Elm>Oak", "Oak>Elm"]
    (election,) = suggestions("instant-runoff", "name,Oak,Elm / A,0.5,0.9", "whole number").values()
    assert election.ballots == {"A": ["Elm", "Oak"]}


@pytest.mark.parametrize(
    ("best", "middle", "worst"),
    [
        ("1 (best)", "2", "3 (worst)"),
        ("1 - Most preferred", "2 - next best", "3 - Least preferred"),
        ("1st (top choice)", "2nd", "3rd (last choice)"),
        ("Best (1)", "2", "Worst (3)"),
        ("3 (best)", "2", "1"),
        ("3", "2", "1 = lowest"),
        ("4 stars", "3 stars", "2 stars"),
        ("3 points", "2 points", "1 point"),
        ("3 (Excellent)", "2 (Good)", "1 (Poor)"),
        ("5 - Strongly support", "3 - Neutral", "2 - Oppose"),
        ("5 - highest", "3", "0 - not at all"),
    ],
)
def test_ranks_with_words(ballots, best, middle, worst):
    text = f"name,Rank [Oak],Rank [Elm],Rank [Ash] / A,{middle},{best},{worst} / B,{worst},{middle},{best}"
    assert ballots(text) == ["Elm>Oak>Ash", "Ash>Elm>Oak"]


def test_a_numbered_option_is_no_rank(ballots):
    text = "name,first,second / A,1 - High Street,2 - Best Inn / B,2 - Best Inn,1 - High Street"
    assert ballots(text) == ["1 - High Street>2 - Best Inn", "2 - Best Inn>1 - High Street"]


def test_a_lone_question_may_be_answered_on_a_scale(ballots):
    assert ballots("name,Motion / A,1 - Agree / B,2 - Disagree") == ["1 - Agree", "2 - Disagree"]
