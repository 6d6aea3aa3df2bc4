"""Real outcomes, beside a direct encoding of the definitions for z3."""

import itertools
import math
import random
from fractions import Fraction

import pytest

import mechcheck as mc
from known_questions import DOMINANT, real_facility
from known_ratios import street

z3 = pytest.importorskip("z3")


class Line:
    """Two agents with peaks and slopes on a line, and a cost with a fee."""

    def __init__(self, seed):
        dice = random.Random(seed)
        self.peaks = sorted(dice.sample(range(7), 3))
        self.slopes = {peak: (dice.randint(1, 3), dice.randint(1, 3)) for peak in self.peaks}
        self.fee, self.weight = dice.randint(0, 2), dice.randint(1, 3)
        self.names = [dice.choice(("truthful", "group-truthful"))]
        self.names += [name for name in ("anonymous", "pareto-efficient") if dice.random() < 0.3]
        self.profiles = list(itertools.product(self.peaks, repeat=2))

    def loss(self, peak, site, larger=max):
        left, right = self.slopes[peak]
        return larger(left * (peak - site), right * (site - peak))

    def cost(self, peaks, site, larger=max):
        first, second = (larger(peak - site, site - peak) for peak in peaks)
        return self.fee + larger(self.weight * first, second)

    def setting(self):
        return mc.setting(
            agents=2,
            types=self.peaks,
            utility=lambda agent, peak, site: -self.loss(peak, site),
            outcomes=mc.reals(0, 6),
            minimize=lambda peaks, site: self.cost(peaks, site),
        )

    def has_a_rule_within(self, ratio):
        def larger(first, second):
            return z3.If(first >= second, first, second)

        solver, sites = z3.Solver(), {peaks: z3.Real(str(peaks)) for peaks in self.profiles}

        def loss(peak, peaks):
            return self.loss(peak, sites[peaks], larger)

        for peaks, site in sites.items():
            least = self.fee + Fraction(self.weight * abs(peaks[0] - peaks[1]), 1 + self.weight)
            solver.add(site >= 0, site <= 6, self.cost(peaks, site, larger) <= z3.RealVal(ratio * least))
            if "pareto-efficient" in self.names:
                solver.add(min(peaks) <= site, site <= max(peaks))
            if "anonymous" in self.names:
                solver.add(*(loss(peak, peaks) == loss(peak, peaks[::-1]) for peak in peaks))
            for lie in self.profiles:
                liars = [agent for agent in range(2) if lie[agent] != peaks[agent]]
                if len(liars) == 1 or (liars and "group-truthful" in self.names):
                    solver.add(z3.Or([loss(peaks[agent], lie) >= loss(peaks[agent], peaks) for agent in liars]))
        return solver.check() == z3.sat


@pytest.mark.parametrize("seed", range(10))
def test_the_best_ratio_agrees_with_a_direct_encoding(solve, seed):
    line = Line(seed)
    result, _ = solve(line.setting(), line.names, goal="ratio")
    assert line.has_a_rule_within(result.exact_value)
    assert not line.has_a_rule_within(result.exact_value - Fraction(1, 10**9))


def test_an_impossibility_is_printed_with_its_few_profiles():
    proof = mc.prove(real_facility(3), "truthful", "optimal")
    assert (proof.answer, proof.certified, len(proof.proof)) == ("impossible", True, 2)
    for entry in proof.proof:
        middle = sum(map(Fraction, entry["types"].values())) / 2
        assert entry["allowed"] == [f"x{entry['profile']} = {middle}"]
    assert "Here x1 is the outcome of profile 1." in str(proof)
    assert "max(|x1" in str(proof)


def test_a_checker_that_no_outcome_meets_is_a_proof_of_one_profile():
    @mc.checker
    def first_at_the_origin(homes, site):
        return "She is not." if homes[0] else None

    proof = mc.prove(real_facility(2), first_at_the_origin)
    assert (proof.answer, len(proof.proof), "no outcome will do" in str(proof)) == ("impossible", 1, True)


def test_a_saved_table_of_real_outcomes_is_verified_again(cli, write):
    write(
        "street.py",
        """
        import mechcheck as mc

        street = mc.setting(
            agents=2,
            types=mc.reals(0, 1),
            utility=lambda agent, home, site: -abs(home - site),
            outcomes=mc.reals(0, 1),
            minimize=lambda homes, site: max(abs(home - site) for home in homes),
        )
        """,
    )
    ran = cli("design street.py truthful --goal ratio --size values=3 -o best.json --json")
    assert (ran.json["exact_value"], ran.json["certified"]) == ({"$fraction": "4/3"}, True)
    verdicts = {each["property"]: each["verdict"] for each in cli("check best.json --json").json["results"]}
    assert (verdicts["truthful"], verdicts["approximate"]) == ("verified", "verified")


def test_floats_count_as_they_were_written():
    assert mc.design(street(2, [0, 0.1, 0.2]), "truthful", goal="ratio").exact_value == Fraction(4, 3)


@pytest.mark.parametrize("values", [4, 7])
def test_a_grid_of_rounded_homes_does_not_spoil_the_audit(values):
    setting = street(2, mc.reals(0, 1), mc.reals(0, 1))
    assert mc.prove(setting, "truthful", "pareto-efficient", size={"values": values}).answer == "possible"


@pytest.mark.parametrize("end", [0.7, 0.1 + 0.2, 1 / 3])
def test_a_float_means_the_same_as_the_end_of_a_range_and_as_a_type(end):
    @mc.checker
    def at_the_first_home(homes, site):
        return None if site == homes[0] else "It is elsewhere."

    setting = street(2, [0.1, end], mc.reals(0.1, end))
    assert mc.prove(setting, "truthful", at_the_first_home).answer == "possible"
    assert mc.design(setting, at_the_first_home, goal="ratio").exact_value == 2


@pytest.mark.parametrize(("fee", "answer"), [(1, "impossible"), (0.1, "unknown")])
def test_a_best_score_that_is_only_approached_is_not_reached_by_rounding(fee, answer):
    def score(types, site):
        return 0 if site <= 1 else 10 - (abs(types[0] - site) + fee)

    setting = mc.setting(agents=1, types=[0], utility=lambda *_: 0, outcomes=mc.reals(0, 2), maximize=score)
    assert mc.prove(setting, "optimal").answer == answer


def test_optimal_says_where_a_checker_keeps_it_below_the_optimum(solve):
    @mc.checker
    def at_a_home(homes, site):
        return None if site in homes else "It is at no home."

    result, _ = solve(real_facility(2), ["optimal", at_a_home])
    assert result.below_optimum
    assert "it is 1, and 0.5 is possible" in " ".join(result.rests_on)
    assert not solve(real_facility(2), ["optimal", "pareto-efficient"])[0].below_optimum


def test_the_range_may_depend_on_the_profile():
    within_the_homes = street(2, [0, 1, 2], lambda homes: mc.reals(min(homes), max(homes) + 1))
    best = mc.design(within_the_homes, "truthful", goal="ratio")
    assert (best.exact_value, best.certified) == (Fraction(4, 3), True)


def test_shares_of_a_whole(solve):
    budget = mc.setting(
        agents=2,
        types=[(1, 0), (0, 1)],
        utility=lambda agent, wish, shares: -sum(abs(own - share) for own, share in zip(wish, shares, strict=True)),
        outcomes=mc.simplex(2),
        minimize=lambda wishes, shares: max(abs(wish[0] - shares[0]) for wish in wishes),
    )
    _, mechanism = solve(budget, ["truthful", "optimal"])
    assert mechanism(((1, 0), (0, 1))) == (Fraction(1, 2), Fraction(1, 2))


@pytest.mark.parametrize("names", [DOMINANT, ("bayesian-truthful", "interim-rational")])
def test_a_divisible_good_is_best_sold_whole_at_one_price(solve, names):
    sale = mc.setting(
        agents=1, types=[1, 2, 3], value=lambda agent, worth, share: worth * share, outcomes=mc.reals(0, 1)
    )
    assert solve(sale, names, goal="revenue")[0].exact_value == Fraction(4, 3)


def test_an_axiom_on_real_outcomes(solve):
    @mc.axiom(related=lambda homes: [tuple(1 - home for home in homes)])
    def symmetric(homes, site, mirrored, other_site):
        return None if site + other_site == 1 else f"{site} is not mirrored."

    # With homes 0 and 1, the site must be the middle. So a resident at 1/2 can always have it at her door.
    assert solve(real_facility(3), ["truthful", "anonymous", symmetric], goal="ratio")[0].exact_value == 2


def test_further_names_among_real_outcomes(solve):
    crowd = mc.setting(
        agents=range(1, 3),
        types=[1],
        utility=lambda agent, _, share: share[agent],
        outcomes=lambda agents: mc.simplex(agents + 1),
        merge=lambda shares, agent, alias: [own + shares[alias] * (place == agent) for place, own in enumerate(shares)],
    )

    @mc.checker
    def a_third_each(types, shares):
        return None if all(3 * share == 1 for share in shares[: len(types)]) else "It is not a third."

    assert solve(crowd, [a_third_each])[0].answer == "possible"
    assert solve(crowd, ["false-name-proof", a_third_each])[0].answer == "impossible"


@pytest.mark.parametrize(("outcomes", "lotteries"), [(mc.reals(0, 4), False), (range(5), False), (range(5), True)])
def test_an_infinite_score_forbids_an_outcome(solve, outcomes, lotteries):
    def cost(homes, site):
        return math.inf if 0 < site < 4 else 1 + site / 4 if homes[0] else 2 - site / 4

    # Her peak is where the cost is highest, so a truthful rule cannot follow the cost.
    setting = mc.setting(
        agents=1, types=[0, 4], utility=lambda agent, home, site: -abs(home - site), outcomes=outcomes, minimize=cost
    )
    result, _ = solve(setting, ["truthful"], goal="ratio", lotteries=lotteries)
    assert result.exact_value == (Fraction(3, 2) if lotteries else 2)
    assert solve(setting, ["truthful", "approximate"], ratio=1.4, lotteries=lotteries)[0].answer == "impossible"


SQUARED = mc.setting(agents=2, types=[0, 1], utility=lambda _, home, site: -((home - site) ** 2), outcomes=mc.reals())
ENDLESS = mc.setting(agents=1, types=[1], utility=lambda _, worth, amount: worth * amount, outcomes=mc.reals())


@pytest.mark.parametrize(
    ("setting", "names", "options", "words"),
    [
        (SQUARED, ["truthful"], {}, r"line \d+ of test_real.py is not linear"),
        (ENDLESS, ["optimal"], {}, "there is no best score"),
        (real_facility(2), ["truthful"], {"lotteries": True}, "for --lotteries, list the outcomes"),
        (real_facility(2), ["non-dictatorial"], {}, "cannot encode non-dictatorial"),
    ],
)
def test_refusals(solve, setting, names, options, words):
    with pytest.raises(mc.InputError, match=words):
        solve(setting, names, **options)
