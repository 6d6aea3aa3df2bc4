import pytest


@pytest.mark.parametrize(
    "above",
    ["Exported by,Jo", "Name:,Spring vote", "Voters,2 / Seats,1", "Note,see,below", "Title / Closes,3 May / ,,"],
)
def test_notes_above_the_header(ballots, above):
    assert ballots(f"{above} / name,Oak,Elm / A,1,2 / B,2,1") == ["Oak>Elm", "Elm>Oak"]


def test_notes_above_a_header_that_has_no_known_word(ballots):
    assert ballots("Exported by,Jo / Skier,Oak,Elm / A,1,2") == ["Oak>Elm"]
    assert ballots("Exported by,Jo / rank1,rank2,rank3 / Oak,Elm,") == ["Oak>Elm"]


IMPORT_IDS = ",".join(f'"{{""ImportId"":""{id_}""}}"' for id_ in ("startDate", "finished", "QID1_1", "QID1_2"))


@pytest.mark.parametrize("third", ["", f"{IMPORT_IDS} / "])
def test_qualtrics(ballots, third):
    header = "StartDate,Finished,Q1_1,Q1_2 / Start Date,Finished,Trees - Oak,Trees - Elm"
    assert ballots(f"{header} / {third}3/2/25 9:00,1,1,2 / 3/2/25 9:05,1,2,1") == ["Oak>Elm", "Elm>Oak"]


def test_a_file_without_a_header_loses_nobody(suggestions):
    assert suggestions("second-price", "A,5 / B,3", "looks like a person")["header=none"].bids == {"A": 5, "B": 3}
    (election,) = suggestions(
        "instant-runoff", "Oak / Oak / Elm,Oak / Elm,Ash / Ash,Oak", "looks like a person"
    ).values()
    assert list(election.ballots.values()) == [["Oak"], ["Oak"], ["Elm", "Oak"], ["Elm", "Ash"], ["Ash", "Oak"]]


def test_a_second_row_that_could_be_labels_gets_a_command_for_each(suggestions):
    found = suggestions("imppress", ",Mon,Tue / ,9,10 / A,5,2", "second row of labels", "--set capacity=1")
    assert [(each.options, len(each.agents)) for each in found.values()] == [
        (("Mon 9", "Tue 10"), 1),
        (("Mon", "Tue"), 2),
    ]


def test_a_single_column_of_votes(ballots):
    assert ballots("Vote / Oak / Elm / Oak") == ["Oak", "Elm", "Oak"]
