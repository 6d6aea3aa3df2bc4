import random
from fractions import Fraction

import pytest

import fair_oracles as oracle
import mechcheck as mc
from mechcheck_plugins import _effort
from mechcheck_plugins.goods._axioms import EF1, EFX, MAXIMIN_SHARE, PROPORTIONAL, MaximinShare
from mechcheck_plugins.goods._searches import best_split
from mechcheck_plugins.goods._setting import GOODS


def cases(count):
    dice = random.Random(count)
    for _ in range(count):
        people, pool = dice.randint(2, 3), dice.choice([(0, 1), range(4), range(20), (0, 0.1, 0.2, 0.3)])
        estate = mc.instance("goods", [dice.choices(pool, k=7 - people) for _ in range(people)])
        yield estate, dice.choice(list(oracle.divisions(estate.agents, estate.options)))


def has_part_of_maximin_share(part):
    return lambda values, bundles: all(
        oracle.worth(own, bundles[name]) >= part * oracle.maximin_share(own, len(values))
        for name, own in values.items()
    )


@pytest.mark.parametrize(
    ("axiom", "definition", "count"),
    [
        (EF1, oracle.is_ef1, 300),
        (EFX, oracle.is_efx, 300),
        (PROPORTIONAL, oracle.is_proportional, 300),
        (MAXIMIN_SHARE, has_part_of_maximin_share(1), 100),
        (MaximinShare(Fraction(2)), has_part_of_maximin_share(Fraction(1, 2)), 100),
    ],
    ids=["ef1", "efx", "proportional", "maximin-share", "half"],
)
def test_an_axiom_agrees_with_its_definition(axiom, definition, count):
    seen = set()
    for estate, bundles in cases(count):
        seen.add(holds := definition(estate.values, bundles))
        assert (axiom.breach(estate, GOODS.accept(estate, bundles)) is None) == holds, (estate, bundles)
    assert seen == {True, False}


def test_the_best_split_is_the_maximin_share():
    dice = random.Random(0)
    for _ in range(25):
        values, parts = [dice.randint(1, 30) for _ in range(5)], dice.randint(1, 3)
        split = best_split(values, parts, 1)
        assert split.worst == oracle.maximin_share(dict(enumerate(values)), parts)
        assert min(oracle.worth(values, part) for part in split.parts) == split.worst


def test_the_improvements_are_those_of_the_definition():
    def utilities(estate, bundles):
        return tuple(oracle.worth(own, bundles[name]) for name, own in estate.values.items())

    seen = set()
    for estate, bundles in cases(60):
        for start in (bundles, mc.run("round-robin", estate)["assignment"]):
            now = utilities(estate, start)
            reachable = {utilities(estate, each) for each in oracle.divisions(estate.agents, estate.options)}
            better = {then for then in reachable - {now} if all(a <= b for a, b in zip(now, then, strict=True))}
            found = GOODS.improvements(estate, GOODS.accept(estate, start))
            offered = {utilities(estate, GOODS.document(estate, each)["assignment"]) for each in found}
            assert offered <= better
            assert bool(offered) == bool(better)
            seen.add(bool(better))
    assert seen == {True, False}


def fixed(bundles):
    return mc.mechanism("goods", name="fixed")(lambda estate: bundles)


@pytest.mark.parametrize(
    ("ratio", "verdict"),
    [(None, "refuted"), (1.3, "refuted"), (Fraction(4, 3), "verified"), (4 / 3, "verified"), (lambda _: 2, "verified")],
)
def test_three_quarters_of_a_maximin_share(ratio, verdict):
    estate = mc.instance("goods", {"Ana": {"a": 3, "b": 1, "c": 4}, "Bo": {"c": 1}})
    result = mc.audit(fixed({"Ana": "a", "Bo": ["b", "c"]}), mc.claim("maximin-share", ratio=ratio), instance=estate)
    assert result.verdict == verdict
    assert verdict == "verified" or "Her maximin share is 4" in result.witness.reason


def test_what_floats_lose_is_no_unfairness_but_integers_are_exact():
    def verdict(large, small):
        estate = mc.instance("goods", {"Ana": {"a": large, "b": large, "c": small}, "Bo": {}})
        return mc.audit(fixed({"Ana": "a", "Bo": ["b", "c"]}), "proportional", instance=estate).verdict

    assert [verdict(1e12, 1e-9), verdict(1.5, 0.001), verdict(10**21, 1)] == ["verified", "refuted", "refuted"]


def test_giving_out_nothing_is_not_fair():
    assert "nobody gets A" in mc.audit(fixed({}), "ef1").witness.reason


def test_a_case_that_is_too_large_is_not_verified(monkeypatch):
    estate = mc.instance("goods", [[2] * 9, [2] * 9])
    division = GOODS.accept(estate, mc.run("round-robin", estate))
    assert MAXIMIN_SHARE.breach(estate, division) is None
    monkeypatch.setattr(_effort, "_MOST_STEPS", 20)
    with pytest.raises(mc.extend.Undecided):
        MAXIMIN_SHARE.breach(estate, division)


def test_an_axiom_names_its_setting():
    with pytest.raises(mc.InputError, match="belongs to the setting goods"):
        mc.audit("borda", "ef1")
