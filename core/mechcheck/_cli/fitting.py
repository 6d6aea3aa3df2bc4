"""`list FILE`: the commands that suit a file, with the role of each column."""

import contextlib
import itertools
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from mechcheck._base.errors import InputError, unknown
from mechcheck._base.registry import registry
from mechcheck._io.attempt import attempt
from mechcheck._io.load import Loaded, reading, with_warnings
from mechcheck._io.parameters import table_parameters
from mechcheck._io.stated import as_stated
from mechcheck._io.suggestions import Suggester
from mechcheck._model.mechanism import MECHANISMS
from mechcheck._model.setting import SETTINGS, Setting
from mechcheck._model.tabular import Tabular
from mechcheck._report.blocks import Block, Command, Heading, Line, TableBlock
from mechcheck._tables.keys import SuggestedKeys, Unclear
from mechcheck._tables.per_option import key_of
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
    mechanism: str = ""
    """The one that the file itself names."""

    @property
    def offers(self) -> list[SuggestedKeys]:
        """The other readings that its warnings offer. Which of a person's rows counts is no other reading."""
        return [offer for doubt in self.loaded.doubts for offer in doubt.offers if not offer.drops_repeats]


def _known(setting: Setting) -> set[str]:
    return {key.replace("_", "-") for key in [*setting.parameters, *table_parameters(setting)]}


def _loaded(setting: Setting, source: Source, keys: Mapping[str, Any], excerpt: Source) -> Loaded:
    read = attempt(setting, source, keys, listing=True)
    return with_warnings(Suggester(setting, excerpt, keys), read, listing=True)


def _own(setting: Setting, given: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in given.items() if key.replace("_", "-") in _known(setting)}


def _plain_fit(setting: Setting, source: Source, given: Mapping[str, Any], excerpt: Source) -> _Fit:
    """The reading that asks no choice of the user. Raises InputError unless it passes the check of plausibility."""
    suggestion = SuggestedKeys("", _own(setting, given))
    try:
        loaded = _loaded(setting, source, suggestion.keys, excerpt)
    except InputError as error:
        lacking = Suggester(setting, source, suggestion.keys).placeholders(error)
        if not lacking or getattr(error, "suggestions", None):
            raise
        suggestion = SuggestedKeys(lacking[0].meaning, {**suggestion.keys, **lacking[0].keys})
        try:
            loaded = _loaded(setting, source, suggestion.keys, excerpt)
        except InputError:
            raise error from None
    if signs := [doubt for doubt in loaded.doubts if doubt.is_sign]:
        offers = [offer for doubt in loaded.doubts for offer in doubt.offers]
        raise Unclear(signs[0].cause, map(suggestion.then, offers) if suggestion.meaning else offers)
    return _Fit(setting, loaded, suggestion, needs_a_choice=False)


def _chosen_fits(
    setting: Setting, source: Source, given: Mapping[str, Any], error: InputError, refusals: dict[str, str]
) -> list[_Fit]:
    """The readings that settle an error. If there are none, it joins the `refusals`."""
    own, fits = _own(setting, given), []
    refusal = Suggester(setting, source, own).refusal(error, listing=True)
    for suggestion in refusal.suggestions:
        keys = {**own, **suggestion.keys}
        with contextlib.suppress(InputError):
            loaded = _loaded(setting, source, keys, source)
            fits.append(_Fit(setting, loaded, SuggestedKeys(suggestion.meaning, keys), needs_a_choice=True))
    if not fits:
        refusals.setdefault(refusal.cause, setting.name)
    return fits


def _parameter_in(source: Source, settings: Sequence[Setting], is_read: bool) -> str | None:
    """The parameter that a narrow table gives for each option, if it has a column of that name."""
    keys = {key for setting in settings if isinstance(setting, Tabular) for key in setting.option_parameters}
    try:
        cells = source.cells(None)
    except InputError:
        return None
    labels = cells.rows[0] if isinstance(cells, RawCells) and cells.rows else ()
    # A label in the singular, such as "cost", may be a column of a table of people too.
    finds = declared if is_read and len(labels) > 2 else key_of
    return next(filter(None, (finds(label, sorted(keys)) for label in labels)), None) if len(labels) < 6 else None


def _progress(refusal: tuple[str, str]) -> int:
    """The setting that read furthest is likely the one that was meant, so its refusal sorts first."""
    line = re.match(r"(?:line|row) (\d+)", refusal[0])
    return -int(line[1]) if line else 0


def _under_doubts(
    fits: Sequence[_Fit], settings: Sequence[Setting], source: Source, given: Mapping[str, Any]
) -> Iterator[_Fit]:
    """The other readings that these fits' warnings offer, for every setting that they suit."""
    doubts = {str(doubt): doubt for fit in fits for doubt in fit.offers}
    for doubt, setting in itertools.product(list(doubts.values())[:_MOST_DOUBTS], settings):
        with contextlib.suppress(InputError):
            fit = _plain_fit(setting, source, {**given, **doubt.keys}, source)
            if fit.loaded.read.suits and not fit.offers:
                yield attrs.evolve(fit, suggestion=doubt.then(fit.suggestion), needs_a_choice=True)


def _surest(
    settings: Sequence[Setting], source: Source, given: Mapping[str, Any], refusals: dict[str, str]
) -> list[_Fit]:
    """The readings that suit their settings. One with a doubt is left out where another has none."""
    fits, errors = list[_Fit](), list[tuple[Setting, InputError]]()
    for setting in settings:
        try:
            fits.append(_plain_fit(setting, source, given, source))
        except InputError as error:
            errors.append((setting, error))
    fits = [fit for fit in fits if fit.loaded.read.suits]
    # Suggestions take many readings to try, so they are sought only if no setting does without.
    if not fits:
        for setting, refusal in errors:
            fits += [fit for fit in _chosen_fits(setting, source, given, refusal, refusals) if fit.loaded.read.suits]
    fits = [fit for fit in fits if not fit.offers] or fits
    return [*fits, *_under_doubts(fits, settings, source, given)]


def _confirmed(fits: Sequence[_Fit], source: Source, excerpt: Source, refusals: dict[str, str]) -> Iterator[_Fit]:
    """The fits of an excerpt that hold of the whole file too, with any further keys that the whole needs."""
    for fit in fits:
        keys = fit.suggestion.keys
        try:
            wholes = [attrs.evolve(fit, loaded=_plain_fit(fit.setting, source, keys, excerpt).loaded)]
        except InputError as error:
            wholes = _chosen_fits(fit.setting, source, keys, error, refusals)
        yield from (whole for whole in wholes if whole.loaded.read.suits)


def _with_stated(fits: Sequence[_Fit], source: Source) -> list[_Fit]:
    """The fits, after the one that counts the file by the rule that it names."""
    for fit in fits:
        stated = fit.loaded.read.stated
        if stated and (found := as_stated(fit.setting, source, fit.suggestion.keys, stated)):
            suggestion, read = found
            how = "This is the rule" if stated.is_exact else "This comes nearest to the rule"
            named = attrs.evolve(suggestion, meaning=f"{how} that the file names, {stated.rule}")
            return [_Fit(fit.setting, Loaded(read, read.doubts), named, False, stated.mechanism), *fits]
    return list(fits)


def _suitable(file: str, given: Mapping[str, Any]) -> list[_Fit]:
    """The file is read once. Of a long table, each setting tries an excerpt, and the whole only if that suits it."""
    settings = registry().by_precedence(SETTINGS)
    known = set[str]().union(*map(_known, settings))
    if strays := [key for key in given if key.replace("_", "-") not in known]:
        raise unknown("parameter", strays[0], known)
    refusals: dict[str, str] = {}
    with reading(Path(file)):
        source = Source(Path(file))
        excerpt = source.excerpt(given.get("sheet"))
        fits = _surest(settings, excerpt, given, refusals)
        if excerpt is not source and fits:
            refusals.clear()
            fits = list(_confirmed(fits, source, excerpt, refusals))
        elif excerpt is not source and given:
            # A key may name a row that the excerpt lacks.
            refusals.clear()
            fits = _surest(settings, source, given, refusals)
        if unused := [key for key in given if all(key not in _own(fit.setting, given) for fit in fits)]:
            # To offer only readings that drop one of the user's keys would hide why it does not work.
            refusals.clear()
            fits = _surest([each for each in settings if unused[0] in _own(each, given)], source, given, refusals)
        fits = _with_stated(fits, source)
    has_people = any(not fit.needs_a_choice and len(fit.loaded.instance.options) > 1 for fit in fits)
    if not has_people and (key := _parameter_in(source, settings, is_read=bool(fits))):
        raise InputError(
            f"{file} gives each option's {key}; name it with `--set {key}={file}`, beside a file of people"
        )
    if not fits:
        causes = [f" As {name}: {cause}." for cause, name in sorted(refusals.items(), key=_progress)[:3]]
        raise InputError(f"no setting suits {file}; `mechcheck list SETTING` shows a sample file." + "".join(causes))
    return fits


def _suggestion(fit: _Fit, file: str) -> dict[str, Any] | None:
    offered = (
        each
        for each in registry().offers(MECHANISMS)
        if each.setting is fit.setting and fit.mechanism in ("", each.name)
    )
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
        if fit.loaded.read.account is not None:
            flags = shlex.join(fit.suggestion.flags) if fit.needs_a_choice else ""
            ways.setdefault(tuple(fit.loaded.read.account.roles), []).append(f"{fit.setting.name} {flags}".strip())
    return [
        TableBlock(["column", "role" if len(ways) == 1 else f"role in {', '.join(readers)}"], roles, len(roles) <= 100)
        for roles, readers in ways.items()
    ]


def suggest(file: str, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Block]]:
    """The listing as JSON and as blocks."""
    fits = _suitable(file, given)
    goals: dict[str, list[dict[str, Any]]] = {}
    for fit in fits:
        if suggestion := _suggestion(fit, file):
            goal = fit.setting.goal if isinstance(fit.setting, Tabular) else ""
            others = goals.setdefault(goal or fit.setting.name, [])
            if all(other["command"] != suggestion["command"] for other in others):
                others.append(suggestion)
    if not goals:
        raise InputError(f"{file} can be read as {fits[0].setting.name}, but no installed mechanism takes it")
    first = fits[0].loaded.read
    blocks: list[Block] = [Line(f"Read {file}: {first.summary}."), *_roles(fits)]
    for goal, suggestions in goals.items():
        blocks.append(Heading(f"To {goal}"))
        for each in suggestions:
            blocks += [Line(each["does"]), Command(each["command"])]
            blocks += [Line(f"Warning: {warning}.", "known") for warning in each["warnings"]]
    columns = [{"label": label, "role": role} for label, role in first.account.roles] if first.account else []
    return {"file": file, "columns": columns, "goals": goals}, blocks
