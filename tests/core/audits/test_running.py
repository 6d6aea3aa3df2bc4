import random

import pytest

CARELESS = """
    import mechcheck as mc

    @mc.mechanism("matching", claims=["stable"])
    def forgetful(market):
        assignment = mc.run("deferred-acceptance", market)["assignment"]
        return assignment | {"s0": []}

    @mc.mechanism("matching")
    def generous(market):
        return {name: places[0] for name, places in market.preferences.items()}
"""


@pytest.mark.parametrize(
    ("mechanism", "students", "verdicts"),
    [
        ("deferred-acceptance", 20_000, {"feasible": "verified", "stable": "verified"}),
        ("careless.py:forgetful", 1000, {"feasible": "verified", "stable": "refuted"}),
        ("careless.py:generous", 1000, {"feasible": "refuted"}),
    ],
)
def test_feasibility_and_stability_are_checked_at_any_size(cli, write, mechanism, students, verdicts):
    draws, places = random.Random(0), [f"School {number}" for number in range(300)]
    rows = (f"s{number},{','.join(draws.sample(places, 2))}\n" for number in range(students))
    write("students.csv", "name,first,second\n" + "".join(rows))
    write("careless.py", CARELESS)
    results = cli(f"run {mechanism} students.csv --set capacity={students // 400} --json").json["results"]
    assert {result["property"]: result["verdict"] for result in results} == verdicts
