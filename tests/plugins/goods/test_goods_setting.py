import pytest

import mechcheck as mc


def test_a_table_is_divided_and_described(cli, write):
    write("estate.csv", "name;piano;bike;lamp\nAna;6;1,5;\nBo;5;2;2\n")
    ran = cli("run max-nash-welfare estate.csv -o estate.html")
    assert ran.status == 0
    assert "Nash welfare 4.899:" in ran.out
    assert "bike + lamp" in ran.out
    assert "ef1, pareto-efficient" in ran.out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,a,b\nAna,1,-2\nBo,3,4\n", "cannot be negative"),
        ("name,a,b\nAna,1,5\nBo,lots,4\n", "'lots' is not a number"),
    ],
)
def test_a_bad_table_is_refused(write, text, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.load("goods", write("bad.csv", text))


@pytest.mark.parametrize(
    ("returned", "verdict", "words"),
    [
        ({"assignment": {"Ana": {"a"}, "Bo": "b"}}, "verified", ""),
        ([["b", "a"], None], "verified", ""),
        ({"Ana": ["a"]}, "refuted", "nobody gets b"),
        ({"Ana": ["a", "b"], "Bo": ["b"]}, "refuted", "b is given out 2 times"),
        ({"Ana": ["c"]}, "error", "not one of the goods"),
    ],
)
def test_what_a_function_may_return(returned, verdict, words):
    estate = mc.instance("goods", {"Ana": {"a": 1}, "Bo": {"b": 1}})
    result = mc.audit(mc.mechanism("goods")(lambda _: returned), "feasible", instance=estate)
    assert result.verdict == verdict
    assert words in (result.witness.reason if verdict == "refuted" else result.error or "")


def test_the_prover_finds_that_one_good_cannot_be_shared_without_envy(cli):
    def answer(fairness):
        return cli(f"prove goods {fairness} --size agents=2 --size goods=1 --json").json["answer"]

    assert (answer("envy-free"), answer("ef1 pareto-efficient truthful")) == ("impossible", "possible")
