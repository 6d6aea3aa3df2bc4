"""Each sign with a file that shows it, and a file much like that one which is clean."""

import openpyxl
import pytest

import mechcheck as mc

MENUS = " / ".join(f"P{n},{'Soup' if n % 2 else 'Salad'},{'Pie' if n % 3 else 'Fish'}" for n in range(6))
GRID = "id,Oak: 1st choice,Elm: 1st choice,Oak: 2nd choice,Elm: 2nd choice / 1,x,,,x / 2,,x,x,"


@pytest.mark.parametrize(
    ("setting", "text", "keys", "words"),
    [
        ("voting", GRID, {}, "a column of marks for each option at each rank"),
        ("matching", "id,choice 1 a,choice 2 a,choice 3 a / 1,0,1,0 / 2,1,0,0", {}, "a column of marks"),
        (
            "voting",
            "name,vote / A,Oak / B,Elm / C,Oak=Elm",
            {},
            "'Oak=Elm' would be read as an option, but looks like a ballot",
        ),
        ("voting", "ranking / Oak > Elm * 5 / Elm > Oak * 2", {}, "looks like a ballot"),
        ("voting", "name,vote / A,Oak Elm Yew / B,Elm Oak Yew", {}, "looks like a ballot"),
        ("voting", "Oak>Elm>Yew / Elm>Oak>Yew / Yew>Elm>Oak", {}, "its header.*looks like a ballot.*header=none"),
        (
            "voting",
            "name,Q [a],Q [b] / A,1 (yes please),2 / B,2 (meh),1 (yes please) / C,1 (yes please),2 (meh)",
            {"columns": "Q*"},
            "looks like a rank",
        ),
        ("goods", "Lot #,Ida,Jon / piano,6,2 / bike,1,5", {}, "labelled as things.*layout=columns"),
        ("goods", "Goods/People,Ida,Jon / piano,6,2 / bike,1,5", {}, "labelled as things"),
        ("goods", "name,piano,Entitlement (%),bike / A,6,60,4 / B,3,40,5", {}, "unequal entitlements"),
    ],
)
def test_a_strong_sign_refuses(read, setting, text, keys, words):
    with pytest.raises(mc.InputError, match=words):
        read(setting, text, **keys)


@pytest.mark.parametrize(
    ("setting", "text", "keys", "words"),
    [
        ("voting", "name,poll / A,q7 / B,q7", {}, "there is only one option, 'q7'"),
        ("voting", "name,age in years / A,31 / B,27", {}, "there is only one option"),
        ("voting", "name,code / A,k3 / B,b8 / C,z4", {}, "each row names another option"),
        (
            "voting",
            "name,Q [a],Q [b] / A,1 - Meh,5 - Wow / B,5 - Wow,1 - Meh",
            {"columns": "Q*"},
            "grades of a scale",
        ),
        (
            "voting",
            "name,a,b,c / A,Agree,Agree,Oppose / B,Oppose,Agree,Oppose",
            {"columns": "a,b,c"},
            "twice, so the cells",
        ),
        ("voting", f"name,choice 1,choice 2 / {MENUS}", {}, "may be separate questions. For 'choice 1' alone"),
        (
            "voting",
            "name,poll,a,b / A,q7,Oak,Elm / B,q7,Elm,Oak / C,q7,Oak,",
            {"columns": "poll,a,b"},
            "'q7' in every row",
        ),
        ("voting", "name,when,a,b / A,46082.3,5,2 / B,46082.4,1,4 / C,46083,3,3", {"ranks": "scores"}, "far above"),
        ("goods", "name,piano,event,bike / A,6,4711,4 / B,3,4711,5 / C,1,4711,1", {}, "--set ignore=event"),
        ("schedule", "name,Mon,Tue / A,, / B,,", {}, "every answer is blank"),
        ("committee", GRID, {"seats": 1}, "the marks for one option at one rank"),
        ("committee", "Candidate,Ida,Jon / Oak,x, / Elm,x,x", {"seats": 1}, "--set layout=columns"),
        ("slots", "Item,Ida,Jon / piano,6,2 / bike,1,5", {"capacity": 1}, "labelled 'Item'"),
        ("slots", "name,priority,Mon / A,7,9 / B,3,5", {"capacity": 1}, "people have no weights"),
        ("auction", "name,bid / A,1 / B,2 / A,3 / B,4", {}, "--set repeats=highest"),
        ("auction", "name,Bid on vase,Bid on rug / A,9,4 / B,6,5", {}, "look like different items"),
        ("auction", "name,item 1,item 2 / A,9,4 / B,6,5", {}, "look like different items"),
        ("auction", "name,Paddle,Bid / A,101,25 / B,102,30", {}, "only 'Bid' is labelled as a bid"),
        ("auction", "name,Paddle / A,101 / B,102", {}, "'Paddle' is read as the bids"),
        ("goods", "What,Ida,Jon / piano,60,20 / bike,10,50 / lamp,30,30", {}, "each column adds up to 100"),
        ("schedule", "name,Online,Mon,Tue,Wed,Thu / A,yes,no,yes,no,no", {}, "all the others are times"),
        ("schedule", "day,A / Mon,◯ / Tue,× / Wed,◯", {"layout": "list"}, "look like answers"),
        ("auction", "name,11,12 / A,9,4 / B,6,5", {}, "look like different items"),
        ("auction", "name,bid,latency / A,9,4 / B,6,5", {}, "only 'bid' is labelled as a bid"),
    ],
)
def test_a_weak_sign_warns_and_what_it_offers_is_free_of_it(read, setting, text, keys, words):
    loaded = read(setting, text, **keys)
    (sign,) = [doubt for doubt in loaded.doubts if doubt.is_sign and words in str(doubt)]
    for offer in sign.offers:
        assert not read(setting, text, **keys | dict(offer.keys)).read.signs


@pytest.mark.parametrize(
    ("setting", "text", "keys"),
    [
        ("voting", "name,vote / A,yes / B,no / C,yes", {}),
        ("voting", "name,vote / A,Oak / B,Oak", {}),
        ("voting", "name,vote / A,Oak / B,Elm / C,Yew", {}),
        ("voting", "name,first,second / A,0,1 / B,1,0", {}),
        ("voting", "name,venue / A,Oak / B,Elm / C,Yew", {}),
        ("voting", "name,vote / A,Room 1 Floor 2 / B,Room 2 Floor 1", {}),
        ("voting", "name,vote / A,Lee Kim / B,Kim Lee", {}),
        ("voting", "name,first,second / A,1: Oak,2: Elm / B,2: Elm,1: Oak", {}),
        ("voting", "name,first,second / A,Oak,Elm / B,Oak,Yew / C,Oak,Elm", {}),
        ("voting", "name,POLLID,vote time,Oak,Elm / A,q7,46082.3,1,2 / B,q7,46082.4,2,1", {}),
        ("matching", "name,North / A,1 / B,1", {"capacity": 1}),
        ("matching", "candidate,North,South / A,1,2 / B,2,1", {"capacity": 1}),
        ("slots", "course,Mon,Tue / Art,5,3 / Bio,2,6", {"capacity": 1}),
        ("slots", "product,Oven,Kiln / Jug,5,3 / Cup,2,6 / capacity,1,1", {}),
        ("goods", "name,house,bike / A,300000,40 / B,280000,50 / C,310000,10", {}),
        ("goods", "name,piano,bike / A,50,40 / B,50,20 / C,50,10", {}),
        ("goods", "item,Ida,Jon / piano,6,2 / bike,1,5", {"layout": "columns"}),
        ("auction", "name,bid,second bid / A,9,4 / B,6,5", {}),
        ("auction", "name,1,2 / A,9,4 / B,6,5", {}),
        ("auction", "name,first unit,second unit,third unit / A,9,4,1 / B,6,5,2", {}),
        ("auction", "name,price,each additional / A,9,4 / B,6,5", {}),
    ],
)
def test_a_clean_file_draws_no_warning(read, setting, text, keys):
    assert read(setting, text, **keys).warnings == []


def test_no_suggestion_elects_an_id_or_a_rank(suggestions):
    text = "name,event,Oak,Elm,Yew / A,q7,5,2,0 / B,q7,4,5,0 / C,q7,5,0,3"
    assert list(suggestions("schulze", text, "is not a rank")) == ["ignore=event ranks=scores"]
    text = "name,Q [a],Q [b] / A,1 (yes please),2 (if need be) / B,2 (if need be),1 (yes please)"
    assert suggestions("schulze", text, "is not a rank") == {}
    text = "name,Oak,Elm / A,Top choice,Last choice / B,Last choice,Top choice"
    assert suggestions("schulze", text, "is not a rank") == {}


def test_no_suggestion_mixes_two_races(cli, write, suggestions):
    text = "name,Chair 1st,Chair 2nd,Clerk 1st,Clerk 2nd / A,Oak,Elm,Yew,Ash / B,Elm,Oak,Ash,Yew"
    found = suggestions("schulze", text, "is not a rank")
    assert [each.options for each in found.values()][:2] == [("Oak", "Elm"), ("Yew", "Ash")]
    assert all(len(each.options) == 2 for each in found.values())
    races = (("Chair", "Oak"), ("Chair", "Elm"), ("Clerk", "Yew"), ("Clerk", "Ash"))
    rows = [f"{voter},{race},{name},{1 + place % 2}\n" for voter in "AB" for place, (race, name) in enumerate(races)]
    write("long.csv", "voter,race,candidate,rank\n" + "".join(rows))
    commands = [line.strip() for line in cli("run schulze long.csv --save-instance x.json").err.splitlines()[2::2]]
    assert commands[0] == "mechcheck run schulze long.csv --set group=race"
    assert not [command for command in commands if "group=candidate" in command or "repeats" in command]


def test_a_box_of_consent_is_no_option_in_silence(read):
    (warning,) = read("committee", "name,Pond,I agree to the rules / A,yes,yes / B,no,yes", seats=1).warnings
    assert warning.endswith("--set 'ignore=I agree to the rules'")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in text.split(" / "):
            sheet.append(row.split(","))
    book.save("book.xlsx")
    return "book.xlsx"


RANKS = "Student,Art,Bio / Ida,1,2 / Jon,2,1"


@pytest.mark.parametrize(
    "first", ["Tutor,Most projects,Most students / Vale,4,9 / Ash,3,8", "Tutor,Room,Wing / Vale,1,East"]
)
def test_another_sheet_that_fits_better_is_offered(cli, first):
    ran = cli(f"run deferred-acceptance {workbook(Tutors=first, Wishes=RANKS)} --set capacity=1")
    assert (ran.status, "--set sheet=Wishes" in ran.err) == (2, True)
    assert cli("run deferred-acceptance book.xlsx --set sheet=Wishes").status == 0


def test_a_sheet_of_instructions_is_no_vote(cli):
    ran = cli(f"run borda {workbook(Instructions='Step,What to do / 1,Rank them / 2,Send it', Votes=RANKS)}")
    assert (ran.status, "--set sheet=Votes" in ran.err) == (2, True)


def test_a_first_sheet_that_fits_is_not_doubted(cli):
    assert cli(f"run borda {workbook(Now=RANKS, Before=RANKS)} --json").json["warnings"] == []
