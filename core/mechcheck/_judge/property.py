"""What a property is: a definition, a declaration of its kind, and the phrases that findings share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, TypeAlias

import attrs

from mechcheck._base.errors import NotApplicable, calls_into
from mechcheck._base.numbers import Number
from mechcheck._judge.trial import Trial
from mechcheck._model.entrants import Entrants, FalseNames
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claimable
from mechcheck._model.payments import Payments
from mechcheck._model.sentences import and_list
from mechcheck._model.setting import Moves, Objective, Outcomes, Ranks, Reports, Setting, Shares, who
from mechcheck._types.dice import Dice

PropertyKind: TypeAlias = Literal["outcome", "related", "space"]
Cost: TypeAlias = Literal["plain", "oracle", "spot-check"]

LACKS: dict[type, str] = {
    Ranks: "nobody is strategic there, and nobody has preferences over outcomes",
    Reports: "it does not say what agents may report",
    Shares: "agents have no shares that could be swapped. Give mechcheck.setting swap=, or write a checker",
    Moves: "it does not say where an agent could move. Give mechcheck.setting moves=",
    Objective: "it has no objective. mechcheck.setting takes one as maximize= or minimize=",
    Outcomes: "it does not list its outcomes. Give mechcheck.setting outcomes=",
    Payments: "nobody pays there. For money, give mechcheck.setting value= in place of utility=",
    Entrants: "it does not say how a further agent could join",
    FalseNames: "it does not say how an agent would collect the shares of her names. Give mechcheck.setting merge=",
}
"""What to say of a setting that lacks a protocol."""

_NO_PART_OF_A_DEFINITION = {"meaning", "objection", "hunt", "tells_apart"}


@attrs.frozen
class Case:
    """One thing for a property to judge. A property's `hunt` and `cases` make these, and its `judge` gets them."""

    instance: Instance
    """The instance with the true types."""
    reported: Instance | None = None
    """The instance that is reported instead, if the case has one."""
    agents: tuple[int, ...] = ()
    """The indices of the agents concerned, such as those who misreport."""
    size: Mapping[str, int] | None = None
    """For a property of a whole space: the size of that space."""


@attrs.frozen
class Finding:
    """Why a case refutes a property. A property's `judge` returns one, as in `Finding("The order matters.")`."""

    reason: str
    """What is wrong, in whole sentences. It becomes the reason of the witness."""
    agents: tuple[int, ...] = ()
    """The indices of the agents concerned. The witness marks them."""
    gain: Number | None = None
    """What one of those agents gains, if the property is about a gain."""
    reported: Instance | None = None
    """The instance to show beside the true one, where the case has none."""
    beside: Mapping[str, Instance] = MappingProxyType({})
    """Instances to show in tables of their own, by title. The first is saved as the witness's `reported`."""
    rival: Any = None
    """A better outcome, where the outcomes are a range that cannot be listed."""
    seed: int | None = None
    """Where a lottery is only estimated: the seed of a draw that lacks the property."""


class Property(Claimable, ABC):
    """Something that a mechanism may be claimed to have.

    Subclass it for a property that needs several runs of the mechanism. Set `name`, `gloss` and `kind`, and write
    `judge`. For a property of one outcome, `mechcheck.checker` or `OutcomeProperty` is simpler. For a kind of
    misreport, use `Deviation`.

    By default, a case is one instance. To propose other cases, override `hunt`. Such a property can be `verified` only
    if it also declares its `kind`, and lists every case at an instance in `cases`.

    Example:
        >>> import mechcheck as mc
        >>> class OrderBlind(Property):
        ...     name = "order-blind"
        ...     gloss = "reversing the reports leaves the outcome as it is"
        ...     def judge(self, trial, case):
        ...         backwards = case.instance.with_types(case.instance.types[::-1])
        ...         if trial.run(backwards) != trial.run(case.instance):
        ...             return Finding("The order matters.")
        >>> mc.audit("borda", OrderBlind(), size={"agents": 2, "options": 2}).verdict
        'verified'
    """

    name: str
    """What claims, results and `--property` call it, such as "order-blind"."""
    gloss: str = ""
    """What it means, as a clause in plain words. A result shows it as the claim."""
    needs: tuple[type, ...] = ()
    """The protocols that a setting must offer, such as `(Ranks, Reports)`. Elsewhere the property does not apply."""
    kind: PropertyKind | None = None
    """What one case is about: one `"outcome"`, `"related"` instances, or a whole `"space"`.

    If it is not set and `hunt` is not overridden, it counts as `"outcome"`.
    """
    cost: Cost = "plain"
    """What a case costs. A search takes fewer cases under `"oracle"`, and lists no large space under `"spot-check"`."""
    calls_per_instance: int = 1
    """About how many calls of the mechanism it takes to judge every case at one instance."""

    for_ties: str = "the property is read for sets of tied outcomes"
    """What the scope of a result says, once the mechanism has left a tie unbroken."""
    for_lotteries: str = ""
    """What the scope of a result says, once the mechanism has returned a lottery."""

    about_reports: bool = False
    """Whether the second instance of a case is a misreport of the first."""
    may_be_vacuous: bool = False
    """Whether it holds where no instance has a related one. Otherwise a search that compares nothing is an error."""
    every_size: bool = False
    """For a property of a whole space: whether each size is such a space, and not only the largest."""
    every_frame: bool = False
    """For a property of a whole space: whether each choice of public facts is such a space.

    The instance of a case then has those facts.
    """
    takes_estimates: bool = False
    """Whether it can judge a lottery that is only estimated from a sample.

    Set it only if `judge` compares lotteries through `trial.preferences`, or draw by draw, so that noise cannot mislead
    it. Otherwise such cases are undecided.
    """
    takes_among: bool = False
    """Whether a claim may give `among`. `judge` finds it in `trial.question.among`."""
    takes_ratio: bool = False
    """Whether a claim may give a `ratio`. `judge` finds it in `trial.question.ratio`."""
    needs_ratio: bool = False
    """Whether a claim must give a `ratio`."""
    takes_may_report: bool = False
    """Whether a claim may give `may_report`. `judge` finds it in `trial.question.region.may_report`."""
    takes_epsilon: bool = False
    """Whether a claim may give an `epsilon`. `judge` finds it in `trial.question.epsilon`."""

    costly: bool = False
    """Another way to say `cost = "oracle"`."""
    spot_check: bool = False
    """Another way to say `cost = "spot-check"`."""
    whole_space: bool = False
    """Another way to say `kind = "space"`."""
    tabled: bool = False
    """Whether the property has a `scan`, which an exhaustive search then uses."""

    def objection(self, setting: Setting) -> str | None:
        """Why this property does not apply to a setting, as a clause; or None if it applies."""
        for need in self.needs:
            if not setting.offers(need):
                home = getattr(need, "name", None)
                return LACKS.get(need, f"it belongs to the setting {home}" if home else f"it is no {need.__name__}")
        return None

    def meaning(self, setting: Setting) -> str:
        """What the property means in this setting, in plain words. By default, that is the `gloss`."""
        return self.gloss

    @abstractmethod
    def judge(self, trial: Trial, case: Case) -> Finding | None:
        """Run the mechanism through the trial, and say whether a case violates the property.

        Returns:
            A `Finding` for a violation, and otherwise None.

        Raises:
            Undecided: If the case cannot be judged.
        """

    def cases(self, trial: Trial, instance: Instance, types: Sequence[Sequence[Any]]) -> Iterator[Case]:
        """Yield every case at an instance. If none is a violation, the property must hold there.

        `types` has a list for each agent, of the reports that she can make.
        """
        yield Case(instance)

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        """Look for a violation at or near an instance, and return its case or None. Take every choice from `dice`."""
        return Case(instance) if self.judge(trial, Case(instance)) else None

    def tells_apart(self, trial: Trial, instance: Instance, first: Any, second: Any) -> bool:
        """Whether the property is known to judge two outcomes of an instance differently."""
        return False

    def is_pointwise(self) -> bool:
        """For a property that declares no kind: whether judging each instance by itself settles it."""
        return type(self).hunt is Property.hunt

    def can_judge_estimates(self) -> bool:
        """Whether `takes_estimates` was set for its definition, and not for one that it has overridden."""
        return self.takes_estimates and _is_written_for(self, "takes_estimates", "judge", "assess", "examine")

    def scan(self, table: Any) -> Iterator[Case]:
        """For a `tabled` property: yield the violations in the table of all outcomes for one choice of public facts."""
        return iter(())


def _is_written_for(wanted: Property, member: str, *definition: str) -> bool:
    """Whether a member comes from the class that gave these methods, or from a later one."""
    holders = [vars(wanted), *map(vars, type(wanted).__mro__)]

    def age(name: str) -> int:
        return next((place for place, holder in enumerate(holders) if name in holder), len(holders))

    return age(member) <= min(map(age, definition))


def has_own_scan(wanted: Property) -> bool:
    """Whether it has a scan that was written for its definition, and not for one that it has overridden."""
    return wanted.tabled and type(wanted).scan is not Property.scan and _is_written_for(wanted, "scan", "judge")


def replaced_methods(wanted: Property, base: type) -> set[str]:
    """The methods of a base class that a property has replaced, leaving out those that cannot change a verdict."""
    holders = [wanted, *(kind for kind in type(wanted).__mro__ if kind not in base.__mro__)]
    names = {name for holder in holders for name in vars(holder) if not name.startswith("__")}
    return {name for name in names - _NO_PART_OF_A_DEFINITION if callable(getattr(base, name, None))}


def is_defined_by(wanted: Property, base: type[Property]) -> bool:
    """Whether a property means just what a class defines, so that a fast path for that class serves it too."""
    return isinstance(wanted, base) and kind_of(wanted) == base.kind and not replaced_methods(wanted, base)


def keeps(wanted: Property, base: type, *methods: str) -> bool:
    """Whether a property is of a general class, and has these of its methods unchanged."""
    return isinstance(wanted, base) and replaced_methods(wanted, base).isdisjoint(methods)


def kind_of(wanted: Property) -> PropertyKind | None:
    """The kind that a property declares or implies. None means that no list of cases is known to settle it."""
    if wanted.whole_space:
        return "space"
    if wanted.kind is not None:
        return wanted.kind
    return "outcome" if wanted.is_pointwise() or has_own_scan(wanted) else None


def cost_of(wanted: Property) -> Cost:
    """The cost that a property declares, in either way."""
    if wanted.spot_check:
        return "spot-check"
    return "oracle" if wanted.costly else wanted.cost


def is_judged_alone(wanted: Property) -> bool:
    """Whether `judge(Case(instance))` settles the property at that instance."""
    return (
        kind_of(wanted) in ("outcome", "related")
        and type(wanted).cases is Property.cases
        and (not has_own_scan(wanted) or wanted.is_pointwise())
    )


@calls_into("the property")
def judge(trial: Trial, case: Case) -> Finding | None:
    """What the trial's property finds wrong with a case."""
    wanted: Property = trial.question.property
    return wanted.judge(trial, case)


@calls_into("the property")
def hunt(trial: Trial, instance: Instance, dice: Dice) -> Case | None:
    """A violation of the trial's property, at or near an instance."""
    wanted: Property = trial.question.property
    return wanted.hunt(trial, instance, dice)


@calls_into("the property")
def require_applicable(properties: Iterable[Property], setting: Setting, by_protocols_alone: bool = False) -> None:
    """Raise if a property makes no sense in a setting. The rest of an objection runs users' code, unlike that part."""
    for wanted in properties:
        if objection := Property.objection(wanted, setting) if by_protocols_alone else wanted.objection(setting):
            raise NotApplicable(f"{wanted.name} does not apply to the setting {setting.name}: {objection}")


WITH_MONEY = "payments have no limit there, so handing out money would improve any outcome"


def sentence(text: str) -> str:
    """Text that may open a sentence. A person's name stays as it was typed."""
    return "A" + text[1:] if text.startswith("agent ") else text


def names(instance: Instance, agents: Sequence[int]) -> str:
    """Some agents, as in "Ana, Bo and Cy"."""
    return and_list([who(instance, agent) for agent in agents])
