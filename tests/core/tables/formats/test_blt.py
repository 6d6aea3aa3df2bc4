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


@pytest.mark.parametrize(
    "text",
    [
        '3 1 / [tie 2 1 3] / [droop rule=meek] / 2 2 1 0 / 1 3 0 / 0 / "Oak" / "Elm" / "Ash" / "Trees"',
        '3 1 [nick o e a] 2 e o 0 1 a 0 0 "Oak" "Elm" "Ash" "Trees" "A source" "A comment"',
        '3 1 / 2 2 1 0 1 3 0 / 0 / "Oak" "Elm" "Ash" / "Trees"',
        '3 1 / 2 2 1 0 / 1 3 0 0 / "Oak" "Elm" "Ash" "Trees"',
        "3 1 / 2 2 1 / 1 3 / 0 / Oak / Elm / Ash / Trees",
        "3 1 / 2 2 1 0 / 1 3 0 / 0 / Oak Elm Ash Trees",
        '3 1 / 2 2 0 1 0 / 1 0 0 3 0 / 0 / "Oak" / "Elm" / "Ash" / "Trees"',
        '/* "a /* nested */ note / of two lines */ 3 1 / 2 2 /* x */ 1 0 / 1 3 0 / 0 / "Oak" / "Elm" / "Ash" / "T"',
        '3 1 # sizes / 2 2 1 0 / 1 3 0 / 0 # end / "Oak" # "1" / "Elm" # 2 / # a note / Ash # 3 / "Trees"',
        '3 1 / 2 2 1 0 / 1 3 0 / 0 / "Oak" "Red" / "Elm" "Green" / "Ash" "Blue" / "Trees"',
        "3 1 / 2 2 1 0 / 1 3 0 / 0 / # ALTERNATIVE NAME 1: Oak / # ALTERNATIVE NAME 2: Elm / "
        '# ALTERNATIVE NAME 3: Ash / "T"',
        "# Candidate 1: Oak / # Candidate 2: Elm / # Candidate 3: Ash / 3 1 / 2 2 1 0 / 1 3 0 / 0",
        '3 1 / 2 2 1 0 / 1 3 0 / 0 / # "Oak" / # Elm / #Ash / # Trees',
        '4 1 / [withdrawn 4] / 2 4 2 1 0 / 1 3=4 0 / 0 / "Oak" / "Elm" / "Ash" / "Yew" / "Trees"',
        '4 1 -4 2 2 1 0 1 4 3 0 0 "Oak" "Elm" "Ash" "Yew" "Trees"',
        '3,1, / 2,2,1, / 1,3, / "Candidate 1","Oak","Red", / "Candidate 2","Elm","Red", / '
        '"Candidate 3","Ash","", / "Ward",',
        "North Ward / 3;1 / 2;2;1 / 1;3 / Candidate 1;Oak / Candidate 2;Elm / Candidate 3;Ash",
        "3,1,, / 2,2,1,0 / 1,3,0, / 0,,, / Oak,,, / Elm,,, / Ash,,, / Trees,,,",
    ],
)
@pytest.mark.parametrize("name", ["vote.txt", "vote.blt"])
def test_every_form_gives_the_same_ballots(ballots, text, name):
    name = "vote.csv" if text.startswith("North") else name
    assert ballots(text, name=name) == ["Elm>Oak", "Elm>Oak", "Ash"]


def test_what_can_be_read_in_two_ways_draws_a_warning(ballots):
    assert ballots(f"3 1 / (a) 2 1 0 / (b c) 3 0 / {NAMES}", "each ballot with an id counts once") == ["Elm>Oak", "Ash"]
    assert ballots(f"3 1 / (a) 2 2 1 0 / {NAMES}") == ["Elm>Oak"] * 2
    assert ballots('3 1 / 1 3 0 / 0 / "Oak" "Elm" / "Ash" / "T"', "'Elm' is read as a candidate, and not as") == ["Ash"]
    assert ballots(f"3 1 / [weights 1] / 1 3 0 / {NAMES}", "[weights] is not known") == ["Ash"]


def test_names(ballots):
    assert ballots(r'2 1 / 1 1 2 0 / 0 / "A ""Al"" Low" / "B \"Bo\" Hill" / "T"') == ['A "Al" Low>B "Bo" Hill']
    assert ballots('2 1 / 1 1 0 / 0 / "Oak" / "Club election"', "if it is the title, a name is missing") == ["Oak"]


def test_several_seats_are_said_not_to_be_supported(ballots):
    assert ballots(
        f"3 2 / 1 1 0 / {NAMES}", "is for 2 seats, but several seats in a ranked vote are not supported"
    ) == ["Oak"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3 1 / 1 1 2 0", "cut short"),
        ('3 1 / 1 1 2 0 / 0 / "Oak"', "names 1"),
        (f"3 1 / 1 1 2 / 1 3 0 / {NAMES}", "line 2 is not a ballot"),
        (f"3 1 / 1 x 0 / {NAMES}", "line 2 is not a ballot"),
        (f"3 1 / -4 / 1 1 0 / {NAMES}", "candidate 4 is said to have withdrawn"),
        ("3 1 / 1 1 0 / 0 / Oak Tree Junior", "names 1"),
        ("3,1 / 1,1 / Candidate 1,Oak / Candidate 3,Ash", "lacks a row"),
        (f"3 1 / 1 4 0 / {NAMES}", "alternative 4"),
        (f"3 1 / 1.5 1 0 / {NAMES}", "not supported"),
        (f"3 1 / 99999999999 1 0 / {NAMES}", "limit"),
    ],
)
def test_a_damaged_file_is_refused(read, text, words):
    with pytest.raises(mc.InputError, match=words):
        read("voting", text, "vote.blt")
