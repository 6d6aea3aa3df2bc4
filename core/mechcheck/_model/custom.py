"""A setting made from a few functions."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import attrs

from mechcheck._base.arguments import Arguments
from mechcheck._base.copies import own_containers
from mechcheck._base.culprits import calls_into
from mechcheck._base.errors import InputError, unknown
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number, total
from mechcheck._base.rounding import are_close
from mechcheck._base.things import Things
from mechcheck._base.values import is_immutable, show_value
from mechcheck._model.fields import by_agent, labels, listed, without
from mechcheck._model.given import (
    LOOKED_AT,
    as_types,
    is_function,
    read_parameter,
    signature,
    things_named_by,
    things_of,
)
from mechcheck._model.instance import Instance
from mechcheck._model.prior import Prior, Priors, is_function_of_agent, read_prior
from mechcheck._model.setting import Moves, Objective, Opening, Outcomes, Region, Shares, Size
from mechcheck._model.tabular import Tabular
from mechcheck._tables.table import Table
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import MOST_LISTED, Listed
from mechcheck._types.ranges import is_in_range, is_range, is_vast_range

_COUNT_NAMES = ("agents", "n")
_MOST_PRIORS_CHECKED = 10


@attrs.frozen(kw_only=True, slots=False)
class Profile(Instance):
    parameters: tuple[tuple[str, Any], ...] = ()


class CustomSetting(Priors, Shares, Moves, Objective, Outcomes, Tabular):
    """It inherits every protocol, and `offers` those for which it was given the facts."""

    name = "custom"
    bounded = True
    keeps_parameters = True
    grid = 4
    plain_objective = "total utility"
    """The score, unless the user gives one."""

    def __init__(
        self,
        agents: range,
        types: Any,
        utility: Callable[..., Any],
        outcomes: Any,
        outside: Any,
        score: Callable[..., Any] | None,
        minimize: bool,
        choices: Mapping[str, Any],
        swap: Callable[..., Any] | None = None,
        moves: Callable[..., Any] | None = None,
        prior: Any = None,
    ) -> None:
        self._agents, self._utility, self._outside, self._score = agents, utility, outside, score
        self._swap, self._moves, self._prior = swap, moves, prior
        self._types: Any = types if is_function(types) else as_types(types)
        is_ready = outcomes is None or is_function(outcomes) or is_range(outcomes)
        self._outcomes: Any = outcomes if is_ready else Listed(outcomes)
        self.choices = {name: as_types(values) for name, values in choices.items()}
        self._cache: dict[Hashable, Any] = {}
        self.minimize = minimize
        self.objective = self.plain_objective if score is None else "cost" if minimize else "score"
        self.sizes = {"agents": Size(agents[0], agents[-1], agents[-1])}
        self.parameters = dict.fromkeys(choices, "a public parameter")

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_cache": {}}

    def _cached(self, key: Hashable, make: Callable[[], Any]) -> Any:
        if key not in self._cache:
            if len(self._cache) > 20_000:
                self._cache.clear()
            self._cache[key] = make()
        return self._cache[key]

    def _bound(self, function: Callable[..., Any], frame: Profile) -> Callable[..., Any]:
        """The function, given the frame's own parameters, which it must leave as they are."""
        if not frame.parameters:
            return function
        names = self._parameters_named_by(function)
        return partial(function, **{key: value for key, value in frame.parameters if key in names})

    def _parameters_named_by(self, function: Callable[..., Any]) -> list[str]:
        def find() -> tuple[Any, list[str]]:
            names = signature(function)
            takes_all = any(p.kind is p.VAR_KEYWORD for p in names.values())
            # The entry keeps the function alive, so its address is not used again.
            return function, [key for key in self.choices if takes_all or key in names]

        return self._cached(id(function), find)[1] if self.choices else []

    def _first_argument(self, function: Callable[..., Any]) -> str | None:
        """The name of the function's first argument that is not a parameter of the setting."""

        def find() -> str | None:
            arguments = signature(function).values()
            free = (p for p in arguments if p.name not in self.choices and p.kind is not p.VAR_KEYWORD)
            return next((p.name for p in free if p.default is p.empty), None)

        return self._cached(("first", id(function)), find)  # type: ignore[no-any-return]

    def offers(self, protocol: type) -> bool:
        optional: dict[type, Any] = {Outcomes: self._outcomes, Shares: self._swap, Moves: self._moves}
        return optional[protocol] is not None if protocol in optional else isinstance(self, protocol)

    def uses_hypothesis(self) -> bool:
        """Whether Hypothesis builds each type, which takes far longer than most mechanisms do."""
        return isinstance(self._types, Types) and not self._types.decidable

    def constrains(self) -> bool:
        return self._outcomes is not None

    def build(self, types: Any, agents: Any = None, **parameters: Any) -> Profile:
        names, rows = by_agent(types, "types")
        if agents is not None:
            names = labels(agents, "the agents")
        elif not isinstance(types, Mapping):
            names = tuple(map(str, range(len(rows))))
        if len(rows) not in self._agents or len(names) != len(rows):
            first, last = self._agents[0], self._agents[-1]
            counts = f"{first} to {last}" if last > first else first
            raise InputError(f"this setting has {counts} agents, not {len(rows)}")
        if unknown_keys := parameters.keys() - self.choices.keys():
            raise unknown("parameter", min(unknown_keys), self.choices)
        frame = Profile(agents=names, types=(), parameters=self._parameters(parameters, required=True))
        read = []
        for agent, row in enumerate(rows):
            allowed = self.reports(frame, agent, Region())
            read.append(allowed.read(row.item() if getattr(row, "shape", None) == () else row))
            if allowed.decidable and not allowed.allows(read[-1]):
                raise InputError(f"the type of {names[agent]} is {show_value(row)}, which the setting does not allow")
        return frame.with_types(tuple(read))

    def _parameters(self, given: Mapping[str, Any], required: bool) -> tuple[tuple[str, Any], ...]:
        chosen = []
        for name, allowed in self.choices.items():
            if name in given:
                chosen.append((name, read_parameter(name, given[name], allowed)))
            elif allowed.count == 1:
                chosen.append((name, next(iter(allowed))))
            elif required:
                raise InputError(f"the parameter {name!r} is missing; give it with --set {name}=VALUE")
        return tuple(chosen)

    def fields(self, instance: Profile) -> dict[str, Any]:
        types = [self.reports(instance, i, Region()).write(type_) for i, type_ in enumerate(instance.types)]
        parameters = {name: self.choices[name].write(value) for name, value in instance.parameters}
        return {"agents": list(instance.agents), "types": types, **parameters}

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        sheet = table.people()
        frame = Profile(agents=sheet.names, types=(), parameters=self._parameters(parameters, required=True))
        types = []
        for agent, row in enumerate(sheet.convert(lambda text: text)):
            numbers = [table.number(text) if table.is_number(text) else text for text in row]
            allowed = self.reports(frame, agent, Region())
            forms = [cells[0] if len(cells) == 1 else tuple(cells) for cells in (numbers, row)]
            types.append(next((form for form in forms if allowed.allows(allowed.read(form))), forms[0]))
        return {"agents": sheet.names, "types": types}

    def apply(self, function: Callable[..., Any], instance: Profile, *more: Any) -> Any:
        return self.with_copies(function, instance)(instance.types, *map(own_containers, more))

    def with_copies(self, function: Callable[..., Any], frame: Profile) -> Callable[..., Any]:
        arguments, names = self._arguments(frame), self._parameters_named_by(function)
        return lambda types, *more: arguments.call(function, names, types, *more)

    def call_on_array(self, function: Callable[..., Any], frame: Profile, profiles: Any) -> Any:
        """Call a batched function with its own copies of an array of profiles and of the parameters."""
        return self._arguments(frame).call_as_given(function, self._parameters_named_by(function), profiles.copy())

    def _arguments(self, frame: Profile) -> Arguments:
        # The entry keeps the parameters alive, so their addresses are not used again.
        key = ("arguments", len(frame.agents), *[id(value) for _, value in frame.parameters])
        arguments: Arguments = self._cached(key, lambda: Arguments(dict(frame.parameters), self._things(frame)))
        return arguments

    def _things(self, frame: Profile) -> Things:
        agents = range(min(len(frame.agents), LOOKED_AT))
        sets = tuple(dict.fromkeys(self.reports(frame, agent, Region()) for agent in agents))
        given = (self._utility, self._outside, self._score, self._outcomes)
        named = self._cached("named", lambda: things_named_by(given))
        things: Things = self._cached(("things", sets), lambda: things_of(sets, named))
        return things

    def _own(self, instance: Profile, outcome: Any) -> Any:
        def utilities(given: Any) -> list[Any]:
            return [self._bound(self._utility, instance)(*each, given) for each in enumerate(instance.types)]

        return outcome if is_immutable(outcome) else self._arguments(instance).snapshot(outcome, utilities)

    def is_portable(self, frame: Any, outcomes: Any) -> bool:
        """Whether some outcomes would mean the same in another process."""
        return self._arguments(frame).is_portable(outcomes)

    def some_parameters(self) -> list[Any]:
        """The first values of each parameter that has a list."""
        lists = (values for values in self.choices.values() if isinstance(values, Listed))
        return [value for values in lists for value in itertools.islice(values, LOOKED_AT)]

    def with_input(self, instance: Any, types: Any) -> Profile | None:
        """The instance in which the mechanism gets these types; None if the setting has no such number of agents."""
        given = tuple(listed(types, "a related input"))
        if len(given) not in self._agents:
            return None
        frame: Profile = (
            instance if len(given) == len(instance.agents) else self._frame(len(given), instance.parameters)
        )
        return frame.with_types(given)

    def on_reports(self, function: Callable[..., Any], frame: Profile) -> Callable[[tuple[Any, ...]], Any]:
        return self._bound(function, frame)

    def accept(self, instance: Profile, returned: Any) -> Any:
        if isinstance(returned, Iterator):
            raise InputError("an iterator can be read only once; return a list or a tuple")
        return self._own(instance, returned)

    def show_facts(self, instance: Profile) -> str:
        return ", ".join(f"{name} = {show_value(value)}" for name, value in instance.parameters)

    def worth(self, instance: Profile, agent: int, type_: Any, share: Any) -> Number:
        utility = self._bound(self._utility, instance) if instance.parameters else self._utility
        return utility(agent, type_, share)  # type: ignore[no-any-return]

    def outside(self, instance: Profile, agent: int, type_: Any) -> Any:
        return self._bound(self._outside, instance)(agent, type_) if callable(self._outside) else self._outside

    @calls_into("the setting's swap")
    def swapped(self, instance: Profile, agent: int, other: int, share: Any) -> Any:
        assert self._swap is not None
        return self._bound(self._swap, instance)(self._own(instance, share), agent, other)

    @calls_into("the setting's moves")
    def openings(self, instance: Profile, outcome: Any, coalitions: bool) -> Iterator[Opening]:
        assert self._moves is not None
        for agent in range(len(instance.agents)):
            for given in self._bound(self._moves, instance)(self._own(instance, outcome), agent):
                moved = self.accept(instance, given)
                description = f"bring about {self.show_outcome(instance, moved)}"
                yield Opening(self.share(instance, agent, moved), description, eligible=[agent])

    @calls_into("the prior")
    def prior(self, instance: Profile, agent: int) -> Prior | None:
        if self._prior is None:
            return None

        def read() -> Prior:
            given = self._bound(self._prior, instance)(agent) if is_function_of_agent(self._prior) else self._prior
            return read_prior(given, self.reports(instance, agent, Region()))

        prior: Prior = self._cached(("prior", agent, fingerprint(instance.parameters)), read)
        return prior

    def check(self) -> None:
        """Refuse a wrong prior at once, as far as the first choice of parameters and the first agents show."""
        if self._prior is not None:
            frame = next(self.frames({"agents": self._agents[0]}, Region()))
            for agent in range(min(len(frame.agents), _MOST_PRIORS_CHECKED)):
                self.prior(frame, agent)

    @calls_into("the objective")
    def score(self, instance: Profile, outcome: Any) -> Any:
        if self._score is not None:
            return self.apply(self._score, instance, outcome)
        return total(self.worth(instance, agent, type_, outcome) for agent, type_ in enumerate(instance.types))

    def _arguments_of_outcomes(self, instance: Profile) -> tuple[Any, ...]:
        argument = self._first_argument(self._outcomes)
        return () if argument is None else (len(instance.agents) if argument in _COUNT_NAMES else instance.types,)

    def given_outcomes(self, instance: Profile) -> Any:
        """What `outcomes=` gives for this instance, afresh."""
        if isinstance(self._outcomes, Types):
            return self._outcomes
        return self._bound(self._outcomes, instance)(*map(own_containers, self._arguments_of_outcomes(instance)))

    @calls_into("the setting's outcomes")
    def _feasible(self, instance: Profile) -> Types | None:
        if isinstance(self._outcomes, Types):
            return self._outcomes

        def make() -> Any:
            if is_range(given := self.given_outcomes(instance)):
                return given
            outcomes = list(itertools.islice(given, MOST_LISTED + 1))
            return Listed(outcomes) if outcomes else None

        key = fingerprint((instance.parameters, self._arguments_of_outcomes(instance)))
        return self._cached(("outcomes", key), make)  # type: ignore[no-any-return]

    def outcome_range(self, instance: Any) -> Types | None:
        """The outcomes, if they are a range with too many numbers to list."""
        feasible = None if self._outcomes is None else self._feasible(instance)
        return feasible if is_vast_range(feasible) else None

    def listed_part(self, outcome: Any) -> Any:
        """The part of an outcome that `outcomes=` speaks of."""
        return outcome

    def outcome_with(self, instance: Any, part: Any) -> Any:
        """An outcome that has this as its listed part."""
        return part

    def outcomes(self, instance: Profile) -> Iterator[Any]:
        feasible = self._feasible(instance)
        if feasible is not None and not feasible.has_at_most(MOST_LISTED):
            raise InputError(f"the outcomes must be listed here, and a setting lists at most {MOST_LISTED:,}")
        return iter(feasible or ())

    def infeasibility(self, instance: Profile, outcome: Any) -> str | None:
        if self._outcomes is None:
            return None
        feasible = self._feasible(instance)
        if feasible is not None and is_range(feasible):
            return None if is_in_range(feasible, outcome) else f"{show_value(outcome)} is not in {feasible!r}"
        if feasible is not None and feasible.allows(feasible.meant(outcome)):
            return None
        if any(are_close(outcome, self.listed_part(other)) for other in self.outcomes(instance)):
            return None
        return f"{show_value(outcome)} is not among the setting's outcomes"

    def _frame(self, agents: int, parameters: Iterable[tuple[str, Any]]) -> Profile:
        return Profile(agents=tuple(map(str, range(agents))), types=(), parameters=tuple(parameters))

    def lists_parameters(self, region: Region) -> bool:
        return all(allowed.count is not None or name in region.parameters for name, allowed in self.choices.items())

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[Profile]:
        if size["agents"] not in self._agents:
            return
        fixed = dict(self._parameters(region.parameters, required=False))

        def extend(chosen: tuple[tuple[str, Any], ...]) -> Iterator[Profile]:
            if len(chosen) == len(self.choices):
                yield self._frame(size["agents"], chosen)
                return
            name, allowed = list(self.choices.items())[len(chosen)]
            for value in [fixed[name]] if name in fixed else allowed if allowed.count else allowed.grid(3):
                yield from extend((*chosen, (name, value)))

        yield from extend(())

    def reports(self, instance: Profile, agent: int, region: Region) -> Types:
        if isinstance(self._types, Types):
            return self._types
        function = self._types
        given = () if self._first_argument(function) is None else (agent,)
        key = ("types", given, fingerprint(instance.parameters))
        return self._cached(key, lambda: as_types(self._bound(function, instance)(*given)))  # type: ignore[no-any-return]

    def parameters_of_types(self, frame: Profile) -> set[str]:
        """The parameters on which the types depend."""
        return (
            set() if isinstance(self._types, Types) else set(getattr(self._bound(self._types, frame), "keywords", ()))
        )

    def generate(self, dice: Dice, region: Region) -> Profile:
        most = region.bounds.get("agents", self._agents[-1])
        counts = range(self._agents.start, min(self._agents.stop, most + 1), self._agents.step)
        fixed = dict(self._parameters(region.parameters, required=False))
        chosen = [
            (name, fixed[name] if name in fixed else allowed.draw(dice)) for name, allowed in self.choices.items()
        ]
        frame = self._frame(counts[dice.size(0, len(counts) - 1)], chosen)
        types: list[Any] = []
        for agent in range(len(frame.agents)):
            allowed = self.reports(frame, agent, region)
            near = types if allowed is self._types else [other for other in types[-8:] if allowed.allows(other)]
            types.append(allowed.draw(dice, near))
        return frame.with_types(tuple(types))

    def without_agent(self, instance: Profile, agent: int) -> Profile | None:
        if len(instance.agents) - 1 not in self._agents:
            return None
        return self._frame(len(instance.agents) - 1, instance.parameters).with_types(without(instance.types, agent))

    def simpler_facts(self, instance: Profile) -> Iterator[Profile]:
        for name, value in instance.parameters:
            for simpler in self.choices[name].simpler(value):
                yield attrs.evolve(instance, parameters=tuple((dict(instance.parameters) | {name: simpler}).items()))
