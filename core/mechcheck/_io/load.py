"""From a file to an instance and its warnings; or to a refusal, with the readings that have been tried and do work."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from mechcheck._base.collector import collector_paused
from mechcheck._base.errors import InputError
from mechcheck._io import documents
from mechcheck._io.attempt import Attempt, attempt, untried
from mechcheck._io.parameters import checked_parameters
from mechcheck._io.stated import other_rule
from mechcheck._io.suggestions import Suggester
from mechcheck._model.instance import Instance
from mechcheck._model.logs import Groups
from mechcheck._model.setting import Setting
from mechcheck._tables.doubts import Doubt
from mechcheck._tables.keys import Unclear, located
from mechcheck._tables.limits import read_bytes
from mechcheck._tables.source import Source, path_of
from mechcheck._tables.text import decode

_MOST_TRIED = 6
"""Each offer is tried on the whole file, so only the first few warnings make any."""


@attrs.frozen
class Loaded:
    """A reading of a file, and its warnings. What `doubts` offer has been tried."""

    read: Attempt
    doubts: list[Doubt]
    outcome_checks: Sequence[Callable[[Any], str | None]] = ()

    @property
    def instance(self) -> Instance:
        return self.read.instance

    @property
    def content(self) -> Instance | Groups:
        return self.instance if self.read.groups is None else self.read.groups

    @property
    def warnings(self) -> list[str]:
        return list(map(str, self.doubts))

    def warnings_on(self, outcomes: Iterable[Any]) -> list[str]:
        """What the file gives reason to say of a run's outcomes, as their JSON has them. A log has several."""
        documents = [outcome for outcome in outcomes if isinstance(outcome, Mapping)]
        firsts = (next(filter(None, map(check, documents)), None) for check in self.outcome_checks)
        return list(filter(None, firsts))


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Puts the file's name before any error."""
    try:
        with collector_paused():
            yield
    except InputError as error:
        raise located(str(path), error) from error


def read_document(path: Path) -> dict[str, Any]:
    with reading(path):
        return documents.parse(decode(read_bytes(path), []))


def _tried(suggester: Suggester, doubt: Doubt) -> Doubt:
    strict = attrs.evolve(suggester, told=set(suggester.told) - {doubt.cause})
    return attrs.evolve(doubt, offers=strict.working(doubt.offers))


def _of_outcome(suggester: Suggester, doubt: Doubt, outcome: Any) -> str | None:
    return str(_tried(suggester, doubt)) if doubt.if_outcome and doubt.if_outcome(outcome) else None


def _better_readings(suggester: Suggester, read: Attempt, listing: bool) -> Iterator[Doubt]:
    """Doubts that arise only if another reading works: of another sheet, as a log, or by a log's bids alone."""
    if read.other_sheets and (read.signs or not read.suits) and (sheets := suggester.better_sheets()):
        if doubts := read.signs or [doubt for doubt in read.doubts if doubt.offers]:
            raise Unclear(f"another sheet fits better than the first, in which {doubts[0].cause}", sheets)
        yield Doubt("the first sheet with a table is read, but another may fit better", sheets)
    if read.account is None:
        return
    if read.account.repeats_names and (logs := suggester.as_logs(not listing)):
        yield Doubt("names are repeated as in a log, but it is read as one instance", logs[:1])
    # A log of tuples, such as value and budget, cannot be read by one of them.
    if found := read.account.lone_amount:
        alone = suggester.working(untried(suggester.setting, suggester.given, found.suggestions), depth=1)
        yield from (Doubt(found.cause, [suggestion]) for suggestion in alone[:1])


def with_warnings(suggester: Suggester, read: Attempt, listing: bool) -> Loaded:
    """A reading with its warnings, whose offers are tried. Raises InputError if another sheet is plainly meant."""
    suggester = attrs.evolve(suggester, told=[sign.cause for sign in read.signs])
    doubts = list(_better_readings(suggester, read, listing))
    checks: list[Callable[[Any], str | None]] = []
    for doubt in read.doubts:
        if doubt.if_outcome is not None:
            checks.append(functools.partial(_of_outcome, suggester, doubt))
        elif sum(bool(each.offers) for each in doubts) < _MOST_TRIED:
            doubts.append(_tried(suggester, doubt))
        else:
            doubts.append(attrs.evolve(doubt, offers=()))
    if read.stated is not None and read.stated.differences is not None:
        checks.append(read.stated.differences)
    return Loaded(read, doubts, checks)


def load_instance(setting: Setting, given: Any, parameters: Mapping[str, Any], running: str | None = None) -> Loaded:
    """The reading of a file, which is given by its path, or of a data frame. `running` names a mechanism to be run."""
    checked_parameters(setting, parameters, for_table=True)
    with reading(path_of(given)):
        source = Source(given)
        suggester = Suggester(setting, source, parameters)
        try:
            read = attempt(setting, source, parameters, listing=False)
        except InputError as error:
            raise suggester.refusal(error, listing=False) from error
        loaded = with_warnings(suggester, read, listing=False)
        if loaded.read.stated and (warning := other_rule(setting, source, parameters, loaded.read.stated, running)):
            loaded.doubts.insert(0, Doubt(warning))
        return loaded
