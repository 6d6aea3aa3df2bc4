import pytest

import mechcheck as mc


@pytest.mark.parametrize(
    ("text", "options", "winners"),
    [
        ("name,a,b,c\nAna,yes,yes,no\nBo,Yes,,\nCy,,,yes\n", "--set seats=2", ["a", "b"]),
        ("name,a,b,c\nAna,1,0,1\nBo,1,0,1\nCy,0,1,0\nseats,2,,\n", "", ["a", "c"]),
        ("name,a,b,c\nAna,x,X,\nBo,x,,\nCy,,,x\ncost,4,1,9\n", "--set budget=6", ["a", "b"]),
        ("name,a,b,c\nAna,x,x,\nBo,x,,\nCy,,,x\n", "--set budget=6 --set costs=a:4,b:1,c:9", ["a", "b"]),
        ("name,a,b,c\nAna,x,x,\nBo,x,,\nCy,,,x\ncost,4,1,9\nbudget,6,,\n", "--set completion=none", ["a"]),
    ],
)
def test_a_table_of_approvals(cli, write, text, options, winners):
    assert cli(f"run equal-shares {write('votes.csv', text)} {options} --json").json["outcome"]["winners"] == winners


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,a,b\nAna,1,2\nBo,1,0\nseats,1,\n", "column b: '2' is not an approval"),
        ("name,a,b\nAna,x,\nBo,,x\nseats,1,2\n", "several numbers"),
        ("name,a,b\nAna,x,\nBo,,x\ncost,1,\nbudget,2,\n", "column b: the cell is blank"),
    ],
)
def test_a_bad_table_is_refused(write, text, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.load("committee", write("votes.csv", text))


@pytest.mark.parametrize(
    ("text", "keys", "points"),
    [
        ("name,a,b,c\nAna,7,,3\nBo,0,5,5\n", {}, [{"a": 7, "c": 3}, {"b": 5, "c": 5}]),
        ("name,a,b,c\nAna,1,2,3\nBo,2,1,\n", {"ranks": "scores"}, [{"a": 1, "b": 2, "c": 3}, {"a": 2, "b": 1}]),
        ("name,a,b,c\nAna,1,2,3\nBo,2,1,\n", {"ranks": "from-1"}, [{"a": 3, "b": 2, "c": 1}, {"a": 2, "b": 3}]),
        ("name,first,second\nAna,a,b\nBo,c,\n", {}, [{"a": 2, "b": 1}, {"c": 2}]),
        ("1:a=b>c\n1:c\n", {}, [{"a": 3, "b": 3, "c": 1}, {"c": 3}]),
    ],
)
def test_a_table_of_points_or_ranks(write, text, keys, points):
    election = mc.load("committee", write("votes.csv", text), seats=1, points="yes", **keys)
    assert list(election.points.values()) == points


def test_numbers_that_may_be_points_or_ranks_are_not_guessed_at(write):
    with pytest.raises(mc.InputError, match=r"could be points or ranks.*ranks=scores.*ranks=from-1"):
        mc.load("committee", write("votes.csv", "name,a,b,c\nAna,1,2,3\nBo,2,1,3\n"), seats=1, points="yes")


@pytest.mark.parametrize(
    "costs",
    [
        "project,cost\na,4\nb,1\nc,9\n",
        "id;Project;Costs (EUR);district\n7;C;9;x\n8;A;4;x\n9;B;1;y\n;Total;14;\n",
        "a,4\nb,1\nc,9\n",
        "project,price\na,4\nb,1\nc,9\n",
        ",a,b,c\ncost,4,1,9\n",
    ],
)
@pytest.mark.filterwarnings("error")
def test_costs_from_a_file(write, costs):
    write("votes.csv", "name,a,b,c\nAna,x,x,\nBo,x,,\nCy,,,x\n")
    keys = {"costs": write("costs.csv", costs), "budget": 6}
    assert mc.load("committee", "votes.csv", **keys).costs == {"a": 4, "b": 1, "c": 9}
    assert mc.load("committee", "votes.csv", exclude="b", **keys).costs == {"a": 4, "c": 9}


def test_a_project_that_nobody_ticks_comes_from_the_costs(write):
    write("votes.csv", 'name,projects\nAna,"Oak, Elm"\nBo,Elm\n')
    with pytest.warns(UserWarning, match="nobody votes for 'Yew'"):
        election = mc.load("committee", "votes.csv", costs=write("costs.csv", "Oak,1\nElm,2\nYew,3\n"), budget=3)
    assert election.costs == {"Oak": 1, "Elm": 2, "Yew": 3}
    with pytest.raises(mc.InputError, match="a row 'Budget', which is not an option"):
        mc.load("committee", "votes.csv", costs=write("costs.csv", "Oak,1\nElm,2\nBudget,3\n"), budget=3)
    assert mc.load("committee", "votes.csv", costs="Oak:1,Elm:2", budget=3, exclude="Oak").costs == {"Elm": 2}
