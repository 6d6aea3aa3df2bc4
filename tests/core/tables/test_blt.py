import pytest

import mechcheck as mc

NAMES = '0 / "Oak" / "Elm" "Green party" / "Ash" / "Trees"'


def test_counts_ties_gaps_comments_and_withdrawals(ballots):
    assert ballots(f"3 1 / 2 1 2 0 / (id7) 1 3=1 - 2 3 0 # late / 1 0 / {NAMES}") == [
        "Oak>Elm",
        "Oak>Elm",
        "Oak=Ash>Elm",
        "",
    ]
    assert ballots(f"# trees / 3 1 / -1 / 1 1 3 2 0 / {NAMES}") == ["Ash>Elm"]
    assert ballots('2 1\r\n1 2 1 0\r\n0\r\n"Oak" "Elm" "Trees"\r\n') == ["Elm>Oak"]


def test_several_seats_are_said_not_to_be_supported(ballots):
    assert ballots(
        f"3 2 / 1 1 0 / {NAMES}", "is for 2 seats, but several seats in a ranked vote are not supported"
    ) == ["Oak"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3 1 / 1 1 2 0", "cut short"),
        ('3 1 / 1 1 2 0 / 0 / "Oak"', "names 1"),
        (f"3 1 / 1 1 2 / {NAMES}", "line 2 is no ballot"),
        (f"3 1 / 1 4 0 / {NAMES}", "alternative 4"),
        (f"3 1 / 1.5 1 0 / {NAMES}", "not supported"),
        (f"3 1 / 99999999999 1 0 / {NAMES}", "limit"),
    ],
)
def test_a_damaged_file_is_refused(read, text, words):
    with pytest.raises(mc.InputError, match=words):
        read("voting", text, "vote.blt")
