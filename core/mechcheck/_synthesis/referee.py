"""Putting the steps of an impossibility to the properties' own definitions.

An encoding says that some outcomes cannot go together. The referee supposes a mechanism that gives just those, and
asks the property's `judge`, as an audit of that mechanism would. A step counts only if the judge finds a violation.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs

from mechcheck._audits.asking import ask
from mechcheck._audits.options import Options
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case, Finding, Property, judge
from mechcheck._judge.skipping import OutsideScope, Skipped
from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._properties.objective import Approximate
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.problem import Choice, Dictator, Problem
from mechcheck._synthesis.saved import claims_of
from mechcheck._types.base import renumbered
from mechcheck._workers.heartbeat import HEARTBEAT

_ANY_RATIO = 10**100
"""With the ratio as the goal, an outcome is ruled out only if it misses every ratio."""


class Disputed(Exception):
    """A definition does not bear out a step of the proof."""

    def __init__(self, *suspects: Property) -> None:
        name = " or ".join(each.name for each in suspects)
        super().__init__(
            f"the solver found a proof, but the definition of {name} does not confirm one of its steps. "
            "If the setting has floats, integers or fractions may settle it"
        )


class _Supposing(Trial):
    """A trial of a mechanism that is known only at some profiles."""

    def __init__(self, spec: AuditSpec, problem: Problem) -> None:
        super().__init__(spec)
        self._problem = problem
        self.outcomes: Mapping[int, Any] = {}

    def run(self, instance: Instance) -> Any:
        HEARTBEAT.beat()
        profile = self._problem.number_of(instance)
        if profile is None or profile not in self.outcomes:
            raise OutsideScope
        return self.outcomes[profile]


def _not_to_be_called(*_: Any) -> Any:
    raise OutsideScope


class Referee:
    """Has a trial for each property of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, question = problem, problem.question
        claims = claims_of(question.setting, question.properties, question.lotteries, question.ratio)
        self._trials = {wanted: self._trial(claim) for wanted, claim in zip(question.encodings, claims, strict=True)}

    def _trial(self, claim: Claim) -> _Supposing:
        question = self.problem.question
        supposed = Mechanism(_not_to_be_called, question.setting, "supposed", (), "any", "", None)
        return _Supposing(attrs.evolve(ask(supposed, claim, Options()).spec, region=question.region), self.problem)

    def finding(
        self, wanted: Property, case: Case, outcomes: Mapping[int, Any], rivals: Sequence[Any] = ()
    ) -> Finding | None:
        """What a property finds wrong with a case, if these profiles give these outcomes.

        Where the outcomes are a range, it compares with only some of them, and `rivals` are among those.
        """
        self._trials[wanted].preferences.known_rivals = list(rivals)
        try:
            return _finding(self._trials[wanted], case, outcomes)
        except TypeError:
            if self.problem.question.encodings[wanted] is not Encoding.FOLLOWED:
                raise
        # It was followed on floats, and may be unable to put a fraction into words.
        rounded = renumbered(dict(outcomes), lambda number: float(number) if type(number) is Fraction else number)
        return _finding(self._trials[wanted], case, rounded)

    def forbids(self, wanted: Property, case: Case, choices: Sequence[Choice]) -> Finding | None:
        """As `finding`, for outcomes that are given by their numbers."""
        return self.finding(wanted, case, {choice[0]: self.problem.outcome(*choice) for choice in choices})

    def forbids_as(self, encoding: Encoding, case: Case, choices: Sequence[Choice]) -> bool:
        """Whether some property with this encoding forbids them."""
        return any(self.forbids(wanted, case, choices) for wanted in self.problem.question.encoded_as(encoding))

    def dictators_among(self, profiles: Sequence[int]) -> list[Dictator]:
        """Dictatorship speaks of all profiles: it follows only if each one that matters to her is among these."""
        if not self.problem.question.asks(Encoding.NON_DICTATORIAL):
            return []
        dictators = [each for each in self.problem.would_be_dictators() if each.favourites.keys() <= set(profiles)]
        for dictator in dictators:
            self.confirm_dictator(dictator)
        return dictators

    def confirm_dictator(self, dictator: Dictator) -> None:
        """Raise `Disputed` unless she is one. Each of her favourites is supposed in turn, at all profiles together."""
        (wanted, *_), frame = self.problem.question.encoded_as(Encoding.NON_DICTATORIAL), dictator.frame
        favourites = {profile: sorted(own) for profile, own in dictator.favourites.items()}
        if not all(favourites.values()):
            return
        for turn in range(max(map(len, favourites.values()))):
            choices = [(profile, own[turn % len(own)]) for profile, own in favourites.items()]
            if not self.forbids(wanted, Case(frame.instance, size=frame.size), choices):
                raise Disputed(wanted)

    def confirm_exclusions(self, profiles: Sequence[int]) -> None:
        """Raise `Disputed` unless some property rules out each outcome that these profiles do not allow."""
        problem, question = self.problem, self.problem.question
        sifting = question.encoded_as(Encoding.FILTER, Encoding.APPROXIMATE, Encoding.OPTIMAL)
        # The quick ones first: `optimal` goes through all the outcomes for each.
        trials = [self._trials[wanted] for wanted in sorted(sifting, key=lambda wanted: wanted.takes_among)]
        if question.goal == "ratio":
            trials.append(self._trial(Claim(Approximate(), ratio=_ANY_RATIO)))
        for profile in profiles:
            case = Case(problem.instances[profile])
            for outcome, flaw in problem.verdicts(profile):
                if flaw is not None and not any(_finding(trial, case, {profile: outcome}) for trial in trials):
                    raise Disputed(*(trial.question.property for trial in trials))


def _finding(trial: _Supposing, case: Case, outcomes: Mapping[int, Any]) -> Finding | None:
    trial.outcomes = outcomes
    try:
        return judge(trial, case)
    except (Skipped, Undecided):
        return None
