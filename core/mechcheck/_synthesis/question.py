"""What `prove` and `design` ask, and what is wrong with a question on its face."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeAlias, cast

import attrs

from mechcheck._audits.options import Options
from mechcheck._base.errors import InputError, NotApplicable, unknown
from mechcheck._base.numbers import Number, show_number
from mechcheck._base.registry import module_name_of, registry
from mechcheck._judge.axiom import Axiom
from mechcheck._judge.deviation import Deviation
from mechcheck._judge.entering import Entering
from mechcheck._judge.misreporting import Misreporting
from mechcheck._judge.open_reports import OpenReports
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.property import LACKS, Property, require_applicable
from mechcheck._methods.symbolic.unknowns import is_real_range
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.payments import Payments
from mechcheck._model.restrictions import target_of_rule
from mechcheck._model.setting import SETTINGS, Objective, Outcomes, Ranks, Region, Reports, Setting, domain_names
from mechcheck._model.space import Space
from mechcheck._properties.lookup import target_of_property
from mechcheck._synthesis.encodings import Encoding, encoding_of, for_real_outcomes, special_encoding
from mechcheck._synthesis.result import ProofResult

Goal: TypeAlias = Literal["revenue", "welfare", "ratio"]
GOALS: tuple[Goal, ...] = ("revenue", "welfare", "ratio")

SOLVER = "the solver"
"""The culprit's name for a long silence that is nobody's fault."""


@attrs.frozen(kw_only=True, slots=False, eq=False)
class Question:
    """Does a mechanism with these properties exist? With a goal: which is the best? The worker has a copy."""

    setting: Setting
    properties: Sequence[Property]
    region: Region
    lotteries: bool = False
    ratio: Number | None = None
    allocation_of: Mechanism | None = None
    goal: Goal | None = None
    seed: int = 0
    has_real_outcomes: bool = False
    """Only `resolved` sets it, since it takes users' code to tell."""

    @cached_property
    def space(self) -> Space:
        return Space(cast(Reports, self.setting), self.region)

    def at(self, size: Mapping[str, int]) -> "Question":
        """The same question at another size."""
        return attrs.evolve(self, region=attrs.evolve(self.region, bounds=size))

    def resolved(self) -> "Question":
        """In a worker: the same question, which now knows whether its outcomes are real numbers."""
        if self.allocation_of is not None or not isinstance(self.setting, CustomSetting):
            return self
        frame = next(self.space.frames(self.size), None)
        if frame is None or not is_real_range(self.setting.outcome_range(frame)):
            return self
        if self.lotteries:
            raise InputError("with real outcomes, mechanisms are deterministic; for --lotteries, list the outcomes")
        return attrs.evolve(self, has_real_outcomes=True)

    @property
    def size(self) -> dict[str, int]:
        return self.space.largest() | self.space.grid()

    @property
    def has_money(self) -> bool:
        return cast(Ranks, self.setting).transfers

    @cached_property
    def encodings(self) -> dict[Property, Encoding]:
        listed = {each: encoding_of(each, self.setting, self.lotteries) for each in self.properties}
        return (
            {each: for_real_outcomes(each, how) for each, how in listed.items()} if self.has_real_outcomes else listed
        )

    def asks(self, *encodings: Encoding) -> bool:
        """Whether some property has one of these encodings."""
        return any(encoding in encodings for encoding in self.encodings.values())

    def encoded_as(self, *encodings: Encoding) -> list[Property]:
        """The properties that have one of these encodings."""
        return [each for each, how in self.encodings.items() if how in encodings]

    @cached_property
    def filters(self) -> list[OutcomeProperty]:
        return cast(list[OutcomeProperty], self.encoded_as(Encoding.FILTER))

    @cached_property
    def among(self) -> list[OutcomeProperty]:
        """Those by which `optimal` picks its rivals: the `filters`, even where they are followed."""
        return attrs.evolve(self, has_real_outcomes=False).filters

    @cached_property
    def followed_axioms(self) -> list[Axiom]:
        return [each for each in self.encoded_as(Encoding.FOLLOWED) if isinstance(each, Axiom)]

    @cached_property
    def related(self) -> list[Axiom | Deviation | Entering]:
        return cast(list[Axiom | Deviation | Entering], self.encoded_as(Encoding.RELATED))

    @cached_property
    def by_moves(self) -> list[Deviation | Entering]:
        """Those of which each case becomes one constraint of a program."""
        return cast(list[Deviation | Entering], self.encoded_as(Encoding.SUMS, Encoding.COALITION))

    @property
    def has_entrants(self) -> bool:
        """Whether some property is about further reports, and so ties each size to the smaller ones."""
        return any(isinstance(each, Entering) for each in self.properties)

    def open_reports(self, frame: Instance, agent: int) -> list[OpenReports]:
        """For each property about misreports: those that it leaves open to an agent."""
        about_lies = (each for each in self.properties if isinstance(each, Misreporting) and each.about_reports)
        return [each.open_reports(self.space, frame, agent) for each in about_lies]

    @property
    def is_linear(self) -> bool:
        """Whether it takes a linear program, and not a SAT formula."""
        return self.has_money or self.lotteries or self.uses_prior or self.has_real_outcomes

    @property
    def is_interim(self) -> bool:
        return self.asks(Encoding.BAYESIAN_TRUTHFUL, Encoding.INTERIM_RATIONAL)

    @property
    def uses_prior(self) -> bool:
        return self.goal in ("revenue", "welfare") or self.is_interim

    @property
    def compares_reports(self) -> bool:
        return self.asks(Encoding.ONE_LIAR, Encoding.BAYESIAN_TRUTHFUL)

    @property
    def has_separate_frames(self) -> bool:
        """Whether each choice of public facts gets a linear program of its own."""
        return self.is_linear and not (self.asks(Encoding.RELATED) or self.followed_axioms or self.has_entrants)

    @property
    def ties_all_orders(self) -> bool:
        """Whether it asks for anonymity, and for nothing that needs to know which agent has which type."""
        if not self.asks(Encoding.ANONYMOUS) or self.asks(Encoding.NON_DICTATORIAL) or self.uses_prior:
            return False
        deviations = [each for each in self.properties if isinstance(each, Deviation)]
        # `may_report` may tell agents apart, and a multiset does not show who is in a coalition.
        return not (
            self.has_money or self.has_entrants or any(d.rules(self.space) or d.most_members != 1 for d in deviations)
        )

    @property
    def allows_multisets(self) -> bool:
        """Whether one profile can stand for all its permutations."""
        others = [
            each for each in self.properties if not isinstance(each, Deviation) and special_encoding(each) is None
        ]
        return self.ties_all_orders and cast(Reports, self.setting).multisets_suffice(self.region, others)

    @property
    def of_the_whole_space(self) -> list[Property]:
        """The properties that speak of all the profiles at once, so that a part need not have them."""
        return self.encoded_as(Encoding.NON_DICTATORIAL, Encoding.BAYESIAN_TRUTHFUL, Encoding.INTERIM_RATIONAL)

    def for_parts(self) -> "Question":
        """What the question asks of each part of its space."""
        return attrs.evolve(self, properties=[each for each in self.properties if each not in self.of_the_whole_space])


def _refuse_unfit_setting(setting: Setting, allocation_of: Mechanism | None) -> None:
    if not (isinstance(setting, Ranks) and isinstance(setting, Reports)):
        raise NotApplicable(
            f"the prover needs agents with preferences and a finite list of outcomes, which {setting.name} lacks"
        )
    if setting.transfers and not setting.offers(Payments):
        raise NotApplicable(f"outcomes in {setting.name} hold payments, but it lacks the protocol Payments")
    if setting.transfers and setting.ordinal:
        raise NotApplicable(f"payments need utilities, and preferences in {setting.name} are only rankings")
    if allocation_of is None:
        if not setting.offers(Outcomes):
            other_way = ". Or fix an allocation, with --allocation-of MECHANISM" if setting.transfers else ""
            raise NotApplicable(
                f"the prover needs a finite list of outcomes, which the setting {setting.name} lacks. "
                f"List them with outcomes= in mechcheck.setting{other_way}"
            )
    elif not setting.transfers:
        raise InputError(f"--allocation-of needs a setting with money, and nobody pays in {setting.name}")
    elif allocation_of.setting is not setting:
        raise InputError(
            f"--allocation-of needs a mechanism of this setting, and {allocation_of.name} has another setting"
        )


def _refuse_unfit_goal(question: Question) -> None:
    goal, setting = question.goal, question.setting
    if goal == "revenue" and not question.has_money:
        raise NotApplicable(
            f"nobody pays in {setting.name}, so there is no revenue. For money, give mechcheck.setting value="
        )
    if goal in ("welfare", "ratio") and not setting.offers(Objective):
        raise NotApplicable(f"the goal {goal} does not apply to the setting {setting.name}: {LACKS[Objective]}")
    if goal is not None and question.lotteries and question.asks(Encoding.NON_DICTATORIAL):
        raise InputError("with --lotteries, any small chance meets non-dictatorial, so there may be no best mechanism")
    limits = Encoding.RATIONAL, Encoding.INTERIM_RATIONAL, Encoding.BUDGET, Encoding.FOLLOWED
    if goal == "revenue" and not question.asks(*limits):
        raise InputError(
            "the revenue has no limit unless agents can refuse: add individually-rational or interim-rational"
        )
    if question.lotteries and question.allocation_of is not None:
        raise InputError("--allocation-of fixes the allocation, so --lotteries has nothing to choose")
    needs_optimum = goal == "ratio" or question.asks(Encoding.OPTIMAL, Encoding.APPROXIMATE)
    has_oracle = isinstance(setting, Objective) and type(setting).optimum is not Objective.optimum
    if needs_optimum and not (setting.offers(Outcomes) or has_oracle):
        raise NotApplicable(f"the prover cannot find the best outcome in {setting.name}: {LACKS[Outcomes]}")


def _refuse_unfit_ratio(question: Question) -> None:
    if question.asks(Encoding.APPROXIMATE) and question.ratio is None:
        raise InputError("approximate needs a ratio. Give one, as in --ratio 2")
    if question.ratio is not None and not question.asks(Encoding.APPROXIMATE):
        raise InputError("--ratio goes with the property approximate")
    if question.ratio is not None and question.ratio < 1:
        raise InputError(f"a ratio is 1 or more (2 means within a factor of two), not {show_number(question.ratio)}")


def ask(
    setting: Setting,
    properties: Sequence[Property],
    options: Options,
    lotteries: bool = False,
    allocation_of: Mechanism | None = None,
    goal: str | None = None,
) -> Question:
    """Raises InputError for what is wrong on its face."""
    if goal is not None and goal not in GOALS:
        raise unknown("goal", goal, GOALS)
    _refuse_unfit_setting(setting, allocation_of)
    require_applicable(properties, setting, by_protocols_alone=True)
    if allocation_of is None:
        domains = domain_names(setting, options.domain or setting.default_domain)
    else:
        domains = allocation_of.domain | domain_names(setting, options.domain or ())
    question = Question(
        setting=setting,
        properties=list(dict.fromkeys(properties)),
        region=options.region(cast(Reports, setting), domains, filter(None, [allocation_of]), options.may_report),
        lotteries=lotteries,
        ratio=options.ratio,
        allocation_of=allocation_of,
        goal=goal,
        seed=options.seed,
    )
    if options.may_report is not None and not any(each.takes_may_report for each in properties):
        raise InputError("may_report goes with a property about misreports, such as truthful")
    _refuse_unfit_ratio(question)
    _refuse_unfit_goal(question)
    return question


def target_of_setting(setting: Setting) -> str:
    """What names a setting on a command line, or "" if nothing does."""
    return registry().name_of(SETTINGS, setting, lasting=True) or module_name_of(setting)


def blank_answer(question: Question) -> ProofResult:
    """The answer if nothing is learnt."""
    return ProofResult(
        answer="unknown",
        reason="the time ran out. To allow more, give --seconds N",
        name=question.setting.name,
        setting=target_of_setting(question.setting),
        properties=[each.name for each in question.properties],
        checkers=[target_of_property(each) or each.name for each in question.properties],
        size=question.size,
        sizes=[question.size],
        domain=sorted(question.region.domains),
        parameters={key: str(value) for key, value in question.region.parameters.items()},
        lotteries=question.lotteries,
        ratio=question.ratio,
        allocation_of=None if question.allocation_of is None else question.allocation_of.name,
        goal=question.goal,
        may_report=target_of_rule(question.region.may_report),
    )
