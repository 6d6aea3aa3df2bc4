"""A mechanism that is a table: writing it, and reading it back."""

import itertools
import math
import os
from pathlib import Path
from typing import Any, cast

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.names import find, relocated
from mechcheck._base.values import freeze, from_exact, to_exact
from mechcheck._io.documents import has_own_values, instance_document, instance_from
from mechcheck._io.load import read_document
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.property import Property
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.setting import SETTINGS, Outcomes, Setting
from mechcheck._model.space import show_size
from mechcheck._properties.lookup import find_property
from mechcheck._properties.objective import Optimal
from mechcheck._synthesis.problem import Problem


def _written(setting: Setting, instance: Instance, outcome: Any) -> dict[str, Any]:
    try:
        return {"outcome": to_exact(setting.document(instance, outcome), has_own_values(setting))}
    except TypeError:
        return {"shown": setting.show_outcome(instance, outcome)}


def table_document(problem: Problem, choices: list[int]) -> list[dict[str, Any]]:
    """For each frame: instances that list the agents' types, the outcomes used, and one of those for each profile."""
    frames = []
    for frame in problem.frames:
        used = {choices[profile]: profile for profile in frame.profiles}
        places = {number: place for place, number in enumerate(used)}
        rows = (tuple(own[min(k, len(own) - 1)] for own in frame.types) for k in range(max(map(len, frame.types))))
        frames.append(
            {
                "types": [instance_document(problem.setting, frame.instance.with_types(row)) for row in rows],
                "outcomes": [
                    _written(problem.setting, problem.instances[p], frame.outcomes[o]) for o, p in used.items()
                ],
                "choices": [places[choices[profile]] for profile in frame.profiles],
            }
        )
    return frames


class _Frame:
    def __init__(self, setting: Setting, document: dict[str, Any]) -> None:
        listing = [instance_from(setting, each) for each in document["types"]]
        self.instance, self.choices = listing[0], document["choices"]
        columns = zip(*(each.types for each in listing), strict=True)
        self.places = [{key: place for place, key in enumerate(dict.fromkeys(map(freeze, own)))} for own in columns]
        self.outcomes: list[tuple[Any, str | None]] = [
            (setting.accept(self.instance, from_exact(each["outcome"])), None)
            if "outcome" in each
            else (None, each["shown"])
            for each in document["outcomes"]
        ]
        if len(self.choices) != math.prod(map(len, self.places)) or not set(self.choices) <= set(
            range(len(self.outcomes))
        ):
            raise ValueError("its choices do not match its profiles and outcomes")


class _Lookup:
    """Agents and options are matched by position, so any names will do."""

    def __init__(self, setting: Setting, frames: list[dict[str, Any]], size: str) -> None:
        self.setting, self.size = setting, size
        self.frames = {self._facts(frame.instance): frame for frame in (_Frame(setting, each) for each in frames)}

    def _facts(self, instance: Instance) -> Any:
        names = [field.name for field in attrs.fields(type(instance)) if field.eq]
        facts = [getattr(instance, name) for name in names if name not in ("agents", "options", "types")]
        return len(instance.types), len(instance.options), freeze(facts)

    def entry(self, instance: Instance) -> tuple[Any, str | None]:
        if (frame := self.frames.get(self._facts(instance))) is None:
            raise InputError(f"its table is for {self.size}, with other public facts or another size than these")
        profile = 0
        for name, places, type_ in zip(instance.agents, frame.places, instance.types, strict=True):
            if (place := places.get(freeze(type_))) is None:
                raise InputError(f"its table has no entry for the type of {name}")
            profile = profile * len(places) + place
        return frame.outcomes[int(frame.choices[profile])]

    def __call__(self, given: Any, **parameters: Any) -> Any:
        instance = given
        if not isinstance(given, Instance):
            first = next(iter(self.frames.values())).instance
            instance = attrs.evolve(first, types=given, parameters=tuple(parameters.items()))  # type: ignore[call-arg]
        outcome, shown = self.entry(instance)
        if shown is None:
            return self.setting.document(instance, outcome)
        outcomes = cast(Outcomes, self.setting).outcomes(instance)
        return next(itertools.dropwhile(lambda each: self.setting.show_outcome(instance, each) != shown, outcomes))


class TableMechanism(Mechanism):
    def __init__(self, setting: Setting, properties: list[Property], document: dict[str, Any], path: str = "") -> None:
        self._lookup = _Lookup(setting, document["table"], show_size(document["size"]))
        among = tuple(
            each for each in properties if isinstance(each, OutcomeProperty) and not isinstance(each, Optimal)
        )
        claims = tuple(Claim(each, among if isinstance(each, Optimal) else ()) for each in properties)
        super().__init__(
            self._lookup, setting, Path(path).stem or "table", claims, document["domain"], "mechcheck prove", None
        )
        self.saved_at, self.size, self.parameters = path, dict(document["size"]), dict(document["parameters"])

    def refusal(self, instance: Instance) -> str | None:
        try:
            self._lookup.entry(instance)
        except InputError as error:
            return str(error)
        return None


def load_table(given: str) -> Mechanism:
    path = Path(given)
    document = read_document(path)
    if not document.get("table"):
        raise InputError(f"{path} holds no mechanism; `mechcheck prove … -o FILE.json` saves one where it is possible")
    try:
        setting = find(SETTINGS, relocated(document["setting"], path))
        properties = [find_property(relocated(name, path)) for name in document["checkers"]]
        return TableMechanism(setting, properties, document, os.path.abspath(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        raise InputError(f"{path}: its table is damaged ({error!r})") from error
