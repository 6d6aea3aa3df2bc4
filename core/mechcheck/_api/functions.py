"""The functions of `mechcheck` that start work. They import lazily, so that `import mechcheck` stays quick."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mechcheck._judge.property import Property
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.result import Result
from mechcheck._model.setting import Setting


def _setting_of(given: Setting | Mechanism | str) -> Setting:
    from mechcheck._api.targets import find_either

    found = find_either(given)
    return found.setting if isinstance(found, Mechanism) else found


def audit(
    mechanism: Mechanism | str,
    property: str | Property | Claim = "truthful",
    *,
    instance: Instance | None = None,
    agent: str | int | None = None,
    **options: Any,
) -> Result:
    """Hunt for a violation of a property: over the mechanism's domain, or on one instance.

    The options are the command line's: `set`, `size`, `domain`, `cases`, `seconds`, `seed`, `jobs` and
    `cluster`; and `executor`, any `concurrent.futures.Executor`.
    """
    from mechcheck._api.targets import find_mechanism
    from mechcheck._search.driver import answer, audit_inquiry
    from mechcheck._search.questions import Options

    chosen = Options.of(options)
    return answer([audit_inquiry(find_mechanism(mechanism), property, chosen, instance, agent=agent)], chosen)[0]


def load(mechanism: Mechanism | Setting | str, path: str | os.PathLike[str], /, **parameters: Any) -> Any:
    """Read an instance for a mechanism or a setting. The keywords are those of `--set`."""
    from mechcheck._io.load import load_instance

    loaded = load_instance(_setting_of(mechanism), Path(path), parameters)
    for warning in loaded.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=2)
    return loaded.instance


def save(setting: Setting | Mechanism | str, instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance as JSON, which `load` reads back exactly."""
    from mechcheck._io.documents import dumps, instance_document
    from mechcheck._io.saving import write_whole

    write_whole(Path(path), dumps(instance_document(_setting_of(setting), instance)))


def instance(setting: Setting | Mechanism | str, /, *first: Any, **fields: Any) -> Any:
    """Build an instance from dicts or arrays. The keywords are the keys of the setting's JSON."""
    import inspect

    from mechcheck._base.errors import InputError
    from mechcheck._io.documents import build_checked

    found = _setting_of(setting)
    keys = list(inspect.signature(found.build).parameters)
    if len(first) > 1 or (first and keys[0] in fields):
        raise InputError(f"only {keys[0]!r} may be given without its name, and only once")
    return build_checked(found, dict(zip(keys, first, strict=False)) | fields)


def run(mechanism: Mechanism | str, instance: Instance, *, seconds: float | None = None) -> Any:
    """Run a mechanism in this process. The outcome has the keys that `mechcheck run --json` gives."""
    from mechcheck._api.targets import find_mechanism
    from mechcheck._search.running import outcome_of

    return outcome_of(find_mechanism(mechanism), instance, seconds)


def find_mechanisms(*targets: Mechanism | Setting | str) -> list[Mechanism]:
    """The mechanisms that names, settings and .py files stand for. No target means every installed one."""
    from mechcheck._api.targets import find_all

    return find_all(targets)


def check_claims(claims: Iterable[tuple[Mechanism, Claim]], **options: Any) -> list[Result]:
    """Judge claims as `mechcheck check` does. The options are those of `mechcheck.audit`."""
    from mechcheck._search.driver import answer, claim_inquiries
    from mechcheck._search.questions import Options

    chosen = Options.of(options)
    return answer(claim_inquiries(claims, chosen), chosen)


def explain(result: Result) -> str:
    """A result as the terminal tells it."""
    from mechcheck._report.results import result_blocks
    from mechcheck._report.terminal import as_text

    return as_text(result_blocks(result))
