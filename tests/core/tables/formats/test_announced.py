import pytest

import mechcheck as mc

TABLE = "name,first,second / A,Oak,Elm / B,Elm,Oak"


@pytest.mark.parametrize(
    ("suffix", "words"),
    [
        ("blt", r"a \.blt file starts with"),
        ("abif", "an ABIF ballot"),
        ("soi", r"a PrefLib \.soi file starts with"),
        ("cat", r"a PrefLib \.cat file starts with"),
        ("pb", "not a valid Pabulib file"),
        ("cvotes", "Condorcet Election Format"),
        ("html", "HTML"),
        ("json", "JSON"),
    ],
)
@pytest.mark.parametrize("setting", ["voting", "committee"])
def test_an_extension_is_never_overruled_by_a_plain_table(read, setting, suffix, words):
    with pytest.raises(mc.InputError, match=words):
        read(setting, TABLE, f"vote.{suffix}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3 1 / 5 2 1 0 / 3 1 3 0 / 1 3", r"starts as a \.blt file does, but it lacks the 0 that ends"),
        ("#/Candidates: Oak; Elm / Oak > Elm * 3", "Condorcet Election Format"),
        ("<html> / <table><tr><td>Oak</td></tr></table>", "HTML or XML"),
        ("%PDF-1.4 / Oak / Elm", "a PDF"),
        ('[{"name": "A"}, / {"name": "B"}]', "JSON"),
        ("META / key;value / PROJECTS / project_id;cost / VOTES", "a Pabulib file"),
        ("key;value / budget;3 / PROJECTS / project_id;cost / 1;2", "not a valid Pabulib file"),
    ],
)
def test_nor_are_the_first_lines(read, text, words):
    with pytest.raises(mc.InputError, match=words):
        read("voting", text)


def test_the_first_lines_outweigh_a_wrong_extension(ballots):
    assert ballots("2:Oak>Elm", name="vote.blt") == ["Oak>Elm"] * 2
    assert ballots(TABLE, name="vote.xls") == ["Oak>Elm", "Elm>Oak"]
