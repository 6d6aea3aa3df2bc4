from fractions import Fraction

import pytest

import mechcheck as mc

BUDGET = """META
key;value
num_votes;3
budget;100
vote_type;approval
PROJECTS
project_id;cost;name
1;60;Bench
2;70,5;"Pond; large"
VOTES
voter_id;vote
7;1,2
8;2
9;
"""
POND = "Pond; large"


def test_the_small_budget(cli):
    ran = cli("run most-approved budget.pb --json")
    assert (ran.json["outcome"], "warning" in ran.err) == ({"winners": ["Pond"], "cost": 70}, False)


@pytest.mark.parametrize(
    "text",
    [
        BUDGET,
        BUDGET.replace("\n", "\r\n"),
        BUDGET.replace("\n", "\r"),
        "sep=\t\n" + BUDGET.replace(";", "\t").replace("\t large", "; large"),
        BUDGET.replace("1,2", '"1,2"').replace("70,5", "70.5").replace(";", ",").replace(", large", "; large"),
        "\ufeff\n" + BUDGET.replace("\n", ";;\n\n"),
        BUDGET.replace("META", "meta").replace("VOTES", " Votes ").replace("cost", "Cost").replace("1,2", " 2, 1,2"),
        BUDGET.replace("voter_id;vote\n7;1,2\n8;2\n9;", "vote;age;voter_id\n1,2;30;7\n2;;8\n;;9"),
    ],
)
def test_a_pabulib_file_however_it_was_saved(write, text):
    election = mc.load("committee", write("city.pb", text.encode()))
    assert election.approvals == {"7": ["Bench", POND], "8": [POND], "9": []}
    assert (election.costs, election.budget) == ({"Bench": 60, POND: Fraction(141, 2)}, 100)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("8;2", "8;3", "line 13: the vote has '3'"),
        ("8;2", "8;2;1", "line 13 has more cells"),
        ("1;60", "2;60", "line 9: the project_id '2' is repeated"),
        ("1;60", "1;", "line 8: the cost of Bench"),
        ("1;60", "1;1,500", "decimals or thousands"),
        ("Bench", '"Bench', "quotation mark"),
        ("budget;100\n", "", "no budget"),
        ("budget;100\n", "budget;100\nbudget;200\n", "budget comes twice"),
        ("voter_id;vote", "voter_id;choice", "one column named vote"),
        ("VOTES\n", "", "needs the section VOTES"),
        ("9;\n", "VOTES\n", "comes twice"),
    ],
)
def test_a_damaged_pabulib_file_is_refused(write, old, new, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.load("committee", write("city.pb", BUDGET.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "options", "winners", "warning"),
    [
        ("9;\n", "", "", [POND], "num_votes is 3, but the file lists 2"),
        ("approval", "ordinal", "", [POND], "counts as approved"),
        ("8;2", "7;2", "", [POND], "'7' is repeated"),
        ("", "", "--set seats=2", ["Bench", POND], "are ignored"),
        ("", "", "--set budget=65", ["Bench"], ""),
        (f'"{POND}"', "Bench", "", ["Bench (2)"], ""),
        (f'"{POND}"', "", "", ["2"], ""),
    ],
)
def test_nothing_in_a_pabulib_file_is_dropped_silently(cli, write, old, new, options, winners, warning):
    ran = cli(f"run most-approved {write('city.pb', BUDGET.replace(old, new))} {options} --json")
    assert ran.json["outcome"]["winners"] == winners
    assert warning in ran.err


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
        ("name,a,b\nAna,1,2\nBo,1,0\nseats,1,\n", "column b: '2' is no approval"),
        ("name,a,b\nAna,x,\nBo,,x\nseats,1,2\n", "several numbers"),
        ("name,a,b\nAna,x,\nBo,,x\ncost,1,\nbudget,2,\n", "column b: the cell is blank"),
    ],
)
def test_a_bad_table_is_refused(write, text, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.load("committee", write("votes.csv", text))
