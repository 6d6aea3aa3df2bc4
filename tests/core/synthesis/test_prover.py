import itertools
import json
import random
from pathlib import Path

import pytest

pytest.importorskip("pysat")

TWO_VOTERS = "--size agents=2 --size options=3"
GIBBARD_SATTERTHWAITE = ("truthful", "pareto-efficient", "non-dictatorial")


@pytest.mark.parametrize(
    ("line", "profiles"),
    [
        ("schedule truthful stable --domain simple-decreasing --size agents=2 --size options=1", 3),
        (f"voting {' '.join(GIBBARD_SATTERTHWAITE)} {TWO_VOTERS}", 36),
        ("voting anonymous --size agents=2 --size options=2 truthful pareto-efficient", 0),
        ("matching anonymous pareto-efficient --size agents=2 --size options=1", 1),
        ("activities nash-stable --domain approval --size agents=2 --size options=1", 1),
        *((f"voting {' '.join(pair)} {TWO_VOTERS}", 0) for pair in itertools.combinations(GIBBARD_SATTERTHWAITE, 2)),
    ],
)
def test_known_answers(cli, line, profiles):
    """Theorems 2 and 3 on increasing votes are proved by the examples of docs/explanation/findings.md."""
    ran = cli(f"prove {line} --json")
    answer = ran.json
    assert (ran.status, answer["answer"]) == (0, "impossible" if profiles else "possible")
    assert (len(answer["proof"]), answer["rechecked"]) == (profiles, bool(profiles))


def test_a_saved_table_runs_on_other_names_and_is_audited(cli, write):
    cli(f"prove voting truthful pareto-efficient {TWO_VOTERS} -o table.json")
    assert cli("audit table.json --json").result["verdict"] == "verified"
    assert cli("audit table.json --property non-dictatorial -o found.json").status == 1
    assert cli("replay found.json").status == 1
    write("two.csv", "name,tea,milk,gin\nX,3,1,2\nY,2,1,3\n")
    assert cli("run table.json two.csv --json").json["outcome"] == {"winner": "milk"}
    write("one.csv", "name,tea,milk,gin\nX,3,1,2\n")
    assert cli("run table.json one.csv").status == 2


@pytest.mark.parametrize("seed", range(12))
def test_the_prover_agrees_with_trying_every_mechanism(cli, write, seed):
    dice = random.Random(seed)
    worth = [[dice.sample(range(3), 3) for _ in range(2)] for _ in range(2)]
    profiles = list(itertools.product(range(2), repeat=2))
    allowed = {profile: dice.sample(range(3), dice.choice((1, 2, 2))) for profile in profiles}
    source = f"""
        import mechcheck as mc
        world = mc.setting(agents=2, types=range(2), outcomes=range(3), utility=lambda a, t, o: {worth}[a][t][o])

        @mc.checker
        def permitted(types, outcome):
            return None if outcome in {allowed}[types] else "It is not on the list."
    """

    def truthful(rule):
        pairs = ((p, q, a) for p in rule for q in rule for a in range(2) if p[1 - a] == q[1 - a])
        return all(worth[a][p[a]][rule[p]] >= worth[a][p[a]][rule[q]] for p, q, a in pairs)

    def exists(kept):
        return any(truthful(dict(zip(kept, rule, strict=True))) for rule in itertools.product(*map(allowed.get, kept)))

    answer = cli(f"prove {write('world.py', source)}:world truthful permitted --json -o saved.json").json
    assert (answer["answer"] == "possible") == exists(profiles)
    if used := [tuple(entry["instance"]["types"]) for entry in answer["proof"]]:
        assert not exists(used)
        assert all(map(exists, itertools.combinations(used, len(used) - 1)))
    else:
        assert cli("check saved.json").status == 0


def test_a_proof_is_written_for_people(cli):
    ran = cli(
        "prove schedule truthful stable --domain simple-decreasing --size agents=2 --size options=1 -o p.md -o p.tex"
    )
    for text in (ran.out, Path("p.md").read_text(), Path("p.tex").read_text()):
        assert all(
            words in text for words in ("only under these conditions", "would gain by reporting", "contradiction")
        )


def test_out_of_time_is_unknown(cli):
    ran = cli("prove voting truthful anonymous --size agents=6 --size options=3 --seconds 0.05 --json")
    assert (ran.status, ran.json["answer"]) == (3, "unknown")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("auction truthful", "outcomes"),
        ("auction.py:auction truthful", "outcomes="),
        ("voting non-bossy", "cannot encode"),
    ],
)
def test_refusals(cli, line, words):
    ran = cli(f"prove {line}")
    assert (ran.status, words in ran.err) == (2, True)


@pytest.mark.parametrize(
    "damage", [{"agents": "two"}, {"agents": None}, {"agents": 2.5}, {"agents": [2]}, {"rooms": 1}]
)
@pytest.mark.parametrize("key", ["size", "sizes"])
def test_a_table_with_a_damaged_size_is_refused(cli, write, key, damage):
    table = cli("prove voting truthful --size agents=2 --size options=2 --json").json
    size = table["size"] | damage
    write("table.json", json.dumps(table | {key: size if key == "size" else [size]}))
    ran = cli("check table.json")
    assert (ran.status, "its table is damaged" in ran.err) == (2, True)


def test_design_is_refused_past_the_limits(cli):
    ran = cli("design committee truthful --goal ratio --size agents=4 --size options=5")
    assert (ran.status, "1,048,576 profiles" in ran.err, "This would fit: --size" in ran.err) == (2, True, True)


def test_a_profile_with_too_many_outcomes_is_refused(cli):
    ran = cli("prove goods ef1 --size agents=2 --size options=1000 --size values=1")
    assert (ran.status, "This would fit: --size agents=2" in ran.err) == (2, True)
