"""A setting supplies facts. Each protocol is a subclass, and a setting inherits those that it can serve."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Generic, Literal

import attrs
from typing_extensions import TypeVar

from mechcheck._base.copies import own_if_mutable
from mechcheck._base.errors import InputError, unknown
from mechcheck._base.numbers import Number
from mechcheck._base.registry import Kind
from mechcheck._base.values import show_value
from mechcheck._model.instance import Instance, TypeT
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice

InstanceT = TypeVar("InstanceT", bound=Instance, default=Any)
OutcomeT = TypeVar("OutcomeT", default=Any)

_NOTHING: Mapping[str, Any] = MappingProxyType({})


@attrs.frozen
class Domain:
    """A named restriction on a setting's instances, such as that no ranking has a tie.

    A setting lists its domains in `Setting.domains`. A mechanism or a claim names those that it keeps to.
    """

    description: str
    """The restriction in words, for results and help."""
    violation: Callable[[Any], str | None]
    """A function of an instance. It returns `None` inside the domain, and otherwise says which entry is at fault."""
    is_left_by: Callable[[Mapping[str, Any]], bool] | None = None
    """A function of the parameters, for a domain that generated instances can leave only through `--set`.

    It says whether these parameters take the instances out of the domain. If they do, a claim in the domain is not
    judged. If they do not, the domain restricts nothing, and a result does not name it.
    """


@attrs.frozen
class Size:
    """One dimension of a setting's instances, such as the number of agents. `Reports.sizes` holds them by name."""

    least: int
    """The smallest value."""
    usual: int
    """The value that applies if `--size` leaves this dimension out."""
    most: int
    """The largest value that a search generates by default."""
    aliases: tuple[str, ...] = ()
    """Other names that `--size` accepts for this dimension."""


@attrs.frozen
class Region:
    """The part of a setting that a search stays in.

    The methods `frames`, `reports` and `generate` of `Reports` each get a region, and must keep to it.
    """

    domains: frozenset[str] = frozenset()
    """The names of the domains that every instance must be in."""
    bounds: Mapping[str, int] = attrs.field(factory=dict)
    """The largest value of each dimension that the user has bounded, by its name in `Reports.sizes`."""
    parameters: Mapping[str, Any] = attrs.field(factory=dict)
    """The parameters that the user has fixed with `--set`."""
    small: bool = False
    """Whether an oracle will judge the instances. If so, generate only those that it can handle."""
    exact: bool = False
    """Whether the region holds only the size `bounds` itself and the sizes in `smaller`, as for a saved table."""
    smaller: Sequence[Mapping[str, int]] = ()
    """With `exact`, the other sizes that belong to the region."""
    may_report: str | Callable[..., Any] | None = None
    """The rule by which a claim or a command limits the misreports. mechcheck applies it, so a setting need not."""


@attrs.frozen
class Chart:
    """The picture in a `Summary`. By default it has a bar for each label and series. With `x`, it is a line."""

    title: str
    """The title of the picture."""
    x_title: str
    """What the labels, or the numbers in `x`, stand for."""
    y_title: str
    """What the numbers in `series` stand for."""
    labels: Sequence[str]
    """The name of each group of bars, or of each point."""
    series: Mapping[str, Sequence[float]]
    """For each series, by its name, one number for each label."""
    x: Sequence[float] | None = None
    """For a line, the horizontal position of each point."""
    marked: int | None = None
    """For a line, the index of a point to highlight."""
    spans: Sequence[tuple[float, float, float, float]] | None = None
    """With `x`, it gives named points in place of the line. Each point has `(x_low, x_high, y_low, y_high)`."""


@attrs.frozen
class Summary:
    """An outcome as `mechcheck run` shows it to people. `Setting.summarize` returns one."""

    lines: Sequence[str]
    """A few sentences, of which the first gives the answer."""
    columns: Sequence[str]
    """The headings of a table."""
    rows: Sequence[Sequence[Any]]
    """The rows of that table. Give one for each person, where that fits."""
    chart: Chart | None = None
    """A picture, or `None`."""
    details: Mapping[str, Any] = attrs.field(factory=dict)
    """What `run --json` gives beside the outcome, such as how it was reached."""


class Setting(ABC, Generic[InstanceT, TypeT, OutcomeT]):
    """The base class of a kind of problem, such as an election or an auction.

    A setting supplies facts, and never judges a property. Subclass it when `mechcheck.setting` is not enough: for
    instances with names, for domains, for a file layout or for a fast oracle.

    A subclass must set `name`, and must define `build` and `fields`. Every other member has a default, which it may
    replace. To be audited, it must also inherit protocols such as `Ranks` and `Reports`.

    For a type checker, this class and each protocol take the classes of an instance, of one agent's type and of an
    outcome, as in `Ranks[Election, Ranking, int]`. Those left out are `Any`.
    """

    name: str
    """The name by which commands and saved files know the setting."""
    description: str = ""
    """The text that `mechcheck list` shows for the setting."""
    domains: Mapping[str, Domain] = _NOTHING
    """Each `Domain` to which a mechanism or a claim may keep, by its name."""
    default_domain: tuple[str, ...] = ()
    """The names of the domains that apply to a mechanism that names none."""
    parameters: Mapping[str, str] = _NOTHING
    """The keywords of `build` that `--set` may give, each with its line of help."""

    starter: tuple[tuple[str, ...], str] | None = None
    """The claims and the body of a short mechanism, for `mechcheck new`. The body gets the variable `instance`."""

    @abstractmethod
    def build(self, *args: Any, **fields: Any) -> InstanceT:
        """Make an instance from keywords, which are the keys of its JSON. Raise `InputError` for bad input."""

    @abstractmethod
    def fields(self, instance: InstanceT) -> dict[str, Any]:
        """Return the keywords from which `build` makes this instance again. They are saved as its JSON."""

    def accept(self, instance: InstanceT, returned: Any) -> OutcomeT:
        """Turn what a mechanism returned into the setting's standard form of an outcome.

        Use the public facts alone, and not `instance.types`. Raise `InputError` if the answer is no outcome. It must
        also take what `document` returns. By default, the answer is kept as it is.
        """
        outcome: OutcomeT = returned
        return outcome

    def infeasibility(self, instance: InstanceT, outcome: OutcomeT) -> str | None:
        """Say why the outcome cannot be carried out, or return `None` if it can. By default, every outcome can."""
        return None

    def document(self, instance: InstanceT, outcome: OutcomeT) -> Any:
        """Return the outcome as JSON data, for `run` and for checkers. By default, it is the outcome itself."""
        return outcome

    def show_outcome(self, instance: InstanceT, outcome: OutcomeT) -> str:
        """Return the outcome in a few words, for a report."""
        return show_value(outcome)

    def show_type(self, instance: InstanceT, agent: int, type_: TypeT) -> str:
        """Return one agent's type in a few words, for a report."""
        return show_value(type_)

    def show_facts(self, instance: InstanceT) -> str:
        """Return the public facts in one line. A witness shows it, so include all that an outcome may rest on."""
        return ""

    def summarize(self, instance: InstanceT, outcome: OutcomeT) -> Summary:
        """Return the `Summary` that `run` shows to people. By default, it has the outcome and everyone's report."""
        rows = [[name, self.show_type(instance, i, instance.types[i])] for i, name in enumerate(instance.agents)]
        return Summary([f"Outcome: {self.show_outcome(instance, outcome)}"], ["name", "report"], rows)

    def play(self, function: Callable[[Any], Any], instance: InstanceT) -> Any:
        """Return the answer that `run` gives. By default, it calls the mechanism once, through `apply`.

        If a file spans several rounds, replace this to call the mechanism for each round, and replace `unjudged` too.
        """
        return self.apply(function, instance)

    def apply(self, function: Callable[..., Any], instance: InstanceT, *more: Any) -> Any:
        """Call a user's function on its own copy of the mechanism's input, followed by any further arguments."""
        return function(instance.with_types(own_if_mutable(instance.types)), *more)

    def with_copies(self, function: Callable[..., Any], frame: InstanceT) -> Callable[..., Any]:
        """Return the mechanism as a function of the reports, under the facts of `frame`. Each call gets copies."""
        return lambda reports: self.apply(function, frame.with_types(reports))

    def on_reports(self, function: Callable[..., Any], frame: InstanceT) -> Callable[[tuple[Any, ...]], Any]:
        """Return the same as `with_copies`, but copy nothing. Searches use it where no input can be changed."""
        with_types = frame.with_types
        return lambda reports: function(with_types(reports))

    def constrains(self) -> bool:
        """Say whether an outcome can be infeasible. By default, it can if the subclass defines `infeasibility`."""
        return type(self).infeasibility is not Setting.infeasibility

    def offers(self, protocol: type) -> bool:
        """Say whether the setting serves a protocol, such as `Ranks`. By default, it serves those that it inherits."""
        return isinstance(self, protocol)

    def unjudged(self, instance: InstanceT) -> str | None:
        """Say why the claims do not speak of this instance, or return `None` if they do. By default, they do."""
        return None


SETTINGS: Kind[Setting] = Kind("setting", "mechcheck_settings", Setting)


class Ranks(Setting[InstanceT, TypeT, OutcomeT]):
    """The protocol of a setting that says what an outcome is worth to each agent.

    It serves individual rationality, and most other properties need it too. A subclass must define `worth`. Every other
    member has a default, which it may replace.
    """

    ordinal: bool = False
    """Set it to `True` if only the order of the worths counts. Lotteries then compare by stochastic dominance."""
    transfers: bool = False
    """Set it to `True` if shares include payments. Then nobody has a best share, and outcomes cannot be listed."""

    def share(self, instance: InstanceT, agent: int, outcome: OutcomeT) -> Any:
        """Return the part of an outcome that this agent cares about. By default, it is the whole outcome.

        Use the public facts alone, and not `instance.types`.
        """
        return outcome

    @abstractmethod
    def worth(self, instance: InstanceT, agent: int, type_: TypeT, share: Any) -> Number:
        """Return what a share is worth to the agent, if her true type is `type_`. More is better.

        Never read `instance.types` here, since those reports may be lies.
        """

    def tied(self, instance: InstanceT, outcome: OutcomeT) -> Sequence[OutcomeT] | None:
        """Return the outcomes among which this outcome leaves a tie unbroken, or `None` if it leaves none.

        Define it only if a mechanism may leave a tie unbroken. It needs `ordinal`.
        """
        return None

    def outside(self, instance: InstanceT, agent: int, type_: TypeT) -> Number | None:
        """Return what staying out is worth to the agent, or `None` if she cannot. By default, it is worth 0."""
        return 0

    def best_worth(self, instance: InstanceT, agent: int, type_: TypeT) -> Number | None:
        """Return a worth that no share exceeds, or `None` if none is known. A search skips an agent who has it."""
        return None

    def alike(self, instance: InstanceT, first: int, second: int) -> bool:
        """Say whether two agents' reports mean the same when exchanged, as `anonymous` needs. By default, they do."""
        return True

    def show_share(self, instance: InstanceT, agent: int, share: Any) -> str:
        """Return one agent's share in a few words, for a report. By default, it uses `show_outcome`."""
        return self.show_outcome(instance, share)


class Reports(Setting[InstanceT, TypeT, OutcomeT]):
    """The protocol of a setting that says which types may be reported, and that can make instances.

    It serves every search, and the properties about misreports. A subclass must set `sizes`, and must define `frames`,
    `reports` and `generate`. `Declared` derives all of those.

    Every other member has a default. To get small witnesses, define `without_agent`, `without_option` and
    `simpler_facts`.
    """

    sizes: Mapping[str, Size] = _NOTHING
    """The dimensions of an instance, each a `Size`, by the name that `--size` takes."""
    grid: int | None = None
    """How many values of an endless range an exhaustive search takes, unless `--size values=N` gives another number."""
    listed_facts: str = ""
    """The public facts that `frames` covers, in words, for a result that calls a size verified."""
    bounded: bool = False
    """Set it to `True` if `sizes` spans the whole setting. A search can then finish without `--size`."""
    keeps_parameters: bool = False
    """Set it to `True` if `frames` and `generate` apply the region's parameters. Otherwise `build` applies them."""

    @abstractmethod
    def frames(self, size: Mapping[str, int], region: Region) -> Iterable[InstanceT]:
        """Yield one instance for each choice of public facts, at exactly this size. Their types are ignored."""

    @abstractmethod
    def reports(self, instance: InstanceT, agent: int, region: Region) -> Types:
        """Return the `Types` that the agent may have, and so may report, in this region."""

    @abstractmethod
    def generate(self, dice: Dice, region: Region) -> InstanceT:
        """Return a random instance in the region, and favour those in which a flaw is likely.

        Take every choice from `dice`, so that a seed or Hypothesis can drive it.
        """

    def lists_parameters(self, region: Region) -> bool:
        """Say whether `frames` gives every choice of public facts, and not only a sample. By default, it does."""
        return True

    def multisets_suffice(self, region: Region, properties: Sequence[Any]) -> bool:
        """Say whether the prover may take one multiset of types for all its orders. By default, it may not.

        Return `True` only if an anonymous mechanism must give every order of a profile the very same outcome. Each of
        `properties` must ignore that order too. They are the question's properties that mechcheck's core does not know.
        """
        return False

    def without_agent(self, instance: InstanceT, agent: int) -> InstanceT | None:
        """Return the instance without one agent, or `None` if there is no such instance. Shrinking uses it."""
        return None

    def without_option(self, instance: InstanceT, option: int) -> InstanceT | None:
        """Return the instance without one option, or `None` if there is no such instance. Shrinking uses it."""
        return None

    def simpler_facts(self, instance: InstanceT) -> Iterable[InstanceT]:
        """Yield instances that have the same types and simpler public facts. Shrinking uses it."""
        return ()


class Shares(Ranks[InstanceT, TypeT, OutcomeT]):
    """The protocol of a setting in which one agent could be given another's share.

    It serves envy-freeness. A subclass must define `Ranks.worth`, and usually defines `Ranks.share`. It may define
    `swapped`.
    """

    def swapped(self, instance: InstanceT, agent: int, other: int, share: Any) -> Any:
        """Return the share of `other`, as `agent` would hold it. By default, the share stays as it is."""
        return share


@attrs.frozen
class Opening:
    """A move that some agents could make by themselves. `Moves.openings` yields them.

    An outcome is unstable if enough of the agents who may move would prefer the opening's share to their own.
    """

    share: Any
    """The share that each mover would hold afterwards."""
    description: str
    """The move in words that follow "Ana would rather", such as "join the choir"."""
    kind: Literal["join", "found", "displace"] = "join"
    """Whether the movers `"join"` a group, `"found"` a new one together, or `"displace"` someone."""
    size: int = 1
    """How many agents must move together. It is more than 1 only for the kind `"found"`."""
    eligible: Sequence[int] | None = None
    """The agents who may move, or `None` for everyone."""
    hosts: Sequence[int] = ()
    """The agents who are in the group already, and who would hold `share` afterwards."""
    required: Sequence[int] = ()
    """The agents who must be among the movers."""


class Moves(Ranks[InstanceT, TypeT, OutcomeT]):
    """The protocol of a setting that says which moves agents could make by themselves.

    It serves the kinds of stability. A subclass must define `openings` and `Ranks.worth`. It may set the three
    attributes.
    """

    stability: str = "nobody would rather stay out, and nobody can move to a place that she prefers"
    """What `stable` means here, in words. It asks for individual rationality, and no gain by joining or displacing."""
    stable_where_possible: bool = False
    """Set it to `True` if every outcome should count as `stable` at an instance that has no stable outcome."""
    coalitions: bool = False
    """Set it to `True` if groups of agents can move together. The property `weak-core` needs that."""

    @abstractmethod
    def openings(self, instance: InstanceT, outcome: OutcomeT, coalitions: bool) -> Iterable[Opening]:
        """Yield each `Opening` at this outcome: for groups if `coalitions` is true, and otherwise for single agents."""


class Objective(Setting[InstanceT, TypeT, OutcomeT]):
    """The protocol of a setting that gives each outcome a score.

    It serves `optimal` and `approximate`. A subclass must define `score`. To find the best score, it must also define
    `optimum` or inherit `Outcomes`.
    """

    objective: str = "score"
    """What results call the score, such as "total value"."""
    minimize: bool = False
    """Set it to `True` if a lower score is better."""

    @abstractmethod
    def score(self, instance: InstanceT, outcome: OutcomeT) -> Number:
        """Return the score of an outcome, taking `instance.types` as the true types."""

    def optimum(self, instance: InstanceT, among: frozenset[str]) -> Number | None:
        """Return the best score, if there is a quicker way to it than listing the outcomes. Otherwise return `None`.

        Only the outcomes that have every property named in `among` count. Return `None` for a name that you do not
        know.
        """
        return None


class Outcomes(Setting[InstanceT, TypeT, OutcomeT]):
    """The protocol of a setting that can list its feasible outcomes.

    It serves Pareto efficiency, the prover, and every check that compares an outcome with the others. A subclass must
    define `outcomes`. It may define `improvements`, to be quicker.
    """

    @abstractmethod
    def outcomes(self, instance: InstanceT) -> Iterable[OutcomeT]:
        """Yield each feasible outcome once. Yield them lazily, since the caller may stop early."""

    def improvements(self, instance: InstanceT, outcome: OutcomeT) -> Iterable[OutcomeT] | None:
        """Return some feasible outcomes, among which is a Pareto improvement if there is one.

        By default it returns `None`, and every outcome is tried.
        """
        return None


def build(setting: Setting, fields: Mapping[str, Any]) -> Instance:
    """`setting.build`, with unknown and missing keys explained."""
    fields = {str(key).replace("-", "_"): value for key, value in fields.items()}
    known = inspect.signature(setting.build).parameters
    takes_any_key = any(parameter.kind is parameter.VAR_KEYWORD for parameter in known.values())
    if not takes_any_key and (strange := fields.keys() - known.keys()):
        raise unknown(f"key of a {setting.name} instance", min(strange), known)
    for key, parameter in known.items():
        variable = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        if parameter.default is parameter.empty and key not in fields and not variable:
            raise InputError(f"an instance of {setting.name} needs {key!r}")
    instance: Instance = setting.build(**fields)
    return instance


def outside_domain(setting: Setting, instance: Instance, domains: Iterable[str]) -> str | None:
    """How the instance leaves one of these domains, if it does."""
    for name in sorted(domains):
        if fault := setting.domains[name].violation(instance):
            return f"{fault}, which is outside the domain {name!r} ({setting.domains[name].description})"
    return None


def domain_names(setting: Setting, names: str | Iterable[str]) -> frozenset[str]:
    """Checked names. Several may be joined by commas, and "any" restricts nothing."""
    given = names.split(",") if isinstance(names, str) else names
    chosen = frozenset(name.strip() for name in given) - {"any"}
    if strange := chosen - setting.domains.keys():
        raise unknown(f"domain of {setting.name}", min(strange), [*setting.domains, "any"])
    return chosen


def who(instance: Instance, agent: int) -> str:
    """An agent as a sentence names her."""
    name = instance.agents[agent]
    return f"agent {name}" if name.isdigit() else name


def binding_domains(setting: Setting, domains: frozenset[str], parameters: Mapping[str, Any]) -> frozenset[str]:
    """The domains, without those that instances with these parameters are in anyway."""
    tests = {name: setting.domains[name].is_left_by for name in domains}
    return frozenset(name for name, is_left_by in tests.items() if is_left_by is None or is_left_by(parameters))


def is_left(setting: Setting, domains: Iterable[str], parameters: Mapping[str, Any]) -> bool:
    """Whether these parameters take every generated instance out of one of the domains."""
    tests = (setting.domains[name].is_left_by for name in domains)
    return any(is_left_by is not None and is_left_by(parameters) for is_left_by in tests)
