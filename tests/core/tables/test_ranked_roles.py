import pytest

import mechcheck as mc

OAK_ELM = ["Oak>Elm", "Elm>Oak", "Elm>Oak"]


@pytest.mark.parametrize(
    "labels",
    [
        "first,second",
        "1st_preference,2nd_preference",
        "Pref1,Pref2",
        "Chair [First],Chair [Second]",
        "Chair - 1st,Chair - 2nd",
        "Trees [1],Trees [2]",
        "For Mayor Choice 1 (45),For Mayor Choice 2 (50)",
        "0,1",
    ],
)
def test_labelled_choices_leave_out_what_stands_beside_them(ballots, labels):
    assert ballots(f"name,Shoe,{labels},Why / A,3,Oak,Elm,tall / B,4,Elm,Oak, / C,3,Elm,Oak,old") == OAK_ELM


def test_a_year_is_no_place_though_places_are_numbers(ballots):
    assert ballots("name,Year,first,second / A,2,1,2 / B,1,2,1") == ["1>2", "2>1"]


def test_options_named_first_and_second_keep_their_ranks(ballots):
    assert ballots("name,First,Second,Oak / A,3,1,2 / B,1,2,3") == ["Second>Oak>First", "First>Second>Oak"]


def test_an_unlabelled_choice_is_not_dropped(suggestions):
    found = suggestions("instant-runoff", "name,first,backup / A,Oak,Elm / B,Elm,Oak", "'backup' names options")
    assert [each.ballots["A"] for each in found.values()] == [["Oak"], ["Oak", "Elm"]]


@pytest.mark.parametrize(
    ("years", "warning"), [("3 4 3", None), ("2021 2020 2021", None), ("1 1 2", "If it is an option")]
)
def test_a_year_beside_ranks_is_left_out(ballots, years, warning):
    assert ballots("name,Year,Oak,Elm / A,{},1,2 / B,{},2,1 / C,{},2,1".format(*years.split()), warning) == OAK_ELM


def test_other_numbers_beside_ranks_are_refused_or_warned_of(suggestions, ballots):
    found = suggestions(
        "instant-runoff", "name,Shoe,Oak,Elm / A,40,1,2 / B,38,2,1", "no number under 'Shoe' can be a rank"
    )
    assert [each.options for each in found.values()] == [("Oak", "Elm"), ("Shoe", "Oak", "Elm")]
    assert len(ballots("name,Pets,Oak,Elm / A,2,1,2 / B,4,2,1 / C,1,2,1", "--set ignore=Pets")) == 3


@pytest.mark.parametrize(
    "text",
    [
        "name,Chair [Oak],Chair [Elm],Clerk [Yew],Clerk [Fir] / A,1,2,1,2 / B,2,1,1,2",
        "Chair [Oak],Chair [Elm],Clerk [Yew],Clerk [Fir] / 1,2,1,2 / 2,1,1,2",
        "name,Chair choice 1,Clerk choice 1,Chair choice 2,Clerk choice 2 / A,Oak,Yew,Elm,Fir / B,Elm,Yew,Oak,Fir",
        "name,first,second,first,second / A,Oak,Elm,Yew,Fir / B,Elm,Oak,Yew,Fir",
        "name,Chair,Clerk / A,Oak;Elm;,Yew;Fir; / B,Elm;Oak;,Yew;Fir;",
    ],
)
def test_several_races_get_a_command_for_each(suggestions, text):
    chair, clerk, *_ = suggestions("instant-runoff", text, "question").values()
    assert list(chair.ballots.values()) == [["Oak", "Elm"], ["Elm", "Oak"]]
    assert list(clerk.ballots.values()) == [["Yew", "Fir"], ["Yew", "Fir"]]


def test_races_that_only_the_ranks_show_draw_a_warning(ballots):
    assert len(ballots("name,Oak,Elm,Yew,Fir / A,1,2,1,2 / B,2,1,1,2 / C,2,1,2,1", "--set columns=Oak,Elm")) == 3


def test_one_ranking_over_two_groups_of_labels_is_one_race(ballots):
    assert ballots("name,Mon [am],Mon [pm],Tue [am],Tue [pm] / A,1,3,2,4") == ["Mon [am]>Tue [am]>Mon [pm]>Tue [pm]"]


def test_a_grid_of_marks_is_not_supported(read):
    with pytest.raises(mc.InputError, match="not supported; export a column for each choice"):
        read("voting", "id,Oak rank 1,Oak rank 2,Elm rank 1,Elm rank 2 / a,1,0,0,1 / b,0,1,1,0")


def test_ranks_that_run_down_the_columns_are_refused(suggestions):
    found = suggestions("instant-runoff", "Tree,A,B,C,D / Oak,1,2,3,1 / Elm,2,1,1,1 / Ash,3,3,2,2", "down the columns")
    assert found["layout=columns"].ballots["C"] == ["Elm", "Ash", "Oak"]
    assert found["layout=rows"].agents == ("Oak", "Elm", "Ash")
