"""A setting that declares its fields. How its instances are built, listed, drawn and shrunk follows from them."""

import functools
import inspect
import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Generic, Literal, cast

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import whole
from mechcheck._base.values import show_value
from mechcheck._model.fields import by_agent, labels, letters, option_names, people, spread, without
from mechcheck._model.instance import Instance, TypeT
from mechcheck._model.setting import Domain, InstanceT, OutcomeT, Region, Reports, Size, outside_domain
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.walk import walk

_ATTEMPTS = 200
_MOST_OPTIONS_SHOWN = 20


class TypeField(ABC, Generic[TypeT]):
    """The base class of the field that holds each agent's report on the options.

    Set one as the `type_field` of a `Declared` setting. A setting that is written by hand can use one too, through
    `read_all`, `write_all`, `mentioned` and `show`. `RankingField` and `NumberField` are ready to use.

    A subclass must define `read`, `write`, `allowed` and `without_option`. It may set `domains`, and may replace the
    other methods.

    Args:
        key: The field's keyword in `build` and in JSON, such as `"ballots"`.
        noun: What messages call one agent's entry, such as `"ballot"`.
    """

    domains: Mapping[str, Domain] = MappingProxyType({})
    """Each `Domain` that `allowed` can keep to, by its name."""

    def __init__(self, key: str, noun: str) -> None:
        self.key, self.noun = key, noun

    @abstractmethod
    def read(self, given: Any, options: Mapping[str, int], what: str) -> TypeT:
        """Return one agent's type from what a user wrote. Raise `InputError` if it is wrong.

        `options` maps each option's name to its position. `what` names the entry for a message, as in "the ballot of
        Ana".
        """

    @abstractmethod
    def write(self, type_: TypeT, options: Sequence[str]) -> Any:
        """Return plain data from which `read` makes the type again."""

    @abstractmethod
    def allowed(self, options: int, region: Region) -> Types:
        """Return the `Types` over this many options that the region's domains allow."""

    @abstractmethod
    def without_option(self, type_: TypeT, option: int) -> TypeT:
        """Return the type without one option. The positions of the later options each fall by one."""

    def show(self, type_: TypeT, options: Sequence[str]) -> str:
        """Return the type in a few words, for a report."""
        return show_value(self.write(type_, options))

    def mentioned(self, rows: Sequence[Any]) -> Sequence[str]:
        """Return the names of the options, for a user who gave only these rows and no list of options."""
        return option_names(None, rows, f"the {self.key}")

    def read_all(self, given: Any, options: Any = None) -> Instance[TypeT]:
        """Return an `Instance` from a mapping of agents' names to their entries, or from a list of entries.

        `options` names the options. By default, they are those that `mentioned` finds.
        """
        agents, rows = by_agent(given, f"the {self.key}")
        if not agents:
            raise InputError(f"there are no {self.key}")
        # A count in a file repeats one object, which is then read only once.
        distinct: dict[int, tuple[str, Any]] = {}
        for name, row in zip(agents, rows, strict=True):
            if id(row) not in distinct:
                distinct[id(row)] = name, row
        if options is None:
            options = self.mentioned([row for _, row in distinct.values()])
        if not (names := labels(options, "the options")):
            raise InputError(f"the {self.key} name no option")
        places = {name: place for place, name in enumerate(names)}
        types = {key: self.read(row, places, f"the {self.noun} of {name}") for key, (name, row) in distinct.items()}
        return Instance(agents=agents, options=names, types=tuple(types[id(row)] for row in rows))

    def write_all(self, instance: Instance[TypeT]) -> dict[str, Any]:
        """Return a dict from each agent's name to her type, as `write` gives it."""
        pairs = zip(instance.agents, instance.types, strict=True)
        return {name: self.write(type_, instance.options) for name, type_ in pairs}


@attrs.frozen
class Fact:
    """A public fact of a `Declared` setting, such as the number of seats.

    Example:
        >>> places = Fact("places", [1, 2], "the most who may be shortlisted")
    """

    key: str
    """The fact's keyword in `build`, in JSON and in `--set`. The instance must have an attribute of this name."""
    values: Sequence[Any]
    """The values that searches try, simplest first. The first is the default."""
    help: str = ""
    """The line of help that `mechcheck list` shows."""
    per: Literal["agent", "option"] | None = None
    """With `"agent"` or `"option"`, each of those has its own value, and the instance holds a tuple."""
    read: Callable[[Any, str], Any] = whole
    """A function `read(value, what)` that checks and converts what a user gives. The default is `whole`."""

    def _holders(self, instance: Instance) -> tuple[str, ...]:
        return instance.agents if self.per == "agent" else instance.options

    def _one(self, given: Any, what: str) -> Any:
        return self.values[0] if given is None else self.read(given, what)

    def _built(self, given: Any, instance: Instance) -> Any:
        if self.per is None:
            return self._one(given, self.key)
        return spread(given, self._holders(instance), self.key, self._one)

    def _written(self, instance: Instance) -> Any:
        held = getattr(instance, self.key)
        return held if self.per is None else dict(zip(self._holders(instance), held, strict=True))

    def _drawn(self, dice: Dice, instance: Instance) -> Any:
        if self.per is None:
            return dice.choice(self.values)
        return tuple(dice.choice(self.values) for _ in self._holders(instance))

    def _listed(self, instance: Instance) -> Iterator[Any]:
        if self.per is None:
            return iter(self.values)
        return itertools.product(self.values, repeat=len(self._holders(instance)))

    def _simpler(self, held: Any) -> Iterator[Any]:
        for place, own in enumerate([held] if self.per is None else held):
            for value in self.values:
                if value == own:
                    break
                yield value if self.per is None else (*held[:place], value, *held[place + 1 :])


class Declared(Reports[InstanceT, TypeT, OutcomeT]):
    """A base class for a setting whose agents report on a list of options. It derives most methods from fields.

    A subclass must set `name` and `type_field`. If it sets `facts`, it must set `instance_class` too. It may set
    `options_key` and `sizes`.

    From those, this class derives `build`, `fields`, `parameters`, `domains`, `show_type`, `show_facts` and all of
    `Reports`. Anything that the subclass defines itself takes their place. The subclass says what an outcome is, and
    what it is worth, by inheriting protocols such as `Ranks` and `Outcomes`.

    Example:
        >>> import mechcheck as mc
        >>> from mechcheck.extend import Declared, RankingField, Ranks
        >>> class OneWinner(Declared, Ranks):
        ...     name = "one-winner"
        ...     type_field = RankingField("ballots", "ballot")
        ...     ordinal = True
        ...
        ...     def worth(self, instance, agent, ballot, winner):
        ...         return -RankingField.above(ballot, winner)
        >>> mc.instance(OneWinner(), ballots={"Ana": ["B", "A"]}, options=["A", "B"]).types
        (((1,), (0,)),)
    """

    type_field: TypeField[TypeT]
    """The `TypeField` that holds each agent's report."""
    facts: Sequence[Fact] = ()
    """A `Fact` for each public fact."""
    instance_class: type[Instance] = Instance
    """The subclass of `Instance` that has an attribute for each fact."""
    options_key: str = "options"
    """The keyword that names the options, such as "candidates"."""
    sizes: Mapping[str, Size] = MappingProxyType({"agents": Size(1, 3, 12), "options": Size(1, 3, 5)})
    """A `Size` under each of the two keys `agents` and `options`."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if not {"type_field", "facts", "options_key"} & vars(cls).keys() or not hasattr(cls, "type_field"):
            return
        if "domains" not in vars(cls):
            cls.domains = {**cls.type_field.domains, **cls.domains}
        if "parameters" not in vars(cls):
            cls.parameters = {**cls.parameters, **{fact.key: fact.help for fact in cls.facts}}
        if "listed_facts" not in vars(cls) and "facts" in vars(cls):
            cls.listed_facts = "; ".join(f"{f.key} {' or '.join(map(show_value, f.values))}" for f in cls.facts)
        if inspect.unwrap(cls.build) is Declared.build:
            keys = [cls.options_key, *(fact.key for fact in cls.facts)]
            cls.build = _with_keywords(Declared.build, cls.type_field.key, keys)  # type: ignore[method-assign]

    def _made(self, bare: Instance, facts: Mapping[str, Any]) -> InstanceT:
        return cast(InstanceT, self.instance_class(agents=bare.agents, options=bare.options, types=bare.types, **facts))

    def build(self, *args: Any, **fields: Any) -> InstanceT:
        """Make the instance with these types, options and facts. The options may be text, as in "A,B,C"."""
        options = fields.get(self.options_key)
        if isinstance(options, str):
            options = [name.strip() for name in options.split(",")]
        bare = self.type_field.read_all(fields[self.type_field.key], options)
        return self._made(bare, {fact.key: fact._built(fields.get(fact.key), bare) for fact in self.facts})

    def fields(self, instance: InstanceT) -> dict[str, Any]:
        """Return the options, the types and the facts, as `build` takes them."""
        return {
            self.options_key: list(instance.options),
            self.type_field.key: self.type_field.write_all(instance),
            **{fact.key: fact._written(instance) for fact in self.facts},
        }

    def show_type(self, instance: InstanceT, agent: int, type_: TypeT) -> str:
        """Return the type as its field shows it."""
        return self.type_field.show(type_, instance.options)

    def show_facts(self, instance: InstanceT) -> str:
        """Return each fact with its value, and the order of the options, by which a mechanism may break ties."""
        facts = [f"{fact.key} {show_value(fact._written(instance))}" for fact in self.facts]
        if len(instance.options) > _MOST_OPTIONS_SHOWN:
            facts.append(f"the order of the {self.options_key} is that of the input")
        elif len(instance.options) > 1:
            facts.append(f"the order of the {self.options_key} is {', '.join(instance.options)}")
        return "; ".join(facts)

    def reports(self, instance: InstanceT, agent: int, region: Region) -> Types:
        """Return the types that the field allows."""
        return self.type_field.allowed(len(instance.options), region)

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[InstanceT]:
        """Yield an instance for every combination of the facts' values."""
        bare = _bare(size["agents"], size["options"])
        # Not `itertools.product`, which would first list a fact's choices for all the agents.
        for values in walk(
            lambda start: self.facts[len(start)]._listed(bare) if len(start) < len(self.facts) else None
        ):
            yield self._made(bare, {fact.key: value for fact, value in zip(self.facts, values, strict=True)})

    def generate(self, dice: Dice, region: Region) -> InstanceT:
        """Return an instance of a random size, with random facts, and with types that often resemble each other."""
        instance = self._draw(dice, region)
        # A domain that the subclass adds is known only by its test.
        added = region.domains - self.type_field.domains.keys()
        for _ in range(_ATTEMPTS):
            if not outside_domain(self, instance, added):
                break
            instance = self._draw(dice, region)
        return instance

    def _draw(self, dice: Dice, region: Region) -> InstanceT:
        agents, options = (
            dice.size(self.sizes[key].least, region.bounds.get(key, self.sizes[key].most))
            for key in ("agents", "options")
        )
        bare = _bare(agents, options)
        frame = self._made(bare, {fact.key: fact._drawn(dice, bare) for fact in self.facts})
        types: list[TypeT] = []
        for agent in range(agents):
            types.append(self.reports(frame, agent, region).draw(dice, types))
        return frame.with_types(tuple(types))

    def _facts_without(self, instance: InstanceT, per: str, index: int) -> dict[str, Any]:
        return {fact.key: without(getattr(instance, fact.key), index) for fact in self.facts if fact.per == per}

    def without_agent(self, instance: InstanceT, agent: int) -> InstanceT | None:
        """Return the instance without one agent. The others get new names."""
        if len(instance.agents) <= self.sizes["agents"].least:
            return None
        types, facts = without(instance.types, agent), self._facts_without(instance, "agent", agent)
        return attrs.evolve(instance, agents=people(len(types)), types=types, **facts)

    def without_option(self, instance: InstanceT, option: int) -> InstanceT | None:
        """Return the instance without one option. The others get new names."""
        if len(instance.options) <= self.sizes["options"].least:
            return None
        types = tuple(self.type_field.without_option(type_, option) for type_ in instance.types)
        facts = self._facts_without(instance, "option", option)
        return attrs.evolve(instance, options=letters(len(instance.options) - 1), types=types, **facts)

    def simpler_facts(self, instance: InstanceT) -> Iterator[InstanceT]:
        """Yield each instance in which one fact has a value that comes earlier among its `values`."""
        for fact in self.facts:
            for value in fact._simpler(getattr(instance, fact.key)):
                yield attrs.evolve(instance, **{fact.key: value})


def _bare(agents: int, options: int) -> Instance:
    return Instance(agents=people(agents), options=letters(options), types=())


def _with_keywords(build: Callable[..., Any], required: str, optional: Sequence[str]) -> Callable[..., Any]:
    """`build` under a signature of its own, from which help and messages learn an instance's keys."""
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    parameters = [inspect.Parameter(key, kind) for key in ("self", required)]
    signature = inspect.Signature([*parameters, *(inspect.Parameter(key, kind, default=None) for key in optional)])

    @functools.wraps(build)
    def checked(*args: Any, **fields: Any) -> Any:
        return build(**signature.bind(*args, **fields).arguments)

    checked.__signature__ = signature  # type: ignore[attr-defined]
    return checked
