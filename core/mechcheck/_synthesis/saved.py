"""A mechanism that is a table: as a solver finds it, as it is written, and as it is read back."""

import os
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast

import attrs

from mechcheck._base.errors import InputError, NotApplicable
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.json_values import from_exact, to_exact
from mechcheck._base.numbers import Exact, Number
from mechcheck._base.places import Places
from mechcheck._base.registry import CORE, find, relocated
from mechcheck._io.documents import dumps, has_own_values, instance_document, instance_from
from mechcheck._io.file_names import as_saved_at
from mechcheck._io.load import read_document
from mechcheck._io.saving import check_writable, write_whole
from mechcheck._judge.property import Property
from mechcheck._judge.skipping import OutsideScope, is_searching
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.outcomes import Lottery
from mechcheck._model.parameter_set import CustomInstance
from mechcheck._model.payments import Payments, priced
from mechcheck._model.restrictions import NAMELESS, MayReport, checked_may_report
from mechcheck._model.setting import SETTINGS, Outcomes, Reports, Setting
from mechcheck._model.space import VALUES, show_size
from mechcheck._properties.lookup import find_property
from mechcheck._properties.outcomes import FEASIBLE
from mechcheck._synthesis.encodings import Encoding, encoding_of
from mechcheck._synthesis.frames import NumberedFrame, facts_of, index_of
from mechcheck._synthesis.problem import Problem


class Entry(NamedTuple):
    """What a mechanism does at one profile."""

    chances: tuple[tuple[int, Exact], ...]
    """The number of each outcome that it may give, with the chance of that."""
    payments: tuple[Number, ...] = ()
    """The same in every draw; none without money."""


def certainly(outcomes: Sequence[int]) -> list[Entry]:
    """The entries that give these outcomes, with no chance and no money."""
    return [Entry(((outcome, 1),)) for outcome in outcomes]


def allocation_of(frame: NumberedFrame, entry: Entry) -> Any:
    """An entry's outcome or lottery, before anyone pays."""
    if len(entry.chances) == 1:
        return frame.outcomes[entry.chances[0][0]]
    return Lottery((frame.outcomes[number], chance) for number, chance in entry.chances)


def _shown_as(setting: Setting, instance: Instance, text: str, has_money: bool) -> list[Any]:
    """The listed outcomes that read so, while nobody pays. An outcome with no JSON form is saved as its text."""
    nothing = [0] * len(instance.agents) if has_money else []
    listed = cast(Outcomes, setting).outcomes(instance) if setting.offers(Outcomes) else ()
    unpriced = (priced(setting, instance, outcome, nothing) for outcome in listed)
    return [outcome for outcome in unpriced if setting.show_outcome(instance, outcome) == text]


def _written(setting: Setting, instance: Instance, outcome: Any, payments: Sequence[Number]) -> dict[str, Any]:
    if isinstance(outcome, Lottery):
        draws = [
            {"chance": to_exact(chance), **_written(setting, instance, pure, payments)} for pure, chance in outcome
        ]
        return {"lottery": draws}
    try:
        documented = setting.document(instance, priced(setting, instance, outcome, payments))
        return {"outcome": to_exact(documented, has_own_values(setting))}
    except TypeError:
        shown: dict[str, Any] = {"shown": setting.show_outcome(instance, outcome)}
        alike = _shown_as(setting, instance, shown["shown"], bool(payments))
        if len(alike) > 1:
            shown["among_alike"] = Places(alike).of(outcome)
        return {**shown, "payments": to_exact(payments)} if payments else shown


def table_document(problem: Problem, entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """For each frame: instances that list the agents' types, the outcomes used, and one of those for each profile."""
    setting, frames = problem.setting, []
    for frame in problem.frames:
        used = {entries[profile]: problem.instances[profile] for profile in frame.profiles}
        places = {entry: place for place, entry in enumerate(used)}
        lists = frame.index.types
        rows = (tuple(own[min(k, len(own) - 1)] for own in lists) for k in range(max(map(len, lists))))
        frames.append(
            {
                "types": [instance_document(setting, frame.instance.with_types(row)) for row in rows],
                "outcomes": [
                    _written(setting, instance, allocation_of(frame, entry), entry.payments)
                    for entry, instance in used.items()
                ],
                "choices": [None if profile is None else places[entries[profile]] for profile in frame.numbers],
            }
        )
    return frames


class _SavedFrame:
    def __init__(self, setting: Setting, document: dict[str, Any], multisets: bool) -> None:
        self.setting = setting
        listing = [instance_from(setting, each) for each in document["types"]]
        self.instance, self.choices = listing[0], document["choices"]
        columns = zip(*(each.types for each in listing), strict=True)
        self.index = index_of(
            [list({fingerprint(type_): type_ for type_ in own}.values()) for own in columns], multisets
        )
        self.draws = [list(map(self._read, each.get("lottery", [each]))) for each in document["outcomes"]]
        """For each outcome: what was written of each of its draws."""
        if len(self.choices) != self.index.count or not set(self.choices) <= {None, *range(len(self.draws))}:
            raise ValueError("its choices do not match its profiles and outcomes")
        for draws in self.draws:
            Lottery(enumerate(draw["chance"] for draw in draws))

    def _read(self, written: dict[str, Any]) -> dict[str, Any]:
        draw = {"chance": 1} | {key: from_exact(value) for key, value in written.items()}
        if "outcome" in draw:
            draw["outcome"] = self.setting.accept(self.instance, draw["outcome"])
        elif "shown" not in draw:
            raise ValueError("an entry has no outcome")
        return draw

    def _outcome(self, instance: Instance, draw: dict[str, Any]) -> Any:
        if "outcome" in draw:
            return draw["outcome"]
        payments, place = draw.get("payments", ()), draw.get("among_alike") or 0
        alike = _shown_as(self.setting, instance, draw["shown"], bool(payments))
        if place >= len(alike):
            raise InputError(f"its table gives {draw['shown']}, which the setting does not list")
        return priced(self.setting, instance, alike[place], payments)

    def answer(self, instance: Instance, choice: int) -> Any:
        """What the mechanism returns."""
        draws = self.draws[choice]
        outcomes = [self.setting.document(instance, self._outcome(instance, draw)) for draw in draws]
        if len(draws) == 1:
            return outcomes[0]
        return Lottery(zip(outcomes, (draw["chance"] for draw in draws), strict=True))


class _Beyond(InputError):
    """The table does not claim to serve this instance."""


class _Lookup:
    """The table as a function. It is read on first use, since that runs the setting's code."""

    def __init__(self, setting: Setting, document: Mapping[str, Any]) -> None:
        self.setting, self.table, self.size = setting, document["table"], document["size"]
        self.multisets = document.get("multisets", False)

    @cached_property
    def frames(self) -> dict[Hashable, _SavedFrame]:
        frames = (_SavedFrame(self.setting, each, self.multisets) for each in self.table)
        return {facts_of(frame.instance): frame for frame in frames}

    def find(self, instance: Instance) -> tuple[_SavedFrame, int]:
        frame = self.frames.get(facts_of(instance))
        if frame is None:
            raise _Beyond(
                f"its table is for {show_size(self.size)}, and this instance has another size or other public facts"
            )
        profile = frame.index.number(instance.types)
        if profile is None:
            owners = zip(instance.agents, instance.types, frame.index.places, strict=True)
            name = next(name for name, type_, places in owners if places.near(type_) is None)
            # A table on a grid of values has no entry between them. Any other has one for every type.
            raise (_Beyond if VALUES in self.size else InputError)(f"its table has no entry for the type of {name}")
        if frame.choices[profile] is None:
            raise _Beyond("this profile is outside the domain of its table")
        return frame, int(frame.choices[profile])

    def _instance_of(self, types: Any, parameters: Mapping[str, Any]) -> Instance:
        names = cast(CustomSetting, self.setting).parameters
        given = tuple((name, parameters[name]) for name in names if name in parameters)
        return CustomInstance(agents=tuple(map(str, range(len(types)))), types=tuple(types), parameters=given)

    def __call__(self, given: Any, **parameters: Any) -> Any:
        instance = given if isinstance(given, Instance) else self._instance_of(given, parameters)
        try:
            frame, choice = self.find(instance)
        except _Beyond:
            # An axiom may relate an instance of the table to one beyond it, and the prover dropped that pair.
            if is_searching():
                raise OutsideScope from None
            raise
        return frame.answer(instance, choice)


def claims_of(setting: Setting, properties: Sequence[Property], lotteries: bool, ratio: Number | None) -> list[Claim]:
    """What the prover takes each of some properties to claim."""
    encodings = {each: encoding_of(each, setting, lotteries) for each in properties}
    filters = tuple(each for each, encoding in encodings.items() if encoding is Encoding.FILTER)
    if setting.offers(Payments):
        # Rivals cannot be listed by a property that may read their payments, and all that are listed are feasible.
        filters = tuple(each for each in filters if each is not FEASIBLE)
    claims = []
    for each, encoding in encodings.items():
        if encoding is Encoding.APPROXIMATE:
            claims.append(Claim(each, ratio=ratio))
        else:
            claims.append(Claim(each, filters if encoding is Encoding.OPTIMAL else ()))
    return claims


def _claims(
    setting: Setting, properties: Sequence[Property], document: Mapping[str, Any], may_report: MayReport | None
) -> tuple[Claim, ...]:
    ratio = from_exact(document.get("exact_ratio"))
    claims = claims_of(setting, properties, document.get("lotteries", False), ratio)
    for place, wanted in enumerate(dict.fromkeys(properties)):
        if wanted.takes_may_report:
            claims[place] = attrs.evolve(claims[place], may_report=may_report)
    if document.get("goal") == "ratio" and document["exact_value"] is not None:
        claims.append(Claim(find_property(f"{CORE}:approximate"), ratio=from_exact(document["exact_value"])))
    return tuple(claims)


def _size(setting: Setting, written: Mapping[str, Any]) -> dict[str, int]:
    """Raises ValueError unless it has a whole number for each of the setting's dimensions."""
    are_counts = all(type(bound) is int and bound >= 0 for bound in written.values())
    if not are_counts or written.keys() - {VALUES} != cast(Reports, setting).sizes.keys():
        raise ValueError(f"{written!r:.80} is no size of {setting.name}")
    return dict(written)


class TableMechanism(Mechanism):
    """A mechanism that the prover found. It claims what was asked of it."""

    def __init__(
        self,
        setting: Setting,
        properties: Sequence[Property],
        document: Mapping[str, Any],
        may_report: MayReport | None = None,
        path: str = "",
    ) -> None:
        self.lookup, self._document = _Lookup(setting, document), document
        name, source = Path(path).stem or "table", "mechcheck design" if document.get("goal") else "mechcheck prove"
        claims = _claims(setting, properties, document, may_report)
        super().__init__(self.lookup, setting, name, claims, document["domain"], source, None)
        self.saved_at, self.size, self.parameters = path, _size(setting, document["size"]), dict(document["parameters"])
        self.smaller_sizes = tuple(_size(setting, size) for size in document.get("sizes", ()) if size != self.size)

    @property
    def description(self) -> str:
        return f"A table for {show_size(self.lookup.size)}."

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as JSON. That file's path then names it, wherever a mechanism is wanted."""
        if Path(path).suffix.lower() != ".json":
            raise InputError(f"cannot write {path}: a table is saved as .json")
        check_writable(Path(path), ())
        write_whole(Path(path), dumps(as_saved_at(Path(path), self._document)))

    def refusal(self, instance: Instance) -> str | None:
        try:
            self.lookup.find(instance)
        except InputError as error:
            return str(error)
        return None


def _lost_rule(agent: int, truth: Any, report: Any) -> bool:
    raise NotApplicable(
        "this table was found under a may_report that was a function with no name in any file. Give it again"
    )


def _saved_rule(document: Mapping[str, Any]) -> MayReport | None:
    """A table whose rule is lost can still be run, but its claims about misreports cannot be judged."""
    rule = document.get("may_report")
    return _lost_rule if rule == NAMELESS else checked_may_report(rule)


def load_table(given: str) -> Mechanism:
    """The mechanism in a file that `prove` or `design` saved."""
    path = Path(given)
    document = read_document(path)
    if not document.get("table"):
        raise InputError(f"{path} holds no mechanism; `mechcheck prove … -o FILE.json` saves one where it is possible")
    if document.get("setting") == "":
        raise InputError(
            f"{path} does not say where its setting is defined, as that was in no file. "
            "Define the setting in a .py file, and save the table again"
        )
    try:
        document["setting"] = relocated(document["setting"], path)
        document["checkers"] = [relocated(name, path) for name in document["checkers"]]
        if document.get("may_report"):
            document["may_report"] = relocated(document["may_report"], path)
        setting, properties = find(SETTINGS, document["setting"]), list(map(find_property, document["checkers"]))
        mechanism = TableMechanism(setting, properties, document, _saved_rule(document), os.path.abspath(path))
        # Reading it now finds any damage, which a search would blame on the mechanism.
        _ = mechanism.lookup.frames
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        raise InputError(f"{path}: its table is damaged ({error!r})") from error
    return mechanism


@attrs.frozen
class Solution:
    """Every number in it is exact, and has been checked."""

    problem: Problem
    answer: Literal["possible", "impossible", "unknown"]
    entries: Sequence[Entry] | None = None
    """A mechanism. With "unknown", it is the best so far."""
    value: Fraction | None = None
    bound: Fraction | None = None
    profiles: Sequence[int] = ()
    """Those that a proof of impossibility uses."""
    ranges: Sequence[str] = ()
    """With real outcomes: what each of those may give by itself, in words."""
    steps: list[dict[str, Any]] = attrs.field(factory=list)
    rechecked: bool = False
    """The steps were checked without the solver."""
    reason: str = ""
    """Why the answer is unknown, if not for want of time."""
