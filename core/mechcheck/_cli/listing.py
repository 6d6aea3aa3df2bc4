"""What `list` does: the catalogue, one entry of it, or the commands that suit a file, which `fitting` finds."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mechcheck._api.targets import find_all, find_either, is_installed_name, mechanisms_of, stands_for_several
from mechcheck._audits.asking import domain_of, expectation_of, meaning_in, note_of
from mechcheck._base.numbers import show_number
from mechcheck._base.registry import registry, split_file
from mechcheck._cli.fitting import suggest
from mechcheck._cli.output import Delivery, warn_of_broken_plugins
from mechcheck._io.documents import FORMAT
from mechcheck._io.parameters import table_parameters
from mechcheck._model.mechanism import MECHANISMS, Claim, Mechanism
from mechcheck._model.restrictions import short_name, target_of_rule
from mechcheck._model.setting import Reports, Setting
from mechcheck._model.tabular import Tabular
from mechcheck._properties.lookup import find_property, installed_properties, property_of, surroundings
from mechcheck._report.blocks import Block, Command, Heading, Line, TableBlock
from mechcheck._report.forms import DOCUMENTS, Presentation

Catalogue = tuple[dict[str, Any], list[Block]]


def _conditions(mechanism: Mechanism, claim: Claim) -> list[str]:
    """What limits a claim, other than its domain."""
    conditions = []
    if callable(claim.ratio):
        conditions.append("with a varying ratio")
    elif claim.ratio is not None:
        conditions.append(f"with ratio {show_number(claim.ratio)}")
    if claim.among:
        conditions.append("among " + " and ".join(_among(mechanism, claim)))
    if claim.epsilon:
        conditions.append(f"up to {show_number(claim.epsilon)}")
    if rule := target_of_rule(claim.may_report):
        conditions.append(f"under {short_name(rule)}")
    return conditions


def _among(mechanism: Mechanism, claim: Claim) -> list[str]:
    return [find_property(each, surroundings(mechanism)).name for each in claim.among]


def _entry(mechanism: Mechanism) -> dict[str, Any]:
    claims = [
        {
            "property": property_of(mechanism, claim).name,
            "meaning": meaning_in(mechanism.setting, property_of(mechanism, claim)),
            "expected": expectation_of(claim),
            "among": _among(mechanism, claim),
            "domain": sorted(domain_of(mechanism, claim)),
            "conditions": _conditions(mechanism, claim),
            "source": claim.source,
            "note": note_of(claim),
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


def _shared_domains(entry: dict[str, Any]) -> list[str]:
    """The domains to which all of a mechanism's claims keep."""
    domains = [set(claim["domain"]) for claim in entry["claims"]]
    return sorted(set.intersection(*domains) if domains else entry["domain"])


def _own_conditions(claim: dict[str, Any], entry: dict[str, Any]) -> list[str]:
    domains = [name for name in claim["domain"] if name not in _shared_domains(entry)]
    return [*claim["conditions"], f"in {' and '.join(domains)}"] if domains else list(claim["conditions"])


def _claim_name(claim: dict[str, Any], entry: dict[str, Any]) -> str:
    """The property, with its conditions. One that has none says so, if the mechanism claims it under some too."""
    if conditions := _own_conditions(claim, entry):
        return f"{claim['property']} ({', '.join(conditions)})"
    if any(other["property"] == claim["property"] and _own_conditions(other, entry) for other in entry["claims"]):
        return f"{claim['property']} (in general)"
    return str(claim["property"])


def _claims_in_words(entry: dict[str, Any]) -> str:
    sentences = []
    for expected, label in (("holds", "Claimed"), ("refuted", "Known to be false")):
        if names := [_claim_name(claim, entry) for claim in entry["claims"] if claim["expected"] == expected]:
            sentences.append(f"{label}: {', '.join(names)}.")
    if domains := _shared_domains(entry):
        sentences.append(f"Domain: {', '.join(domains)}.")
    return " ".join(sentences)


def _overview(entries: list[dict[str, Any]]) -> list[Block]:
    rows = [[entry["name"], entry["setting"], _claims_in_words(entry)] for entry in entries]
    return [
        TableBlock(["mechanism", "setting", "claims"], rows, whole=True),
        Line("`mechcheck list NAME` describes a mechanism, and says what its domains mean.", "quiet"),
    ]


def _catalogue(targets: Sequence[str]) -> Catalogue:
    entries = list(map(_entry, find_all(targets)))
    properties = {each.name: each.gloss for each in installed_properties()}
    blocks = [*_overview(entries), TableBlock(["property", "means"], list(properties.items()), whole=True)]
    blocks.append(Line("`mechcheck list SETTING` describes a setting, and `mechcheck list FILE` suggests commands."))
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
    glosses = {each.name: each.gloss for each in installed_properties() if each.name == name}
    if glosses and not is_installed_name(name):
        return {"mechanisms": [], "properties": glosses}, [Line(f"The property {name} means: {glosses[name]}.")]
    found = find_either(name)
    document, about = _setting(found.setting if isinstance(found, Mechanism) else found)
    if isinstance(found, Setting):
        entries = list(map(_entry, mechanisms_of(found, name)))
        return {"mechanisms": entries, **document}, [*about, *_overview(entries)] if entries else about
    entry = _entry(found)
    blocks: list[Block] = [Heading(entry["name"])]
    blocks += [Line(" ".join(paragraph.split())) for paragraph in entry["description"].split("\n\n") if paragraph]
    if entry["source"]:
        blocks.append(Line(f"Source: {entry['source']}."))
    if entry["domain"]:
        blocks.append(Line(f"Domain: {', '.join(entry['domain'])}."))
    if (shared := _shared_domains(entry)) != entry["domain"]:
        blocks.append(Line(f"Domain of all its claims: {', '.join(shared)}."))
    rows = [
        [_claim_name(claim, entry), claim["expected"], claim["source"], claim["note"] or claim["meaning"]]
        for claim in entry["claims"]
    ]
    blocks.append(TableBlock(["claim", "expected", "source", "in words"], rows, whole=True))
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
