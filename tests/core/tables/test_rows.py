import pytest

POLL = "name,Mon,Tue / A,yes,yes / B,no,yes / C,yes,yes"
VALUES = "name,X,Y,Z / A,1,2,3 / B,4,5,6 / C,7,8,9"


@pytest.mark.parametrize(
    ("setting", "table", "last"),
    [
        *(("schedule", POLL, row) for row in ("Antall,2,3", "Итого,2,3", "合計,2,3", "Kaikki,2:0:1,3:0:0")),
        ("schedule", POLL, "name,Mon,Tue"),
        ("schedule", POLL, "Exported on 3 May"),
        ("schedule", POLL, "# made by a poll tool / https://example.org/poll"),
        *(("goods", VALUES, row) for row in ("Summa,12,15,18", "Total,12,15,18 / Average,4,5,6")),
    ],
)
def test_totals_and_notes_are_no_people(read, setting, table, last):
    loaded = read(setting, f"{table} / {last}")
    assert (loaded.instance, loaded.warnings) == (read(setting, table).instance, [])
    assert "Ignored: the row" in loaded.read.summary


@pytest.mark.parametrize(
    ("setting", "table", "last"),
    [("schedule", POLL, "Jimla,2,3"), ("goods", VALUES, "Jimla,12,15,18"), ("goods", VALUES, ",12,15,18")],
)
def test_a_total_in_any_language_is_left_out_with_a_way_back(read, setting, table, last):
    loaded = read(setting, f"{table} / {last}")
    assert (loaded.instance.agents, "--set" in loaded.warnings[0]) == (("A", "B", "C"), True)
    assert len(read(setting, f"{table} / {last}", **loaded.doubts[0].offers[0].keys).instance.agents) == 4


def test_a_sum_that_could_be_chance_stays_a_person(read):
    assert read("auction", "name,bid / A,4 / B,6 / C,10").warnings == []
    loaded = read("goods", "name,X,Y / A,1,5 / B,2,4 / C,3,9")
    assert (len(loaded.instance.agents), "--set ignore=C" in loaded.warnings[0]) == (3, True)
    assert read("goods", "name,X,Y / A,1,5 / B,2,4 / Sum,7,9").instance.agents == ("A", "B", "Sum")


def test_a_total_stands_above_the_settings_own_row_or_below_it(read):
    for rows in ("Total,12,15,18 / Capacities,1,2,3", "capacity,1,2,3 / Sum,12,15,18"):
        requests = read("slots", f"{VALUES} / {rows}").instance
        assert (requests.agents, requests.seats) == (("A", "B", "C"), (1, 2, 3))
