import itertools

import attrs
import pytest
from hypothesis import strategies as st

import mechcheck as mc
from mechcheck.extend import Domain, Instance, Listed, Objective, Outcomes, Ranks, Reports, Size, people
from mechcheck_conformance import setting_tests
from mechcheck_conformance._samples import Samples
from mechcheck_conformance._setting_contract import CHECKS, faults_of, name_of

test_installed_settings = setting_tests()


@attrs.frozen(kw_only=True, slots=False)
class Street(Instance):
    end: int = 3


class Sound(Ranks, Reports, Outcomes, Objective):
    name = "street"
    parameters = {"end": "the last site"}  # noqa: RUF012
    sizes = {"agents": Size(1, 2, 9)}  # noqa: RUF012
    domains = {"low": Domain("homes below 2", lambda street: "one is high" if max(street.types) > 1 else None)}  # noqa: RUF012

    def build(self, homes, end=3):
        return Street(agents=people(len(homes)), types=tuple(homes), end=end)

    def fields(self, street):
        return {"homes": list(street.types), "end": street.end}

    def frames(self, size, region):
        yield Street(agents=people(size["agents"]), types=())

    def reports(self, street, agent, region):
        return Listed(range(2 if "low" in region.domains else 4))

    def generate(self, dice, region):
        count = dice.integer(1, region.bounds.get("agents", 9))
        homes = tuple(dice.below(2 if "low" in region.domains else 4) for _ in range(count))
        return Street(agents=people(count), types=homes, end=dice.integer(3, 4))

    def worth(self, street, agent, home, site):
        return -abs(home - site)

    def outside(self, street, agent, home):
        return -1

    def outcomes(self, street):
        return range(street.end + 1)

    def infeasibility(self, street, site):
        return "it is past the end" if site > street.end else None

    def score(self, street, site):
        return -sum(abs(home - site) for home in street.types)


class Miscounted(Listed):
    def __iter__(self):
        return itertools.islice(super().__iter__(), 1, None)


class Picky(Listed):
    def __iter__(self):
        return iter([*list(super().__iter__())[1:], 7])


def unbounded(self, dice, region):
    return Sound.generate(self, dice, attrs.evolve(region, bounds={}))


def ignoring_domains(self, dice, region):
    return Sound.generate(self, dice, attrs.evolve(region, domains=frozenset()))


BROKEN = [
    ("types-are-allowed", "`generate` gives the type", {"reports": lambda *_: Listed([0])}),
    ("types-are-allowed", "lists the type 7", {"reports": lambda *_: Picky(range(4))}),
    ("counts-equal-listings", "counts 4 types, but lists 3", {"reports": lambda *_: Miscounted(range(4))}),
    ("domains-are-kept", "`reports` allows a profile outside", {"reports": lambda *_: Listed(range(4))}),
    ("domains-are-kept", "`generate` leaves", {"generate": ignoring_domains}),
    ("bounds-are-kept", "where the bound is 3", {"generate": unbounded}),
    ("bounds-are-kept", "`frames` gives 1", {"frames": lambda *_: [Street(agents=("Ana",), types=())]}),
    ("parameters-are-kept", "not a keyword", {"parameters": {"length": ""}}),
    ("parameters-are-kept", "`generate` gives end", {"keeps_parameters": True}),
    ("parameters-are-kept", "`build` gives end", {"build": lambda self, homes, end: Sound.build(self, homes)}),
    ("fields-and-build-agree", "end changes", {"fields": lambda _, street: {"homes": street.types}}),
    ("worth-ignores-the-reports", "worth", {"worth": lambda _, street, a, home, site: -abs(street.types[a] - site)}),
    ("worth-ignores-the-reports", "outside", {"outside": lambda _, street, a, home: street.types[a]}),
    ("worth-ignores-the-reports", "share", {"share": lambda _, street, a, site: site - street.types[a]}),
    ("outcomes-are-feasible", "past the end", {"outcomes": lambda _, street: range(street.end + 2)}),
    ("optimum-agrees-with-listing", "best feasible", {"optimum": lambda self, street, _: self.score(street, 0)}),
    ("improvements-agree-with-listing", "misses", {"improvements": lambda *_: []}),
    ("best-worth-is-a-bound", "`best_worth` gives -1", {"best_worth": lambda *_: -1}),
]


@pytest.mark.parametrize(("name", "words", "changes"), BROKEN)
def test_a_broken_setting_is_caught(name, words, changes):
    broken = type("Broken", (Sound,), changes)()
    (check,) = (check for check in CHECKS if name_of(check) == name)
    assert words in check(Samples(broken, 50))
    assert any(words in fault for fault in faults_of(broken))


def test_every_check_has_a_broken_setting():
    assert {name for name, _, _ in BROKEN} == set(map(name_of, CHECKS))


@pytest.mark.parametrize(
    "options",
    [
        {"types": range(3), "outcomes": [0, 1], "parameters": {"k": [1, 2], "word": ["a", "b"]}},
        {"types": st.floats(0, 1), "outcomes": lambda types: types},
        {"types": lambda agent: range(agent + 2), "outside": None},
    ],
)
def test_sound_settings_show_no_fault(options):
    assert faults_of(Sound()) == {}
    assert faults_of(mc.setting(agents=range(2, 9, 3), utility=lambda _, own, site: -abs(own - site), **options)) == {}


def test_a_crash_is_a_fault_and_is_told_once():
    broken = type("Broken", (Sound,), {"generate": lambda *_: 1 // 0})()
    (fault,) = faults_of(broken)
    assert "ZeroDivisionError" in fault


def test_without_a_list_of_outcomes_a_mechanism_supplies_them():
    peeking = type("Peeking", (Sound,), {"offers": lambda *_: False, "worth": lambda _, s, a, t, o: s.types[a]})()
    test = setting_tests(mc.mechanism(peeking)(lambda street: 0))
    (samples,) = next(mark.args[1] for mark in test.pytestmark if mark.args[:1] == ("samples",))
    (check,) = (check for check in CHECKS if name_of(check) == "worth-ignores-the-reports")
    with pytest.raises(pytest.fail.Exception, match="`worth` changes"):
        test(samples, check)


def test_outcomes_that_are_real_numbers_are_no_fault():
    line = mc.setting(agents=2, types=[0, 1], utility=lambda i, home, site: -abs(home - site), outcomes=mc.reals(0, 1))
    assert mc.check(mc.mechanism(line)(min), cases=20).setting_faults == {}
