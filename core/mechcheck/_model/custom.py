"""A setting made from a few functions."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import attrs

from mechcheck._base.arguments import Arguments
from mechcheck._base.copies import own_containers
from mechcheck._base.errors import InputError, calls_into, unknown
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number, is_array_of_one, total
from mechcheck._base.rounding import are_close
from mechcheck._base.things import Things
from mechcheck._base.values import is_immutable, show_value
from mechcheck._model.entrants import FalseNames, resized_names
from mechcheck._model.fields import by_agent, labels, listed, without
from mechcheck._model.given import LOOKED_AT, Memo, as_types, is_function, things_named_by, things_of
from mechcheck._model.parameter_set import CustomInstance, ParameterSet
from mechcheck._model.prior import Prior, Priors, is_function_of_agent, read_prior
from mechcheck._model.restrictions import MayReport, is_yes
from mechcheck._model.setting import Moves, Objective, Opening, Outcomes, Region, Setting, Shares, Size
from mechcheck._model.tabular import Tabular
from mechcheck._model.typed_rows import read_types
from mechcheck._tables.table import Table
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import MOST_LISTED, Listed
from mechcheck._types.ranges import is_described, is_in_range, is_vast_range
from mechcheck._types.records import shown
from mechcheck._types.structured import Structured

if TYPE_CHECKING:
    from mechcheck._model.batching import Batching

_COUNT_NAMES = ("agents", "n")
_MOST_PRIORS_CHECKED = 10


class CustomSetting(Priors, FalseNames, Shares, Moves, Objective, Outcomes, Tabular):
    """The setting that `mc.setting` makes of a user's functions.

    It inherits every protocol, and `offers` those for which it was given the facts: `Outcomes` with `outcomes=`,
    `Shares` with `swap=`, `Moves` with `moves=`, and `FalseNames` with `merge=`. Its methods only put those functions
    into the protocols' terms. The rest is done by its parts:

    - `parameter_set` reads, lists and draws the public parameters, and hands each function those that it names.
    - `batching`, with `batched=True`, turns arrays into one profile at a time, and back.
    - A `Prior` for each agent is read from `prior=`, and `arguments` makes the copies that each call gets.

    Money alone is a subclass, `MoneySetting`, since users' code asks for the protocol `Payments` with `isinstance`.
    """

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
        self.agent_counts, self._utility, self.given_outside, self._score = agents, utility, outside, score
        self._swap, self._moves, self._prior = swap, moves, prior
        self.given_types: Types | Callable[..., Any] = types if is_function(types) else as_types(types)
        is_ready = outcomes is None or is_function(outcomes) or is_described(outcomes)
        self._outcomes: Any = outcomes if is_ready else Listed(outcomes)
        self.parameter_set, self._memo = ParameterSet(choices), Memo()
        self.batching: Batching | None = None
        self.may_report: MayReport | None = None
        self.merge: Callable[..., Any] | None = None
        self.may_split: Callable[..., Any] | None = None
        self.minimize = minimize
        self.objective = self.plain_objective if score is None else "cost" if minimize else "score"
        self.sizes = {"agents": Size(agents[0], agents[-1], agents[-1])}
        self.parameters = dict.fromkeys(choices, "a public parameter")

    def offers(self, protocol: type) -> bool:
        optional: dict[type, Any] = {Outcomes: self._outcomes, Shares: self._swap, Moves: self._moves}
        optional[FalseNames] = self.merge
        return optional[protocol] is not None if protocol in optional else isinstance(self, protocol)

    def constrains(self) -> bool:
        return self._outcomes is not None

    def build(self, types: Any, agents: Any = None, **parameters: Any) -> CustomInstance:
        names, rows = by_agent(types, "types")
        if agents is not None:
            names = labels(agents, "the agents")
        elif not isinstance(types, Mapping):
            names = tuple(map(str, range(len(rows))))
        if len(rows) not in self.agent_counts or len(names) != len(rows):
            first, last = self.agent_counts[0], self.agent_counts[-1]
            counts = f"{first} to {last}" if last > first else first
            raise InputError(f"this setting has {counts} agents, not {len(rows)}")
        if unknown_keys := parameters.keys() - self.parameters.keys():
            raise unknown("parameter", min(unknown_keys), self.parameters)
        frame = CustomInstance(agents=names, types=(), parameters=self.parameter_set.read(parameters))
        read = []
        for agent, row in enumerate(rows):
            allowed = self.reports(frame, agent, Region())
            read.append(allowed.read(row.item() if is_array_of_one(row) else row))
            if allowed.decidable and not allowed.allows(read[-1]):
                reason = f": {fault}" if isinstance(allowed, Structured) and (fault := allowed.fault_of(row)) else ""
                shown_row = show_value(row)
                raise InputError(f"the type of {names[agent]} is {shown_row}, which the setting does not allow{reason}")
        return frame.with_types(tuple(read))

    def fields(self, instance: CustomInstance) -> dict[str, Any]:
        types = [self.reports(instance, i, Region()).write(type_) for i, type_ in enumerate(instance.types)]
        parameters = {name: self.parameter_set.choices[name].write(value) for name, value in instance.parameters}
        return {"agents": list(instance.agents), "types": types, **parameters}

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        # A parameter that is missing is for `build` to refuse, once the table has had its say.
        frame = self._frame(self.agent_counts[0], next(self.parameter_set.each(parameters)))
        sheet, types = read_types(table, lambda agent: self.reports(frame, agent, Region()))
        return {"agents": sheet.names, "types": types}

    def apply(self, function: Callable[..., Any], instance: CustomInstance, *more: Any) -> Any:
        return self.with_copies(function, instance)(instance.types, *map(own_containers, more))

    def with_copies(self, function: Callable[..., Any], frame: CustomInstance) -> Callable[..., Any]:
        arguments, names = self.arguments(frame), self.parameter_set.named_by(function)
        return lambda types, *more: arguments.call(function, names, types, *more)

    def arguments(self, frame: CustomInstance) -> Arguments:
        """What makes the copies for a call in this frame."""
        # The entry keeps the parameters alive, so their addresses are not used again.
        key = ("arguments", len(frame.agents), *[id(value) for _, value in frame.parameters])
        return self._memo.get(key, lambda: Arguments(dict(frame.parameters), self._things(frame)))

    def _things(self, frame: CustomInstance) -> Things:
        agents = range(min(len(frame.agents), LOOKED_AT))
        sets = tuple(dict.fromkeys(self.reports(frame, agent, Region()) for agent in agents))
        given = (self._utility, self.given_outside, self._score, self._outcomes)
        named = self._memo.get("named", lambda: things_named_by(given))
        return self._memo.get(("things", sets), lambda: things_of(sets, named))

    def _own(self, instance: CustomInstance, outcome: Any) -> Any:
        def utilities(given: Any) -> list[Any]:
            return [
                self.parameter_set.bound(self._utility, instance)(*each, given) for each in enumerate(instance.types)
            ]

        return outcome if is_immutable(outcome) else self.arguments(instance).snapshot(outcome, utilities)

    def with_input(self, instance: Any, types: Any) -> CustomInstance | None:
        """The instance in which the mechanism gets these types; None if the setting has no such number of agents."""
        given = tuple(listed(types, "a related input"))
        if len(given) not in self.agent_counts:
            return None
        frame: CustomInstance = (
            instance if len(given) == len(instance.agents) else self._frame(len(given), instance.parameters)
        )
        return frame.with_types(given)

    def resized(self, instance: CustomInstance, types: Sequence[Any]) -> CustomInstance | None:
        if len(types) not in self.agent_counts:
            return None
        names = resized_names(instance.agents, len(types), map(str, range(len(instance.agents), 2 * len(types))))
        return CustomInstance(agents=names, types=tuple(types), parameters=instance.parameters)

    @calls_into("the setting's merge")
    def merged(self, instance: CustomInstance, outcome: Any, agent: int, alias: int) -> Any:
        assert self.merge is not None
        merged = self.parameter_set.bound(self.merge, instance)(self._own(instance, outcome), agent, alias)
        return merged if self.batching is None else self.batching.plain(merged)

    @calls_into("may_split")
    def allows_split(self, instance: Any, agent: int, truth: Any, reports: tuple[Any, ...]) -> bool:
        """Whether `may_split`, if there is one, lets an agent enter these reports together."""
        if self.may_split is None:
            return True
        answer = self.parameter_set.bound(self.may_split, instance)(agent, *own_containers((truth, reports)))
        return is_yes(answer, "may_split")

    def on_reports(self, function: Callable[..., Any], frame: CustomInstance) -> Callable[[tuple[Any, ...]], Any]:
        return self.parameter_set.bound(function, frame)

    def accept(self, instance: CustomInstance, returned: Any) -> Any:
        return self._accepted(instance, returned if self.batching is None else self.batching.plain(returned))

    def _accepted(self, instance: CustomInstance, returned: Any) -> Any:
        if isinstance(returned, Iterator):
            raise InputError("an iterator can be read only once; return a list or a tuple")
        return self._own(instance, returned)

    def show_type(self, instance: CustomInstance, agent: int, type_: Any) -> str:
        return shown(self.reports(instance, agent, Region()), type_)

    def show_facts(self, instance: CustomInstance) -> str:
        choices = self.parameter_set.choices
        return ", ".join(f"{name} = {shown(choices[name], value)}" for name, value in instance.parameters)

    def worth(self, instance: CustomInstance, agent: int, type_: Any, share: Any) -> Number:
        if self.batching is not None:
            return self.batching.worth(instance, agent, type_, share)
        utility = self.parameter_set.bound(self._utility, instance) if instance.parameters else self._utility
        return utility(agent, type_, share)  # type: ignore[no-any-return]

    _given_worth = worth
    """What the user's function says, also in a subclass whose `worth` takes off a payment."""

    def outside(self, instance: CustomInstance, agent: int, type_: Any) -> Any:
        return (
            self.parameter_set.bound(self.given_outside, instance)(agent, type_)
            if callable(self.given_outside)
            else self.given_outside
        )

    @calls_into("the setting's swap")
    def swapped(self, instance: CustomInstance, agent: int, other: int, share: Any) -> Any:
        assert self._swap is not None
        return self.parameter_set.bound(self._swap, instance)(self._own(instance, share), agent, other)

    @calls_into("the setting's moves")
    def openings(self, instance: CustomInstance, outcome: Any, coalitions: bool) -> Iterator[Opening]:
        assert self._moves is not None
        for agent in range(len(instance.agents)):
            for given in self.parameter_set.bound(self._moves, instance)(self._own(instance, outcome), agent):
                moved = self.accept(instance, given)
                description = f"bring about {self.show_outcome(instance, moved)}"
                yield Opening(self.share(instance, agent, moved), description, eligible=[agent])

    @calls_into("the prior")
    def prior(self, instance: CustomInstance, agent: int) -> Prior | None:
        if self._prior is None:
            return None

        def read() -> Prior:
            given = (
                self.parameter_set.bound(self._prior, instance)(agent)
                if is_function_of_agent(self._prior)
                else self._prior
            )
            return read_prior(given, self.reports(instance, agent, Region()))

        return self._memo.get(("prior", agent, fingerprint(instance.parameters)), read)

    def check(self) -> None:
        """Refuse a wrong prior at once, as far as the first choice of parameters and the first agents show."""
        if self._prior is not None:
            frame = next(self.frames({"agents": self.agent_counts[0]}, Region()))
            for agent in range(min(len(frame.agents), _MOST_PRIORS_CHECKED)):
                self.prior(frame, agent)

    @calls_into("the objective")
    def score(self, instance: CustomInstance, outcome: Any) -> Any:
        part = self.listed_part(outcome)
        if self._score is not None:
            return self.apply(self._score, instance, part)
        return total(self._given_worth(instance, agent, type_, part) for agent, type_ in enumerate(instance.types))

    def _arguments_of_outcomes(self, instance: CustomInstance) -> tuple[Any, ...]:
        argument = self.parameter_set.first_argument(self._outcomes)
        return () if argument is None else (len(instance.agents) if argument in _COUNT_NAMES else instance.types,)

    @property
    def has_outcomes_by_profile(self) -> bool:
        """Whether `outcomes=` is a function of the reports."""
        is_listed = isinstance(self._outcomes, Types)
        return not is_listed and self.parameter_set.first_argument(self._outcomes) not in (None, *_COUNT_NAMES)

    def given_outcomes(self, instance: CustomInstance) -> Any:
        """What `outcomes=` gives for this instance, afresh."""
        if isinstance(self._outcomes, Types):
            return self._outcomes
        return self.parameter_set.bound(self._outcomes, instance)(
            *map(own_containers, self._arguments_of_outcomes(instance))
        )

    @calls_into("the setting's outcomes")
    def _feasible(self, instance: CustomInstance) -> Types | None:
        if isinstance(self._outcomes, Types):
            return self._outcomes

        def make() -> Types | None:
            if is_described(given := self.given_outcomes(instance)):
                return cast(Types, given)
            outcomes = list(itertools.islice(given, MOST_LISTED + 1))
            return Listed(outcomes) if outcomes else None

        key = fingerprint((instance.parameters, self._arguments_of_outcomes(instance)))
        return self._memo.get(("outcomes", key), make)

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

    def outcomes(self, instance: CustomInstance) -> Iterator[Any]:
        feasible = self._feasible(instance)
        if feasible is not None and not feasible.has_at_most(MOST_LISTED):
            raise InputError(
                f"this needs a list of all the outcomes, but there are more than {MOST_LISTED:,}; "
                "give fewer in outcomes="
            )
        return iter(feasible or ())

    def infeasibility(self, instance: CustomInstance, outcome: Any) -> str | None:
        if self._outcomes is None:
            return None
        feasible, outcome = self._feasible(instance), self.listed_part(outcome)
        if feasible is not None and self.batching is not None and self.batching.rounds_to_one_of(feasible, outcome):
            return None
        if feasible is not None and is_described(feasible):
            return None if is_in_range(feasible, outcome) else f"{show_value(outcome)} is not in {feasible!r}"
        if feasible is not None and feasible.allows(feasible.meant(outcome)):
            return None
        if any(are_close(outcome, self.listed_part(other)) for other in self.outcomes(instance)):
            return None
        return f"{show_value(outcome)} is not among the setting's outcomes"

    def _frame(self, agents: int, parameters: Iterable[tuple[str, Any]]) -> CustomInstance:
        return CustomInstance(agents=tuple(map(str, range(agents))), types=(), parameters=tuple(parameters))

    def lists_parameters(self, region: Region) -> bool:
        return self.parameter_set.are_listed(region.parameters)

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[CustomInstance]:
        if size["agents"] in self.agent_counts:
            yield from (self._frame(size["agents"], chosen) for chosen in self.parameter_set.each(region.parameters))

    def reports(self, instance: CustomInstance, agent: int, region: Region) -> Types:
        types = self.given_types
        if not isinstance(types, Types):
            function, parameter_set = types, self.parameter_set
            given = () if parameter_set.first_argument(function) is None else (agent,)
            key = ("types", given, fingerprint(instance.parameters))
            types = self._memo.get(key, lambda: as_types(parameter_set.bound(function, instance)(*given)))
        return types if self.batching is None else self.batching.searchable(types)

    def generate(self, dice: Dice, region: Region) -> CustomInstance:
        most = region.bounds.get("agents", self.agent_counts[-1])
        counts = range(self.agent_counts.start, min(self.agent_counts.stop, most + 1), self.agent_counts.step)
        chosen = self.parameter_set.draw(dice, region.parameters)
        frame = self._frame(counts[dice.size(0, len(counts) - 1)], chosen)
        types: list[Any] = []
        for agent in range(len(frame.agents)):
            allowed = self.reports(frame, agent, region)
            near = types if allowed is self.given_types else list(filter(allowed.resembles, types[-8:]))
            types.append(allowed.draw(dice, near))
        return frame.with_types(tuple(types))

    def without_agent(self, instance: CustomInstance, agent: int) -> CustomInstance | None:
        if len(instance.agents) - 1 not in self.agent_counts:
            return None
        return self._frame(len(instance.agents) - 1, instance.parameters).with_types(without(instance.types, agent))

    def simpler_facts(self, instance: CustomInstance) -> Iterator[CustomInstance]:
        for name, value in instance.parameters:
            for simpler in self.parameter_set.choices[name].simpler(value):
                yield attrs.evolve(instance, parameters=tuple((dict(instance.parameters) | {name: simpler}).items()))


def batching_of(setting: Setting) -> "Batching | None":
    """The part of a setting that deals in arrays, if it was made with `batched=True`."""
    return setting.batching if isinstance(setting, CustomSetting) else None
