import pytest

import mechcheck as mc

CHOICES = "name,first,second / A,Oak,Elm / B,Oak,Elm"


@pytest.mark.parametrize(
    "text",
    [
        "place,capacity\nOak,2\nElm,1",
        "oak,2\nELM,1",
        "Places of 2025\nid;Max capacity;title\n1;2;Oak\n2;1;Elm\n;3;Total",
        "tree,seats\nElm,1\nOak,2",
        "Oak,Elm\n2,1",
        "name,Oak,Elm\ncapacity,2,1",
    ],
)
def test_a_table_of_capacities(read, write, text):
    assert read("matching", CHOICES, capacity=write("seats.csv", text)).instance.capacities == {"Oak": 2, "Elm": 1}
    assert read("slots", "name,Oak,Elm / A,5,3", capacity="seats.csv").instance.seats == (2, 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("place,capacity\nOak,2", "has no capacity for Elm"),
        ("place,capacity\nOak,2\nElm,1\nOak,3", "line 4 names Oak again"),
        ("place,capacity\nOak,2\nElm,many", "capacity of Elm"),
        ("place,size,price\nOak,2,3\nElm,1,4", "one column labelled capacity"),
    ],
)
def test_a_faulty_table_is_refused(read, write, text, words):
    with pytest.raises(mc.InputError, match=words):
        read("matching", CHOICES, capacity=write("seats.csv", text))


def test_a_sheet_of_a_workbook_gives_capacities_or_priorities(read):
    import openpyxl

    book = openpyxl.Workbook()
    sheets = {
        "Seats": [["place", "capacity"], ["Oak", 2], ["Elm", 0]],
        "Order": [["name", "Oak", "Elm"], ["A", 2, 1], ["B", 1, 2]],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    text = "name,first,second / A,Oak,Elm / B,Oak,Elm"
    market = read("matching", text, capacity="book.xlsx:Seats", priorities="book.xlsx:Order").instance
    assert (market.capacities, market.priorities["Oak"]) == ({"Oak": 2, "Elm": 0}, ["B", "A"])


def test_no_limit_is_left_out_in_silence(read, write):
    write("seats.csv", "place,capacity,minimum,supervisor\nOak,2,2,X\nElm,1,1,X\nAsh,1,1,Y")
    warnings = " ".join(read("matching", CHOICES, capacity="seats.csv").warnings)
    assert "minimum sizes are not supported" in warnings and "supervisors' limits are not supported" in warnings
    assert "nobody lists the place 'Ash'" in warnings
    sizes = "name,Oak,Elm,Ash / A,any,1,"
    assert "--set minimum=seats.csv" in read("activities", sizes, capacity="seats.csv").warnings[0]
    assert read("activities", sizes, capacity="seats.csv", minimum="seats.csv").instance.minimum == (2, 1, 1)
