"""The functions of `mechcheck` that start work. They import lazily, so that `import mechcheck` stays quick."""

import inspect
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mechcheck._api.results import Result, Results
from mechcheck._api.targets import find_all, find_either, find_mechanism
from mechcheck._base.errors import InputError
from mechcheck._io.documents import as_instance, build_checked, dumps, instance_document
from mechcheck._judge.property import Property
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.setting import Setting

if TYPE_CHECKING:
    from mechcheck._api.measures import Measures
    from mechcheck._api.proofs import Proof


def _setting_of(given: Setting | Mechanism | str) -> Setting:

    found = find_either(given)
    return found.setting if isinstance(found, Mechanism) else found


def audit(
    mechanism: Mechanism | str,
    property: str | Property | Claim = "truthful",
    *,
    instance: Any = None,
    agent: str | int | None = None,
    **options: Any,
) -> Result:
    """Hunt for a violation of a property: over the mechanism's domain, or on one instance.

    The options are the command line's: `set`, `size`, `domain`, `cases`, `seconds`, `seed`, `jobs`, `cluster`,
    `method`, `epsilon`, `ratio`, `among` and `keep_going`; and `executor`, any `concurrent.futures.Executor`.
    """
    from mechcheck._api import judging

    return judging.audit(mechanism, property, instance, agent, options)


def check(*targets: Mechanism | Setting | str, properties: Any = (), **options: Any) -> Results:
    """Judge the contract and every claim of some mechanisms, or else these `properties` of each.

    A target is a mechanism, a setting or a .py file, and none means all. The options are those of `audit`.
    """
    from mechcheck._api import judging

    asked = [properties] if isinstance(properties, str | Property | Claim) else list(properties or ())
    return judging.check(targets, asked, None, options)


def replay(result: Any, mechanism: Mechanism | str | None = None, *, seconds: float | None = None) -> list[Result]:
    """Judge again the witness of a result, of several, or of a saved file; with `mechanism`, on that one instead.

    A saved file names the Python file to load, so replay only what you trust.
    """
    from mechcheck._api import judging

    return judging.replay(result, mechanism, {"seconds": seconds})


def prove(setting: Setting | Mechanism | str, *properties: str | Property | Claim, **options: Any) -> "Proof":
    """Ask whether any mechanism of a setting has all these properties. One that does is the answer's `.mechanism`.

    The options are the command line's: `set`, `size`, `domain`, `lotteries`, `ratio`, `allocation_of`, `seconds`,
    `seed`, `jobs` and `cluster`; and `executor`.
    """
    from mechcheck._api import proofs

    return proofs.prove(setting, properties, None, options)


def design(
    setting: Setting | Mechanism | str, *properties: str | Property | Claim, goal: str, **options: Any
) -> "Proof":
    """Find the best mechanism with these properties. It is the answer's `.mechanism`, and reaches its `.exact_value`.

    `goal` is "revenue" or "welfare", in expectation under the prior, or the worst-case "ratio". The options are
    those of `prove`.
    """
    from mechcheck._api import proofs

    return proofs.prove(setting, properties, str(goal), options)


def measure(*mechanisms: Mechanism | Setting | str, **options: Any) -> "Measures":
    """Welfare, revenue and regret of some mechanisms, on the same profiles of their setting's prior.

    The options are the command line's: `set`, `size`, `domain`, `cases` (the number of profiles), `seconds`, `seed`,
    `jobs` and `cluster`; and `executor`.
    """
    from mechcheck._api import measures

    return measures.measure(mechanisms, options)


def load(mechanism: Mechanism | Setting | str, path: str | os.PathLike[str], /, **parameters: Any) -> Any:
    """Read an instance for a mechanism or a setting. The keywords are those of `--set`."""
    from mechcheck._api import loading

    return loading.load(_setting_of(mechanism), path, parameters)


def save(setting: Setting | Mechanism | str, instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance as JSON, which `load` reads back exactly."""
    from mechcheck._io.saving import write_whole

    write_whole(Path(path), dumps(instance_document(_setting_of(setting), instance)))


def instance(setting: Setting | Mechanism | str, /, *first: Any, **fields: Any) -> Any:
    """Build an instance from dicts or arrays. The keywords are the keys of the setting's JSON."""

    found = _setting_of(setting)
    keys = list(inspect.signature(found.build).parameters)
    if len(first) > 1 or (first and keys[0] in fields):
        raise InputError(f"only {keys[0]!r} may be given without its name, and only once")
    return build_checked(found, dict(zip(keys, first, strict=False)) | fields)


def run(mechanism: Mechanism | str, instance: Any, *, seconds: float | None = None) -> Any:
    """Run a mechanism in this process. The outcome has the keys that `mechcheck run --json` gives.

    It takes an instance, or a witness's `instance` or `input`.
    """
    from mechcheck._audits.running import outcome_of

    found = find_mechanism(mechanism)
    return outcome_of(found, as_instance(found.setting, instance), seconds)


def find_mechanisms(*targets: Mechanism | Setting | str) -> list[Mechanism]:
    """The mechanisms that names, settings and .py files stand for. No target means every installed one."""

    return find_all(targets)


def check_claims(claims: Iterable[tuple[Mechanism, Claim]], **options: Any) -> list[Result]:
    """Judge claims as `mechcheck check` does. The options are those of `mechcheck.audit`."""
    from mechcheck._api import judging

    return judging.check_claims(claims, options)


def explain(result: Result) -> str:
    """A result as the terminal tells it."""
    return f"{result}\n"
