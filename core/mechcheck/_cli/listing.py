"""What `list` does: the catalogue, one entry of it, or the commands that suit a file, with the role of each column."""

import contextlib
import itertools
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from mechcheck._api.targets import find_all, find_either, mechanisms_of, stands_for_several
from mechcheck._audits.asking import domain_of
from mechcheck._base.errors import InputError, unknown
from mechcheck._base.registry import registry, split_file
from mechcheck._cli.output import Delivery, warn_of_broken_plugins
from mechcheck._io.documents import FORMAT
from mechcheck._io.load import Loaded, interpret, reading
from mechcheck._io.parameters import table_parameters
from mechcheck._model.mechanism import MECHANISMS, Mechanism
from mechcheck._model.setting import SETTINGS, Reports, Setting
from mechcheck._model.tabular import Tabular
from mechcheck._properties.lookup import find_property, installed_properties, property_of, surroundings
from mechcheck._report.blocks import Block, Command, Heading, Line, TableBlock
from mechcheck._report.forms import DOCUMENTS, Presentation
from mechcheck._tables.keys import SuggestedKeys, Unclear
from mechcheck._tables.source import Source
from mechcheck._tables.text import RawCells
from mechcheck._tables.words import declared

_MOST_DOUBTS = 3


@attrs.frozen
class _Fit:
    """A reading of the file that suits a setting. `suggestion` holds all its keys, and what the user must assume."""

    setting: Setting
    loaded: Loaded
    suggestion: SuggestedKeys
    needs_a_choice: bool

    @property
    def doubt(self) -> tuple[bool, bool]:
        """Lower is surer."""
        return self.needs_a_choice, bool(self.loaded.account and self.loaded.account.doubts)


def _known(setting: Setting) -> set[str]:
    return {key.replace("_", "-") for key in [*setting.parameters, *table_parameters(setting)]}


def _fits(setting: Setting, source: Source, given: Mapping[str, Any]) -> Iterator[_Fit]:
    own = {key: value for key, value in given.items() if key.replace("_", "-") in _known(setting)}
    try:
        yield _Fit(setting, interpret(setting, source, own, listing=True), SuggestedKeys("", own), False)
    except Unclear as error:
        if not error.suggestions:
            raise
        placeholders = setting.placeholders if isinstance(setting, Tabular) else {}
        for suggestion in error.suggestions:
            keys = {**own, **suggestion.keys}
            loaded = interpret(setting, source, keys, listing=True)
            yield _Fit(
                setting,
                loaded,
                SuggestedKeys(suggestion.meaning, keys),
                not suggestion.keys.keys() <= placeholders.keys(),
            )


def _parameter_in(source: Source, settings: Sequence[Setting]) -> str | None:
    """The parameter that a narrow table gives for each option, if it has a column of that name."""
    keys = {key for setting in settings if isinstance(setting, Tabular) for key in setting.option_parameters}
    try:
        cells = source.cells(None)
    except InputError:
        return None
    labels = cells.rows[0] if isinstance(cells, RawCells) and cells.rows else ()
    return next(filter(None, (declared(label, sorted(keys)) for label in labels)), None) if len(labels) < 6 else None


def _progress(refusal: tuple[str, str]) -> int:
    """The setting that read furthest is likely the one that was meant, so its refusal sorts first."""
    line = re.match(r"(?:line|row) (\d+)", refusal[0])
    return -int(line[1]) if line else 0


def _under_doubts(
    fits: Sequence[_Fit], settings: Sequence[Setting], source: Source, given: Mapping[str, Any]
) -> Iterator[_Fit]:
    """The other readings that these fits' warnings offer, for every setting that they suit."""
    doubts = {str(doubt): doubt for fit in fits if fit.loaded.account for doubt in fit.loaded.account.doubts}
    for doubt, setting in itertools.product(list(doubts.values())[:_MOST_DOUBTS], settings):
        with contextlib.suppress(InputError):
            for fit in _fits(setting, source, {**given, **doubt.keys}):
                if fit.loaded.suits and not any(fit.doubt):
                    yield attrs.evolve(fit, suggestion=doubt.then(fit.suggestion), needs_a_choice=True)


def _surest(file: str, given: Mapping[str, Any]) -> list[_Fit]:
    """The readings that suit their settings. One with a doubt is left out where another has none."""
    settings = registry().by_precedence(SETTINGS)
    known = set[str]().union(*map(_known, settings))
    if strays := [key for key in given if key.replace("_", "-") not in known]:
        raise unknown("parameter", strays[0], known)
    fits, refusals = list[_Fit](), dict[str, str]()
    with reading(Path(file)):
        source = Source(Path(file))
        for setting in settings:
            try:
                fits += [fit for fit in _fits(setting, source, given) if fit.loaded.suits]
            except InputError as error:
                refusals.setdefault(str(error), setting.name)
    has_people = any(not fit.needs_a_choice and len(fit.loaded.instance.options) > 1 for fit in fits)
    if not has_people and (key := _parameter_in(source, settings)):
        raise InputError(
            f"{file} gives each option's {key}; name it with `--set {key}={file}`, beside a file of people"
        )
    if not fits:
        causes = [f" As {name}: {cause}." for cause, name in sorted(refusals.items(), key=_progress)[:3]]
        raise InputError(f"no setting suits {file}; `mechcheck list SETTING` shows a sample file." + "".join(causes))
    least = min(fit.doubt for fit in fits)
    fits = [fit for fit in fits if fit.doubt == least]
    return [*fits, *_under_doubts(fits, settings, source, given)]


def _suggestion(fit: _Fit, file: str) -> dict[str, Any] | None:
    offered = (each for each in registry().offers(MECHANISMS) if each.setting is fit.setting)
    mechanism = next((each for each in offered if not each.refusal(fit.loaded.instance)), None)
    if mechanism is None:
        return None
    name = registry().name_of(MECHANISMS, mechanism) or mechanism.name
    does = " ".join(mechanism.description.partition("\n\n")[0].split())
    return {
        "command": shlex.join(["mechcheck", "run", name, file, *fit.suggestion.flags]),
        "does": f"{does} {fit.suggestion.meaning}:" if fit.suggestion.meaning else does,
        "warnings": fit.loaded.warnings,
    }


def _roles(fits: Sequence[_Fit]) -> list[Block]:
    """A table of the columns for each way in which the readings take them."""
    ways: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for fit in fits:
        if fit.loaded.account is not None:
            flags = shlex.join(fit.suggestion.flags) if fit.needs_a_choice else ""
            ways.setdefault(tuple(fit.loaded.account.roles), []).append(f"{fit.setting.name} {flags}".strip())
    return [
        TableBlock(["column", "role" if len(ways) == 1 else f"role in {', '.join(readers)}"], roles, len(roles) <= 100)
        for roles, readers in ways.items()
    ]


def suggest(file: str, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Block]]:
    """The listing as JSON and as blocks."""
    fits = _surest(file, given)
    goals: dict[str, list[dict[str, Any]]] = {}
    for fit in fits:
        if suggestion := _suggestion(fit, file):
            goal = fit.setting.goal if isinstance(fit.setting, Tabular) else ""
            goals.setdefault(goal or fit.setting.name, []).append(suggestion)
    if not goals:
        raise InputError(f"{file} can be read as {fits[0].setting.name}, but no installed mechanism takes it")
    first = fits[0].loaded
    blocks: list[Block] = [Line(f"Read {file}: {first.summary}."), *_roles(fits)]
    for goal, suggestions in goals.items():
        blocks.append(Heading(f"To {goal}"))
        for each in suggestions:
            blocks += [Line(each["does"]), Command(each["command"])]
            blocks += [Line(f"Warning: {warning}.", "known") for warning in each["warnings"]]
    columns = [{"label": label, "role": role} for label, role in first.account.roles] if first.account else []
    return {"file": file, "columns": columns, "goals": goals}, blocks


Catalogue = tuple[dict[str, Any], list[Block]]


def _entry(mechanism: Mechanism) -> dict[str, Any]:
    claims = [
        {
            "property": property_of(mechanism, claim).name,
            "meaning": property_of(mechanism, claim).meaning(mechanism.setting),
            "expected": "refuted" if claim.refuted else "holds",
            "among": [find_property(each, surroundings(mechanism)).name for each in claim.among],
            "domain": sorted(domain_of(mechanism, claim)),
            "source": claim.source,
            "note": claim.refuted if isinstance(claim.refuted, str) else "",
        }
        for claim in mechanism.claims
    ]
    return {
        "name": registry().name_of(MECHANISMS, mechanism) or mechanism.name,
        "setting": mechanism.setting.name,
        "description": mechanism.description,
        "source": mechanism.source,
        "domain": sorted(mechanism.domain),
        "claims": claims,
    }


def _overview(entries: list[dict[str, Any]]) -> TableBlock:
    def claims(entry: dict[str, Any]) -> str:
        names = (f"not {c['property']}" if c["expected"] == "refuted" else c["property"] for c in entry["claims"])
        return ", ".join(dict.fromkeys(names))

    return TableBlock(
        ["mechanism", "setting", "claims"], [[e["name"], e["setting"], claims(e)] for e in entries], whole=True
    )


def _catalogue(targets: Sequence[str]) -> Catalogue:
    entries = list(map(_entry, find_all(targets)))
    properties = {each.name: each.gloss for each in installed_properties()}
    blocks: list[Block] = [_overview(entries), TableBlock(["property", "means"], list(properties.items()), whole=True)]
    blocks.append(
        Line("`mechcheck list NAME` describes a mechanism or a setting, and `mechcheck list FILE` suggests commands.")
    )
    return {"mechanisms": entries, "properties": properties}, blocks


def _sizes(setting: Setting) -> list[str]:
    if not isinstance(setting, Reports):
        return []
    return [*setting.sizes, "values"] if setting.grid else list(setting.sizes)


def _setting(setting: Setting) -> Catalogue:
    parameters = {**setting.parameters, **table_parameters(setting)}
    document: dict[str, Any] = {
        "name": setting.name,
        "description": setting.description,
        "parameters": {key.replace("_", "-"): help_ for key, help_ in parameters.items()},
        "domains": {name: domain.description for name, domain in setting.domains.items()},
        "sizes": _sizes(setting),
        "sample": setting.sample if isinstance(setting, Tabular) else "",
    }
    blocks: list[Block] = [Heading(f"The setting {setting.name}"), Line(setting.description)]
    if document["sizes"]:
        blocks.append(Line(f"Keys of --size: {', '.join(document['sizes'])}."))
    for option, key in (("--set", "parameters"), ("--domain", "domains")):
        if document[key]:
            blocks.append(TableBlock([option, "means"], list(document[key].items()), whole=True))
    if document["sample"]:
        blocks += [Line("A sample file:"), *map(Command, document["sample"].splitlines())]
    return {"setting": document}, blocks


def _named(name: str) -> Catalogue:
    found = find_either(name)
    document, about = _setting(found.setting if isinstance(found, Mechanism) else found)
    if isinstance(found, Setting):
        entries = list(map(_entry, mechanisms_of(found, name)))
        return {"mechanisms": entries, **document}, [*about, _overview(entries)] if entries else about
    entry = _entry(found)
    blocks: list[Block] = [Heading(entry["name"])]
    blocks += [Line(" ".join(paragraph.split())) for paragraph in entry["description"].split("\n\n") if paragraph]
    if entry["source"]:
        blocks.append(Line(f"Source: {entry['source']}."))
    if entry["domain"]:
        blocks.append(Line(f"Domain: {', '.join(entry['domain'])}."))
    rows = [
        [
            f"{c['property']} among {', '.join(c['among'])}" if c["among"] else c["property"],
            c["expected"],
            ", ".join(c["domain"]),
            c["source"],
            c["note"] or c["meaning"],
        ]
        for c in entry["claims"]
    ]
    blocks.append(TableBlock(["claim", "expected", "domain", "source", "in words"], rows, whole=True))
    return {"mechanisms": [entry], **document}, blocks + about


def list_(name: str | None, given: dict[str, Any]) -> int:
    warn_of_broken_plugins()
    delivery = Delivery(given, DOCUMENTS, [name])
    if name is None or stands_for_several(name):
        document, blocks = _catalogue([name] if name else [])
    elif not split_file(name) and (Path(name).is_file() or Path(name).suffix):
        document, blocks = suggest(name, given["set"])
    else:
        document, blocks = _named(name)
    delivery.present(Presentation({"format": FORMAT, **document}, lambda _: blocks))
    return 0
