"""What `list` does: the catalogue, one entry of it, or the commands that suit a file."""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mechcheck._api.targets import find_all, find_either
from mechcheck._base.errors import InputError
from mechcheck._base.names import split_file
from mechcheck._base.registry import registry
from mechcheck._cli.output import DOCUMENTS, Delivery, warn_of_broken_plugins
from mechcheck._io.documents import FORMAT
from mechcheck._io.load import READER_PARAMETERS, Loaded, interpret_file, open_file
from mechcheck._model.mechanism import MECHANISMS, Mechanism
from mechcheck._model.setting import SETTINGS, Reports, Setting
from mechcheck._model.tabular import Tabular
from mechcheck._properties.lookup import find_property, installed_properties, property_of, surroundings
from mechcheck._report.blocks import Block, Command, Heading, Line, TableBlock
from mechcheck._search.questions import domain_of
from mechcheck._tables.table import Table

Listing = tuple[dict[str, Any], list[Block]]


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
        names = ("not " * (claim["expected"] == "refuted") + claim["property"] for claim in entry["claims"])
        return ", ".join(dict.fromkeys(names))

    return TableBlock(
        ["mechanism", "setting", "claims"], [[e["name"], e["setting"], claims(e)] for e in entries], whole=True
    )


def _catalogue(targets: Sequence[str]) -> Listing:
    entries = list(map(_entry, find_all(targets)))
    properties = {each.name: each.gloss for each in installed_properties()}
    blocks: list[Block] = [_overview(entries), TableBlock(["property", "means"], list(properties.items()), whole=True)]
    blocks.append(
        Line("`mechcheck list NAME` describes a mechanism or a setting, and `mechcheck list FILE` suggests commands.")
    )
    return {"mechanisms": entries, "properties": properties}, blocks


def _setting(setting: Setting) -> Listing:
    parameters = dict(setting.parameters)
    if isinstance(setting, Tabular):
        parameters |= {**setting.file_parameters, **READER_PARAMETERS}
    document: dict[str, Any] = {
        "name": setting.name,
        "description": setting.description,
        "parameters": {key.replace("_", "-"): help_ for key, help_ in parameters.items()},
        "domains": {name: domain.description for name, domain in setting.domains.items()},
        "sizes": list(setting.sizes) + ["values"] * bool(setting.grid) if isinstance(setting, Reports) else [],
        "sample": setting.sample if isinstance(setting, Tabular) else "",
    }
    blocks: list[Block] = [Heading(f"The setting {setting.name}"), Line(setting.description)]
    blocks += [Line(f"Keys of --size: {', '.join(document['sizes'])}.")] * bool(document["sizes"])
    for option, key in (("--set", "parameters"), ("--domain", "domains")):
        blocks += [TableBlock([option, "means"], list(document[key].items()), whole=True)] * bool(document[key])
    blocks += [Line("A sample file:"), *map(Command, document["sample"].splitlines())] * bool(document["sample"])
    return {"setting": document}, blocks


def _named(name: str) -> Listing:
    found = find_either(name)
    document, about = _setting(found.setting if isinstance(found, Mechanism) else found)
    if isinstance(found, Setting):
        own = find_all([name]) if split_file(name) else [m for m in registry().offers(MECHANISMS) if m.setting is found]
        entries = list(map(_entry, own))
        return {"mechanisms": entries, **document}, [*about, _overview(entries)]
    entry = _entry(found)
    blocks: list[Block] = [Heading(entry["name"])]
    blocks += [Line(" ".join(paragraph.split())) for paragraph in entry["description"].split("\n\n") if paragraph]
    blocks += [Line(f"Source: {entry['source']}.")] * bool(entry["source"])
    blocks += [Line(f"Domain: {', '.join(entry['domain'])}.")] * bool(entry["domain"])
    rows = [
        [
            c["property"] + f" among {', '.join(c['among'])}" * bool(c["among"]),
            c["expected"],
            ", ".join(c["domain"]),
            c["source"],
            c["note"] or c["meaning"],
        ]
        for c in entry["claims"]
    ]
    blocks.append(TableBlock(["claim", "expected", "domain", "source", "in words"], rows, whole=True))
    return {"mechanisms": [entry], **document}, blocks + about


def _reading(setting: Setting, opened: Any, given: Mapping[str, Any]) -> tuple[Loaded, dict[str, Any]]:
    """The file as an instance, and the parameters that this took. It tries a setting's placeholders if it must."""
    known = {*setting.parameters, *READER_PARAMETERS, *getattr(setting, "file_parameters", ())}
    own = {key: value for key, value in given.items() if key.replace("-", "_") in known}
    try:
        return interpret_file(setting, opened, own), own
    except InputError:
        own = {**getattr(setting, "placeholders", {}), **own}
        return interpret_file(setting, opened, own), own


def _for_file(file: str, given: Mapping[str, Any]) -> Listing:
    opened = open_file(Path(file), given)
    goals: dict[str, list[dict[str, str]]] = {}
    refusals, read = dict[str, str](), ""
    for setting in registry().offers(SETTINGS):
        if isinstance(opened, Table):
            opened.reset()
        try:
            loaded, parameters = _reading(setting, opened, given)
        except InputError as error:
            refusals.setdefault(str(error), setting.name)
            continue
        if (
            isinstance(opened, Table)
            and isinstance(setting, Tabular)
            and not setting.suits(opened.sheet, loaded.instance)
        ):
            continue
        read = read or loaded.summary
        flags = [word for key, value in parameters.items() for word in ("--set", f"{key}={value}")]
        advice = "".join(f" Put your own {key} in the command." for key in parameters.keys() - given.keys())
        fitting = [m for m in registry().offers(MECHANISMS) if m.setting is setting and not m.refusal(loaded.instance)]
        for mechanism in fitting[:1]:
            command = shlex.join(["mechcheck", "run", _entry(mechanism)["name"], file, *flags])
            does = " ".join(mechanism.description.partition("\n\n")[0].split()) + advice
            goals.setdefault(getattr(setting, "goal", "") or setting.name, []).append(
                {"command": command, "does": does}
            )
    if not goals:
        causes = [f" As {name}: {cause}." for cause, name in list(refusals.items())[:3]]
        raise InputError(f"no setting suits {file}; `mechcheck list SETTING` shows a sample file." + "".join(causes))
    blocks: list[Block] = [Line(f"Read {file}: {read}.")]
    for goal, commands in goals.items():
        blocks.append(Heading(f"To {goal}"))
        blocks += [block for each in commands for block in (Line(each["does"]), Command(each["command"]))]
    return {"file": file, "goals": goals}, blocks


def list_(name: str | None, as_json: bool, outputs: Sequence[Path], parameters: Mapping[str, Any]) -> int:
    warn_of_broken_plugins()
    delivery = Delivery(as_json, outputs, DOCUMENTS, [name])
    if name is None or name.endswith(".py"):
        document, blocks = _catalogue([name] if name else [])
    elif not split_file(name) and (Path(name).is_file() or Path(name).suffix):
        document, blocks = _for_file(name, parameters)
    else:
        document, blocks = _named(name)
    delivery.deliver({"format": FORMAT, **document}, lambda _: blocks)
    return 0
