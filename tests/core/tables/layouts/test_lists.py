import pytest


@pytest.mark.parametrize("cells", [("Oak;Elm;", "Elm;Oak;"), ("Oak > Elm", "Elm > Oak"), ('"Oak, Elm"', '"Elm, Oak"')])
def test_a_ranking_in_one_cell(ballots, cells):
    assert ballots("id,name,Trees / 1,A,{} / 2,B,{}".format(*cells)) == ["Oak>Elm", "Elm>Oak"]


def test_a_name_with_a_comma_is_no_list(ballots):
    assert ballots('name,Vote / A,"Oak, Jo" / B,"Elm, Al"') == ["Oak, Jo", "Elm, Al"]


def test_ticked_boxes_are_no_ranking_unless_the_user_says(suggestions):
    found = suggestions("instant-runoff", 'name,Days / A,"Mon, Tue" / B,Tue', "ticked boxes")
    assert [each.ballots["A"] for each in found.values()] == [["Mon", "Tue"], ["Mon, Tue"]]


@pytest.mark.parametrize(
    ("first", "second"),
    [("Mon", "Tue"), ("Monday, March 3, 2025", "Tuesday, March 4, 2025"), ("Bus (9, sharp)", "Hike")],
)
def test_the_boxes_ticked(read, first, second):
    party = read("schedule", f'name,Which? / A,"{first}, {second}" / B,"{second}" / C,').instance
    assert party.votes == {"A": {first: "any", second: "any"}, "B": {second: "any"}, "C": {}}


def test_a_grid_of_boxes(read):
    party = read("schedule", 'name,When [Mon],When [Tue] / A,"9am, 10am", / B,10am,9am').instance
    assert party.votes["B"] == {"Mon 10am": "any", "Tue 9am": "any"}


def test_what_is_not_plainly_a_list_of_approvals_is_refused(suggestions):
    assert list(suggestions("stable-schedule", "name,Day / A,Mon / B,Tue", "not a set of group sizes")) == [
        "layout=list"
    ]
    assert list(suggestions("stable-schedule", "name,Trees / A,Oak;Elm; / B,Elm;Oak;", "not a set of")) == [
        "layout=list"
    ]
    assert suggestions("stable-schedule", "name,Mon / A,yess / B,yes", "line 2 (A), column Mon") == {}
    assert suggestions("stable-schedule", "name,Mon,Tue / A,x, / B,X,x", "line 2")["yes=x"].votes["A"] == {"Mon": "any"}


@pytest.mark.parametrize(
    ("cells", "options", "warning"),
    [
        (["Pond, Trees, tall", "Trees, tall", "Bench, Pond"], ("Pond", "Trees, tall", "Bench"), ""),
        (["Park, north, Pond", "Pond, Park, south"], ("Park, north", "Pond", "Park, south"), ""),
        (["Pond, Oak, elm, and ash", "Oak, elm, and ash"], ("Pond", "Oak, elm, and ash"), ""),
        (["Kindle, iPad", "Kindle, iPad", "Switch"], ("Kindle", "iPad", "Switch"), ""),
        (["Cheese, olives", "Cheese, olives, Ham", "Ham", "Ham, olives"], ("Cheese", "olives", "Ham"), ""),
        (["Apples, pears", "Apples, pears", "Pears"], ("Apples", "pears"), ""),
        (["Pond, more bins", "Pond", "Bench, Pond"], ("Pond", "more bins", "Bench"), ""),
        (["Pond, Trees, tall", "Pond", "Bench, Pond"], ("Pond", "Trees", "tall", "Bench"), "'Trees' and 'tall' always"),
        (["Doe, Jo, Pond", "Pond, Doe, Jo", "Doe, Jo"], ("Doe", "Jo", "Pond"), "'Doe' and 'Jo' always"),
        (["Mon, Tue, Wed", "Wed, Mon, Tue", "Mon, Tue"], ("Mon", "Tue", "Wed"), ""),
    ],
)
def test_an_option_with_a_comma_in_its_name(read, cells, options, warning):
    rows = " / ".join(f'P{number},"{cell}"' for number, cell in enumerate(cells))
    loaded = read("committee", f"name,projects / {rows}", seats=1, layout="list")
    assert (loaded.instance.options, [each[: len(warning) or None] for each in loaded.warnings]) == (
        options,
        [warning] if warning else [],
    )


def test_an_equals_sign_in_a_ranking_is_a_tie(ballots):
    assert ballots("name,ranking / A,Oak>Elm=Ash / B,Ash > Oak") == ["Oak>Elm=Ash", "Ash>Oak"]
