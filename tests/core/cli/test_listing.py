import shlex

import pytest

BLT = '2 1\n2 1 2 0\n3 2 0\n0\n"Oak"\n"Elm"\n"Chair"\n'
DATES = ["stable-schedule", "gasp-max", "imppress capacity=4"]


def suggested(cli, file):
    return [each["command"] for goal in cli(f"list {file} --json").json["goals"].values() for each in goal]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("name,Mon,Tue,Wed / A,yes,no,yes / B,no,no,yes", DATES),
        ("Time,A,B / 9am,1,0 / 10am,1,1 / 11am,0,1", DATES),
        ("name,Pond,Park,Path / A,yes,no,yes / B,no,no,yes / cost,5,3,4 / budget,8,,", ["equal-shares"]),
        ("id,first,second / 1,Oak,undervote / 2,Elm,Oak", ["instant-runoff"]),
        (BLT, ["instant-runoff"]),
        (
            "Tree,A,B,C,D / Oak,1,2,3,1 / Elm,2,1,1,3 / Ash,3,3,2,2",
            ["deferred-acceptance layout=columns", "instant-runoff layout=columns"],
        ),
        (
            "piano,bike,lamp / 10,20,70 / 40,45,15",
            ["imppress capacity=4", "imppress name=none capacity=4", "max-nash-welfare name=none"],
        ),
    ],
)
def test_only_settings_that_suit_the_file_are_suggested(cli, write, text, wanted):
    commands = suggested(cli, write("input.csv", text.replace(" / ", "\n")))
    words = [[word for word in shlex.split(each)[2:] if word not in ("--set", "input.csv")] for each in commands]
    assert list(map(" ".join, words)) == wanted


@pytest.mark.parametrize(
    "file", ["slots-swap.csv", "activities-workshop.csv", "poll-six-options.csv", "slots-contiguous.csv"]
)
def test_every_command_that_list_suggests_works(cli, file):
    commands = suggested(cli, file)
    assert [cli(command.removeprefix("mechcheck")).status for command in commands] == [0] * max(1, len(commands))


def test_each_columns_role_is_shown(cli, write):
    write("input.csv", "name,Email,first,count\nA,a@example.org,Oak,3\nB,b@example.org,Elm,2\n")
    columns = cli("list input.csv --json").json["columns"]
    assert [column["role"] for column in columns] == ["name", "ignored: e-mail addresses", "choice", "weight"]
