import csv
import datetime
import io
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mechcheck as mc
from mechcheck._base.registry import registry
from mechcheck._model.setting import SETTINGS
from mechcheck._model.space import Space
from mechcheck.extend import Dice, Region

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CLEAN = "name,X,Y\nZoë,0.5,3\nBo,,1250\ncapacity,1,2\n"
ROWS = [["name", "X", "Y"], ["Zoë", 0.5, 3], ["Bo", None, 1250], ["capacity", 1, 2]]
INSTALLED = registry().offers(SETTINGS)


def save_workbook(name, rows):
    if name.endswith(".xlsx"):
        import openpyxl

        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
    elif name.endswith(".xls"):
        import xlwt

        book = xlwt.Workbook()
        sheet = book.add_sheet("Poll")
        for place, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(place, column, value)
    else:
        from odf import opendocument, table, text

        book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Poll")
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                kind = (
                    {"valuetype": "float", "value": value}
                    if isinstance(value, int | float)
                    else {"valuetype": "string"}
                )
                line.addElement(cell := table.TableCell(**(kind if value is not None else {})))
                cell.addElement(text.P(text=str(value or "")))
        book.spreadsheet.addElement(sheet)
    book.save(name)
    return name


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
        CLEAN.replace("1250", '"1,250"'),
        CLEAN.replace("\n", ",,\n\n"),
        CLEAN.replace(",", " , ").replace("capacity", "CAPACITY"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Week 12\n" + CLEAN,
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("1250", "1\xa0250"),
        CLEAN.replace("0.5", '"0,5"').replace("1250", "1.250"),
        "X,Y,name\n0.5,3,Zoë\n,1250,Bo\n1,2,capacity",
        "name,ID,X,Y\nZoë,7,0.5,3\nBo,8,,1250\ncapacity,,1,2",
        "id,name,X,Y\n7,Zoë,0.5,3\n8,Bo,,1250\ncapacity,,1,2",
        "First name,Last name,X,Y\nZoë,,0.5,3\n,Bo,,1250\ncapacity,,1,2",
        "Visits, week 12, draft\n\n" + CLEAN,
        CLEAN + "Total,0.5,1253\n",
        "name,X,Y,Total\nZoë,0.5,3,3.5\nBo,,1250,1250\nGrand total:,0.5,1253,1253.5\ncapacity,1,2,",
        "Party\nOrganiser:,Jane\n\nWho?,X,Y,Any comments?\nZoë,$0.5,3,none\nBo,,1250,\ncapacity,1,2,",
        ",,\n,name,X,Y\n,Zoë,0.5,3\n,Bo,,1250\n,capacity,1,2",
        "Timestamp,Email Address,Name,X,Y\n1/2/2026 9:00,z@example.org,Zoë,0.5,3\n"
        "1/2/2026 9:05,,Bo,,1250\n,,capacity,1,2",
    ],
)
def test_an_ordinary_file_reads_as_a_clean_one(write, content):
    data = content if isinstance(content, bytes) else content.encode()
    assert mc.load("imppress", write("other.txt", data)) == mc.load("imppress", write("clean.csv", CLEAN))


@pytest.mark.parametrize("name", ["book.xlsx", "book.xls", "book.ods"])
def test_a_workbook_reads_as_a_clean_file(write, name):
    assert mc.load("imppress", save_workbook(name, [["Week 12"], [], *ROWS])) == mc.load(
        "imppress", write("clean.csv", CLEAN)
    )


@pytest.mark.parametrize(
    ("cell", "words"),
    [("#DIV/0!", "cell B2 holds an error"), ("=1+1", "formula without a value"), (datetime.date(2026, 3, 8), "3..8")],
)
def test_a_workbook_cell_that_was_mangled_is_refused(write, cell, words):
    with pytest.raises(mc.InputError, match=words):
        mc.load("gasp-max", save_workbook("book.xlsx", [["name", "bus"], ["Ana", cell], ["Bo", "2+"]]))


def test_an_error_in_an_old_workbook_is_no_blank(write):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Poll")
    for place, row in enumerate([["name", "X", "Y"], ["Ana", 1], ["Bo", 2, 3]]):
        for column, value in enumerate(row):
            sheet.write(place, column, value)
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    book.save("book.xls")
    with pytest.raises(mc.InputError, match="cell C2 holds an error"):
        mc.load("imppress", "book.xls")


def save_with_b2_and_c2_merged(name):
    rows = [["name", "X", "Y"], ["Ana", 4], ["Bo", 2, 3]]
    if name.endswith(".xlsx"):
        import openpyxl

        book = openpyxl.load_workbook(save_workbook(name, rows))
        book.active.merge_cells("B2:C2")
    elif name.endswith(".xls"):
        import xlwt

        book = xlwt.Workbook()
        sheet = book.add_sheet("Poll")
        for place, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write_merge(place, place, column, column + (value == 4), value)
    else:
        from odf import opendocument, table

        book = opendocument.load(save_workbook(name, rows))
        row = book.getElementsByType(table.TableRow)[1]
        row.lastChild.setAttribute("numbercolumnsspanned", 2)
        row.addElement(table.CoveredTableCell())
    book.save(name)
    return name


@pytest.mark.parametrize("name", ["book.xlsx", "book.xls", "book.ods"])
def test_a_merged_cell_holds_in_each_of_its_places(write, name):
    clean = write("clean.csv", "name,X,Y\nAna,4,4\nBo,2,3\n")
    assert mc.load("imppress", save_with_b2_and_c2_merged(name), capacity=2) == mc.load("imppress", clean, capacity=2)


def test_a_workbook_that_spans_a_vast_area_is_refused(write):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save("vast.xlsx")
    with pytest.raises(mc.InputError, match=r"too large|limit"):
        mc.load("imppress", "vast.xlsx")


POLLS = {
    "framadate": ',"2026-05-04","2026-05-04",\n,"noon","night",\n'
    '"Ana","Yes","No",\n"Bo","Under reserve","Yes",\n"Cy","Unknown","Yes",\n',
    "framadate, one row": ",2026-05-04 noon,2026-05-04 night,\nAna,Oui,Non,\nBo,Si nécessaire,Oui,\nCy,Non,Oui,\n",
    "rallly": "Name,Email,Responded On,2026-05-04 noon,2026-05-04 night\nAna,a@example.org,1 May,Ja,Nein\n"
    "Bo,,2 May,Falls erforderlich,Ja\nCy,,2 May,Nein,Ja",
    "nextcloud": "Lunch,,\nPick one,,\nFrom,2026-05-04 noon,2026-05-04 night\nTo,,\nAna,✔,❌\nBo,❔,✔\nCy,,✔",
    "nextcloud, one row": "Participants,2026-05-04 noon,2026-05-04 night\nAna,yes,no\nBo,maybe,yes\nCy,no,yes",
    "doodle": [
        ['Poll "Lunch"'],
        ["https://example.org/poll"],
        [],
        [None, None, "2026-05-04"],
        [None, "Email", "noon", "night"],
        ["Ana", "a@example.org", "OK"],
        ["Bo", None, "(OK)", "OK"],
        ["Cy", None, None, "OK"],
        ["Nombre", None, "9:1:0", "2:0:1"],
        [],
        ["Comments"],
        ["Ana", "see you there"],
        ["Bo", "ok"],
    ],
}


@pytest.mark.parametrize("tool", POLLS)
def test_poll_exports(cli, write, tool):
    file = save_workbook("poll.xls", POLLS[tool]) if tool == "doodle" else write("poll.csv", POLLS[tool])
    ran = cli(f"run stable-schedule {file} --json")
    assert ran.json["outcome"] == {"option": "2026-05-04 night", "invited": ["Bo", "Cy"]}
    assert "3 people, 2 columns" in ran.err
    assert "counts as no (1 in the file)" in ran.err
    assert cli(f"run stable-schedule {file} --json --set maybe=yes").json["outcome"]["invited"] == ["Ana", "Bo"]
    assert mc.load("inspection", file).types == ((1, 0), (0.5, 1), (0, 1))
    assert next(iter(cli(f"list {file} --json").json["goals"])) == "pick a date"


HEADER = "# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 3\n" + "".join(
    f"# ALTERNATIVE NAME {n + 1}: {x}\n" for n, x in enumerate("abc")
)


@pytest.mark.parametrize(
    "content", ["# DATA TYPE: toi\n" + HEADER + "2: 2,{1,3}\n1: 3\n", "3\n1,a \n2,b \n3,c \n3,3,2\n2,2,{1,3}\n1,3\n"]
)
def test_preflib_in_both_layouts(write, content):
    file = write("votes.dat", content)
    assert mc.load("voting", file).ballots == {"1": ["b", ["a", "c"]], "2": ["b", ["a", "c"]], "3": ["c"]}
    assert mc.load("slots", file, capacity=1, decay=0.5).types[0] == (0.5, 1, 0.5)


def test_the_first_category_is_approved(write):
    party = mc.load("schedule", write("votes.cat", "# DATA TYPE: cat\n" + HEADER + "2: {},{1,2,3}\n1: 2,{1}\n"))
    assert party.votes == {"1": {}, "2": {}, "3": {"b": "any"}}


@pytest.mark.parametrize(
    ("setting", "content", "words"),
    [
        ("auction", 'name,bid\nAna,"1,234"\n', "line 2 .Ana., column bid.*--set decimal"),
        ("auction", "name;bid\nAna;1.234\n", "--set decimal"),
        ("auction", "name,bid\nAna,-3\n", "negative"),
        ("auction", "Ana,5\nBo,3\n", "looks like a person"),
        ("auction", "name,bid\nAna,5,6\n", "line 2"),
        ("auction", 'name,bid\n"Ana,5\nBo,6\n', "line 2"),
        ("auction", 'name,bid\n"Ana,5\n"Bo,6\n', "line 2"),
        ("auction", "name,bid\n", "no people"),
        ("auction", "name\tbid\nAna\t1.200\n", "--set decimal"),
        ("slots", ",Mon,Tue\n,9,10\nAna,5,2\n", "second row of labels"),
        ("schedule", "Name,Mon, 10:00,Tue, 10:00\nAna,Yes,No\n", "no line has that many"),
        ("voting", "Name,Colour,Vote\nAna,red,Pizza\n", "which choice or question"),
        ("voting", "Ana,Pizza\nBo,Pizza\n", "looks like a person"),
        ("auction", "name,bid\nAna,3\ncapacity,2\n", "no use for the row"),
        ("auction", "name,,bid\nAna,3,4\n", "no label"),
        ("schedule", "Name,Email,Mon,Tue\nDoe, Jo,,Yes,\n", "line 2"),
        ("inspection", "name,Mon\nAna,80\n", "not a probability"),
        ("inspection", "name,Mon,Tue\nAna,0.5,\n", "blank"),
        ("voting", "name,a,b\nAna,1,x\n", "not a rank"),
        ("voting", HEADER + "1: 1,2\n", "cut short"),
        ("voting", HEADER + "3: 1,1\n", "twice"),
        ("voting", HEADER + "3: 1,4\n", "alternative 4"),
        ("voting", HEADER + "999999999999: 1\n", "limit"),
        ("voting", '{"ballots": [["a"]], "ballots": []}', "twice"),
        ("voting", '{"ballot": [["a"]]}', "Did you mean 'ballots'"),
        ("voting", '{"format": 2}', "format"),
        ("voting", '{"setting": "auction", "bids": [1]}', "instance of 'auction'"),
        ("voting", '{"ballots":' + "[" * 5000 + "]" * 5000 + "}", "nesting"),
        ("slots", '{"values": [[1]], "capacity": 2.7}', "whole number"),
        ("slots", b"PK\x03\x04 not a workbook", "cannot be read as a workbook"),
        ("slots", b"name,X\nZo\xc3\xab,1\nL\xe9a,2", "line 3"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_ambiguous_or_damaged_file_is_refused(write, setting, content, words):
    with pytest.raises(mc.InputError, match=words):
        mc.load(setting, write("input.csv", content))


@pytest.mark.parametrize(
    "content",
    [
        "ID,Start time,Email,Name,Vote\n1,1/2/26 9:00,a@example.org,A,Tea\n2,1/2/26 9:01,,B,Gin\n3,1/2/26 9:02,,C,Gin",
        "Timestamp,What is your name?,Drink\n1/2/26 9:00,A,Tea\n1/2/26 9:01,B,Gin\n1/2/26 9:02,C,Gin",
        "Name,Rank them [Tea],Rank them [Gin]\nA,1st,2nd\nB,2nd,1st\nC,-,1st",
        "Name,Second choice?,First choice?\nA,N/A,Tea\nB,Tea,Gin\nC,-,Gin",
        "Name,Vote\n,Gin\n,Gin\nA,Tea",
        "first,second\nTea,Gin\nGin,Tea\nGin,Tea",
        "Pupil,first,second\n\nA,Tea,\nGuest,Gin,Tea\nC,Gin,",
        "Name,first,second\nA,2026-03-08 09:00,Gin\nMin,Gin,\nSum,Gin,",
        "Name,Mail,Gin\nA,1,2\nB,2,1\nC,2,1",
    ],
)
def test_ballots_as_forms_collect_them(write, content):
    election = mc.load("voting", write("form.csv", content))
    assert (len(election.agents), len(election.options)) == (3, 2)
    assert "Gin" in mc.run("plurality", election)["winner"]


def test_ranks_are_not_taken_for_values_in_silence(cli, write):
    write("ranks.csv", "Name,Art,Music\nAna,1,2\nBo,2,1\nCy,1,\n")
    assert "imppress" not in cli("list ranks.csv").out
    assert "look like ranks" in cli("run imppress ranks.csv --set capacity=1").err


def test_nobody_is_dropped_and_labels_stay_as_typed(cli, write):
    write("names.csv", "name,03/04,03/04\n007,1,0\nAna,1,1\nAna,0,1\n,1,1\nAna (2),0,0\n")
    ran = cli("run stable-schedule names.csv --json --save-instance read.json")
    assert ran.json["outcome"] == {"option": "03/04", "invited": ["007", "Ana", "line 5"]}
    assert ran.err.count("warning") == 3
    assert mc.load("schedule", "read.json").agents == ("007", "Ana", "Ana (3)", "line 5", "Ana (2)")


def test_a_strangers_setting_reads_tables(cli, write):
    write("bids.csv", "name;bid\nA;9\nB;4\nC;1")
    result = cli("audit auction.py:pay_your_bid bids.csv --json").result
    assert result["agents"]["A"] == {"regret": 5, "misreport": "4", "exact": True, "tried": 9}


@pytest.mark.parametrize("setting", INSTALLED, ids=lambda setting: setting.name)
def test_any_instance_written_as_json_reads_back_the_same(setting, tmp_path):
    space, dice = Space(setting, Region()), Dice.seeded(1)
    for _ in range(40):
        mc.save(setting, instance := space.generate(dice), tmp_path / "saved.json")
        assert mc.load(setting, tmp_path / "saved.json") == instance


NAMES = st.text(st.characters(codec="utf-8", exclude_categories=["C", "Z"]) | st.sampled_from(' ,;"'), max_size=6).map(
    "p{}q".format
)
VALUES = st.integers(0, 10**25) | st.floats(0, 1e12, allow_subnormal=False).filter(lambda x: x == 0 or x > 1e-200)


@given(
    st.dictionaries(NAMES, st.tuples(VALUES, VALUES), min_size=1, max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_any_table_written_as_csv_reads_back_the_same(tmp_path_factory, rows, separator, encoding):
    buffer, path = io.StringIO(), tmp_path_factory.getbasetemp() / "table.csv"
    csv.writer(buffer, delimiter=separator).writerows(
        [["name", "X", "Y"], *([name, *row] for name, row in rows.items())]
    )
    path.write_bytes(buffer.getvalue().encode(encoding))
    assert mc.load("slots", path, capacity=1, decimal="point") == mc.instance(
        "slots", rows, capacity=1, options=["X", "Y"]
    )


@st.composite
def damaged(draw):
    setting = draw(st.sampled_from(INSTALLED))
    as_json = json.dumps(
        setting.fields(Space(setting, Region(bounds={"agents": 3})).generate(Dice.seeded(0))), default=str
    )
    seeds = [
        setting.sample,
        as_json,
        HEADER + "3: 1,{2,3}\n",
        "2\n1,a\n2,b\n1,1,1\n1,1,2\n",
        POLLS["nextcloud"],
        POLLS["framadate"],
    ]
    content = draw(st.sampled_from(seeds)).encode()
    scraps = st.binary(max_size=3) | st.sampled_from(
        [b",", b"\n", b'"', b"[]", b"null", b"{}", b"1e999", b"capacity", "²".encode()]
    )
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(content)))
        content = content[:start] + draw(scraps) + content[start + draw(st.integers(0, 9)) :]
    return setting, draw(st.just(content) | st.binary(max_size=40)) if draw(st.integers(0, 9)) == 9 else content


@settings(max_examples=1200)
@given(damaged())
def test_any_bytes_give_an_instance_or_a_clear_error(tmp_path_factory, case):
    (path := tmp_path_factory.getbasetemp() / "bytes").write_bytes(case[1])
    try:
        assert mc.load(case[0], path).agents
    except mc.InputError as error:
        assert str(error).startswith(f"{path}: ")


FORMAT_1 = Path(__file__).parents[2] / "samples/format-1"


@pytest.mark.parametrize("setting", INSTALLED, ids=lambda setting: setting.name)
def test_instances_of_format_1_open_whole(setting, tmp_path):
    sample = FORMAT_1 / f"{setting.name}.json"
    mc.save(setting, mc.load(setting, sample), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()).items() >= json.loads(sample.read_text()).items()


def test_an_election_with_every_key_of_format_1_opens_whole(tmp_path):
    sample = FORMAT_1 / "committee-with-points.json"
    mc.save("committee", mc.load("committee", sample), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()).items() >= json.loads(sample.read_text()).items()


@pytest.mark.parametrize(
    ("line", "status"),
    [
        *((f"replay {{}}/{name}.json", 1) for name in ("witnesses", "regrets", "witnesses-of-axioms")),
        *((f"check {{}}/{path.name}", 0) for path in sorted(FORMAT_1.glob("table*.json"))),
    ],
)
def test_results_of_format_1_open(cli, line, status):
    ran = cli(line.format(FORMAT_1.as_posix()) + " --json")
    assert (ran.status, {result["verdict"] for result in ran.json["results"]}) == (
        status,
        {"refuted" if status else "verified"},
    )


def test_a_damaged_result_is_refused(cli, write):
    saved = (FORMAT_1 / "regrets.json").read_text()
    for damage in (saved.replace('"cases"', '"casez"'), saved.replace('"seed": 0', '"seed": 2.7'), "{}"):
        assert cli(f"replay {write('damaged.json', damage)}").status == 2
