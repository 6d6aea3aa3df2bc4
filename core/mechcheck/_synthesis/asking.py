"""From what the user gave to a question. No user's code runs here."""

from collections.abc import Sequence
from typing import cast

from mechcheck._audits.options import Options
from mechcheck._base.errors import InputError, NotApplicable, unknown
from mechcheck._base.names import module_name_of
from mechcheck._base.numbers import show_number
from mechcheck._base.registry import registry
from mechcheck._judge.property import LACKS, Property
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.payments import Payments
from mechcheck._model.setting import SETTINGS, Objective, Outcomes, Ranks, Reports, Setting, domain_names
from mechcheck._properties.lookup import target_of_property
from mechcheck._synthesis.question import GOALS, Encoding, Question
from mechcheck._synthesis.result import ProofResult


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
                f"the prover needs a finite list of outcomes, which the setting {setting.name} lacks; "
                f"mechcheck.setting takes them as outcomes={other_way}"
            )
    elif not setting.transfers:
        raise InputError(f"--allocation-of leaves the payments open, and nobody pays in {setting.name}")
    elif allocation_of.setting is not setting:
        raise InputError(f"{allocation_of.name} is a mechanism of another setting than this")


def _refuse_unfit_goal(question: Question) -> None:
    goal, setting = question.goal, question.setting
    if goal == "revenue" and not question.has_money:
        raise NotApplicable(f"nobody pays in {setting.name}, so there is no revenue; mechcheck.setting takes value=")
    if goal in ("welfare", "ratio") and not setting.offers(Objective):
        raise NotApplicable(f"the goal {goal} does not apply to the setting {setting.name}: {LACKS[Objective]}")
    if goal is not None and question.lotteries and question.asks(Encoding.NON_DICTATORIAL):
        raise InputError("with --lotteries, any small chance meets non-dictatorial, so there may be no best mechanism")
    if goal == "revenue" and not question.asks(Encoding.RATIONAL, Encoding.INTERIM_RATIONAL, Encoding.BUDGET):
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
        raise InputError("approximate needs a ratio: give --ratio 2")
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
    for wanted in properties:
        if objection := Property.objection(wanted, setting):
            raise NotApplicable(f"{wanted.name} does not apply to the setting {setting.name}: {objection}")
    if allocation_of is None:
        domains = domain_names(setting, options.domain or setting.default_domain)
    else:
        domains = allocation_of.domain | domain_names(setting, options.domain or ())
    question = Question(
        setting=setting,
        properties=list(dict.fromkeys(properties)),
        region=options.region(cast(Reports, setting), domains, filter(None, [allocation_of])),
        lotteries=lotteries,
        ratio=options.ratio,
        allocation_of=allocation_of,
        goal=goal,
        seed=options.seed,
    )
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
        reason="the time ran out; --seconds gives more",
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
    )
