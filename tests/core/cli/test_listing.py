import shlex

import pytest

from mechcheck._io import attempt
from mechcheck._tables import source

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


def applicants(middle=""):
    rows = [f"a{number},{1 + number % 2},{2 - number % 2}" for number in range(1500)]
    return "\n".join(["name,North,South", *rows[:700], middle, *rows[700:]])


def test_a_long_file_is_split_once_and_read_whole_only_by_the_settings_that_it_suits(cli, write, monkeypatch):
    splits, whole, split, read = [], [], source.split, attempt._from_table

    def counted(setting, given, *more):
        if len(given.cells(None).rows) > 1500:
            whole.append(setting.name)
        return read(setting, given, *more)

    monkeypatch.setattr(source, "split", lambda text: splits.append(text) or split(text))
    monkeypatch.setattr(attempt, "_from_table", counted)
    assert len(suggested(cli, write("input.csv", applicants()))) == 2
    assert (len(splits), whole) == (1, ["matching", "voting"])


def test_a_command_is_suggested_only_if_it_reads_the_whole_of_a_long_file(cli, write):
    refusal = cli(f"list {write('input.csv', applicants('Zed,1,soon'))}")
    assert (refusal.status, "line 702 (Zed), column South" in refusal.err) == (2, True)
    assert suggested(cli, "input.csv --set ignore=Zed")[0].endswith("--set ignore=Zed")
    assert suggested(cli, write("input.csv", applicants("Zed,1,NA")))[0].endswith("--set blank=NA")


@pytest.mark.parametrize("file", ["vote-marks-grid.csv", "goods-items-in-rows.csv", "workbook-second-sheet.xlsx"])
def test_no_command_is_suggested_that_reads_a_file_implausibly(cli, file):
    listing = cli(f"list {file} --json")
    commands = [] if listing.status else suggested(cli, file)
    assert all("--set layout=" in each or "--set sheet=Preferences" in each for each in commands)
    assert bool(commands) == (file != "vote-marks-grid.csv")


def test_a_property_that_holds_and_fails_has_the_condition_of_each(cli, write):
    write(
        "rules.py",
        """
        import mechcheck as mc

        claims = [
            mc.claim("truthful", may_report="truncation"),
            mc.claim("truthful", domain="no-priorities"),
            mc.claim("truthful", refuted=True),
            mc.claim("approximate", ratio=2),
            mc.claim("approximate", ratio=1.5, refuted=True),
        ]
        rule = mc.mechanism("matching", claims=claims, name="rule")(lambda market: {})
        """,
    )
    assert (
        "Claimed: truthful (under truncation), truthful (in no-priorities), approximate (with ratio 2). "
        "Known to be false: truthful (in general), approximate (with ratio 1.5)."
    ) in " ".join(cli("list rules.py").out.split())


def test_no_two_claims_of_a_built_in_mechanism_are_listed_alike(cli):
    for entry in cli("list --json").json["mechanisms"]:
        listed = [(claim["property"], *claim["conditions"], *claim["domain"]) for claim in entry["claims"]]
        assert len(set(listed)) == len(listed), entry["name"]


def test_a_property_is_described_by_its_name(cli):
    assert cli("list truthful").out == "The property truthful means: nobody gains by misreporting.\n"
