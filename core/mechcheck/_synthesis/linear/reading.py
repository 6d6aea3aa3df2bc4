"""A contradiction for people: its inequalities, their weights, and what they add up to."""

import collections
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from mechcheck._base.numbers import Exact, show_exact
from mechcheck._judge.preferences import has_shares
from mechcheck._model.setting import who
from mechcheck._synthesis.linear.building import ProgramOfProblem
from mechcheck._synthesis.linear.formulas import written_sum
from mechcheck._synthesis.linear.program import Sum, Weights

_MOST_INEQUALITIES = 300
_LARGEST_WHOLE_WEIGHT = 10**6


def _whole(weights: Weights) -> Weights:
    """The same proportions in the smallest whole numbers, unless those are long."""
    fractions = [Fraction(weight) for weight in weights.values()]
    scale = Fraction(math.lcm(*(f.denominator for f in fractions)), math.gcd(*(f.numerator for f in fractions)) or 1)
    if scale * max(fractions, default=0) > _LARGEST_WHOLE_WEIGHT:
        return weights
    return {place: scale * weight for place, weight in weights.items()}


class WrittenProof:
    """Of some inequalities of a program. Their profiles are numbered from 1."""

    def __init__(self, built: ProgramOfProblem, places: Sequence[int]) -> None:
        self.built, self.problem, self.unknowns, self.places = built, built.problem, built.unknowns, sorted(places)
        self.whys = built.program.whys
        rows = [built.program.rows[place] for place in places if place < len(built.program.rows)]
        named = {profile for place in places for profile in self.whys[place].profiles}
        self.profiles = sorted(named.union(*(self.unknowns.profiles_in(dict(row.terms())) for row in rows)))
        self.labels = {profile: place + 1 for place, profile in enumerate(self.profiles)}
        self._used: set[str] = set()

    def _event(self, profile: int, outcomes: Sequence[int], holder: int | None) -> str:
        problem, instance = self.problem, self.problem.instances[profile]
        if holder is None or problem.question.has_money or not has_shares(problem.setting):
            return " | ".join(problem.shown(profile, outcome) for outcome in outcomes)
        shares = (problem.preferences.prospect(instance, holder, problem.outcome(profile, each)) for each in outcomes)
        shown = dict.fromkeys(problem.preferences.show(instance, holder, share) for share in shares)
        return f"{who(instance, holder)} gets {' | '.join(shown)}"

    def _payment(self, profile: int, agent: int) -> str:
        self._used.add("pay")
        return f"pay{self.labels[profile]}({who(self.problem.instances[profile], agent)})"

    def _side(self, side: Sum) -> str:
        chances: dict[tuple[int, Exact], list[int]] = collections.defaultdict(list)
        terms: list[tuple[Exact, str]] = []
        free: list[tuple[Exact, str]] = []
        constant = side.constant
        for unknown, factor in sorted(side.terms.items()):
            if unknown == self.unknowns.extra:
                free.append((factor, f"({self.built.extra_name})"))
                continue
            profile, which = self.unknowns.owner(unknown)
            if unknown in self.unknowns.payments:
                free.append((factor, self._payment(profile, which)))
            else:
                chances[profile, factor].append(which)
        for (profile, factor), outcomes in chances.items():
            if len(outcomes) == len(self.problem.allowed[profile]):
                constant += factor
            else:
                self._used.add("P")
                terms.append((factor, f"P{self.labels[profile]}({self._event(profile, outcomes, side.holder)})"))
        return written_sum([(constant, ""), *terms, *free])

    def _formula(self, place: int) -> str:
        row = self.built.program.rows[place]
        return f"{self._side(row.left)} ≥ {self._side(row.right)}"

    def ranges(self) -> list[str]:
        """For real outcomes: what each profile may give by itself."""
        return []

    def _listed(self, weights: Weights | None) -> list[tuple[int, str]]:
        steps = []
        for number, place in enumerate(self.places, 1):
            weight = "" if weights is None or weights[place] == 1 else f"  [times {show_exact(weights[place])}]"
            steps.append((0, f"({number}) {self.whys[place].text(self.labels)}."))
            steps.append((1, self._formula(place) + weight))
        return steps

    def _conclusion(self, weights: Weights) -> str:
        program = self.built.program
        combined = program.combined(weights)
        cancel = "the payments cancel, and " if "pay" in self._used else ""
        rest = Sum({u: factor for u, factor in combined.terms.items() if u not in program.free}, combined.constant)
        most = combined.constant + sum(max(rest.terms.get(each, 0) for each in group) for group in program.groups)
        left = self._side(rest)
        # With a goal's unknown, the sum is a limit on that, which had to be above 0.
        right = written_sum([(-combined.terms.get(self.unknowns.extra, 0), f"({self.built.extra_name})")])
        text = f"Add them up: {cancel}what is left is {left} ≥ {right}"
        if left != show_exact(most):
            text += f". Whatever the profiles give, the left side is at most {show_exact(most)}"
        if right != "0":
            text += f", and the {self.built.extra_name} must be above 0"
        return f"{text}: a contradiction."

    def steps(self, weights: Weights | None) -> list[dict[str, Any]]:
        """Each step's depth and text. Without weights, the inequalities are only listed."""
        if len(self.places) > _MOST_INEQUALITIES:
            return []
        weights = None if weights is None else _whole(weights)
        steps = self._listed(weights)
        if weights is not None:
            steps.append((0, self._conclusion(weights)))
        chance = "the chance of X in profile 1"
        if not self.problem.question.lotteries:
            chance = "1 if profile 1 gives X, and otherwise 0"
        key = {
            "P": f"P1(X) is {chance}",
            "x": "x1 is the outcome of profile 1",
            "pay": "pay1(A) is what the agent A pays in profile 1",
        }
        if meanings := [meaning for name, meaning in key.items() if name in self._used]:
            steps.insert(0, (0, f"Here {'; '.join(meanings)}."))
        return [{"depth": depth, "text": text} for depth, text in steps]
