"""The functions of `mechcheck` that start work. They import lazily, so that `import mechcheck` stays quick."""

import inspect
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from mechcheck._api.results import Result, Results
from mechcheck._api.targets import NameOrPath, find_all, find_either, find_mechanism
from mechcheck._base.errors import InputError, suggests_keywords
from mechcheck._base.numbers import Number
from mechcheck._io.documents import build_checked, dumps, instance_document
from mechcheck._judge.property import Property
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.restrictions import MayReport
from mechcheck._model.setting import Setting

if TYPE_CHECKING:
    from mechcheck._api.measures import Measures
    from mechcheck._api.proofs import Proof

Amount: TypeAlias = Number | Decimal | str
"""A number, or its text, such as "3/2"."""


def _given(**options: object) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _as_name(given: Mechanism | NameOrPath) -> Mechanism | str:
    return os.fspath(given) if isinstance(given, os.PathLike) else given


def _setting_of(given: Setting | Mechanism | str) -> Setting:
    found = find_either(given)
    return found.setting if isinstance(found, Mechanism) else found


@suggests_keywords("option")
def audit(
    mechanism: Mechanism | NameOrPath,
    property: str | Property | Claim = "truthful",
    *,
    instance: Any = None,
    agent: str | int | None = None,
    set: Mapping[str, Any] | None = None,
    size: Mapping[str, int] | None = None,
    domain: str | Iterable[str] | None = None,
    method: str | None = None,
    ratio: Amount | None = None,
    among: str | Property | Iterable[str | Property] = (),
    epsilon: Amount | None = None,
    may_report: MayReport | None = None,
    require: Literal["verified"] | None = None,
    keep_going: bool = False,
    cases: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    cluster: str | None = None,
    executor: Executor | None = None,
) -> Result:
    """Hunt for a violation of a property: over the mechanism's domain, or on one instance.

    The keywords are the command line's options:

    - `instance` is what `load` or `instance` gives, a file's path, or a pandas DataFrame. `agent` names the one
      person in it whose misreports are searched.
    - `set` fixes parameters, or says how to read the instance. `size` bounds the space, as in `{"agents": 3}`, and
      `domain` names a restriction of it.
    - `method` is "enumeration", "sampling" or "symbolic". By default each is tried where it serves.
    - `ratio`, `among`, `epsilon`, `may_report` and `require` are as in `claim`.
    - `keep_going` searches on past inputs on which the mechanism raises.
    - `cases` is the budget, `seconds` a cap on the time, and `seed` the seed of all that is random.
    - `jobs` is a number of processes, `cluster` the address of a Dask scheduler, and `executor` any other place
      to run the work.
    """
    from mechcheck._api import judging

    options = _given(set=set, size=size, domain=domain, method=method, keep_going=keep_going, cases=cases)
    options |= _given(ratio=ratio, among=among, epsilon=epsilon, may_report=may_report, require=require)
    options |= _given(seconds=seconds, seed=seed, jobs=jobs, cluster=cluster, executor=executor)
    return judging.audit(_as_name(mechanism), property, instance, agent, options)


@suggests_keywords("option")
def check(
    *targets: Mechanism | Setting | NameOrPath,
    properties: str | Property | Claim | Iterable[str | Property | Claim] | None = (),
    set: Mapping[str, Any] | None = None,
    size: Mapping[str, int] | None = None,
    domain: str | Iterable[str] | None = None,
    method: str | None = None,
    ratio: Amount | None = None,
    among: str | Property | Iterable[str | Property] = (),
    epsilon: Amount | None = None,
    may_report: MayReport | None = None,
    require: Literal["verified"] | None = None,
    keep_going: bool = False,
    cases: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    cluster: str | None = None,
    executor: Executor | None = None,
) -> Results:
    """Judge the contract and every claim of some mechanisms, or else these `properties` of each.

    A target is a mechanism, a setting, a .py file, a module or a folder, and none means all that is installed.
    The other keywords are those of `audit`.
    """
    from mechcheck._api import judging

    options = _given(set=set, size=size, domain=domain, method=method, keep_going=keep_going, cases=cases)
    options |= _given(ratio=ratio, among=among, epsilon=epsilon, may_report=may_report, require=require)
    options |= _given(seconds=seconds, seed=seed, jobs=jobs, cluster=cluster, executor=executor)
    asked = [properties] if isinstance(properties, str | Property | Claim) else list(properties or ())
    return judging.check(targets, asked, None, options)


def replay(result: Any, mechanism: Mechanism | str | None = None, *, seconds: float | None = None) -> list[Result]:
    """Judge again the witness of a result, of several, or of a saved file; with `mechanism`, on that one instead.

    A saved file names the Python file to load, so replay only what you trust.
    """
    from mechcheck._api import judging

    return judging.replay(result, mechanism, {"seconds": seconds})


@suggests_keywords("option")
def prove(
    setting: Setting | Mechanism | str,
    *properties: str | Property | Claim,
    set: Mapping[str, Any] | None = None,
    size: Mapping[str, int] | None = None,
    domain: str | Iterable[str] | None = None,
    lotteries: bool = False,
    ratio: Amount | None = None,
    allocation_of: Mechanism | NameOrPath | None = None,
    may_report: MayReport | None = None,
    seconds: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    cluster: str | None = None,
    executor: Executor | None = None,
) -> "Proof":
    """Ask whether any mechanism of a setting has all these properties. One that does is the answer's `.mechanism`.

    With `lotteries` it may draw its outcome by chance. `allocation_of` keeps that mechanism's allocation, so that only
    the payments are chosen. The other keywords are those of `audit`.
    """
    from mechcheck._api import proofs

    options = _given(set=set, size=size, domain=domain, lotteries=lotteries, ratio=ratio, allocation_of=allocation_of)
    options |= _given(may_report=may_report)
    options |= _given(seconds=seconds, seed=seed, jobs=jobs, cluster=cluster, executor=executor)
    return proofs.prove(setting, properties, None, options)


@suggests_keywords("option")
def design(
    setting: Setting | Mechanism | str,
    *properties: str | Property | Claim,
    goal: str,
    set: Mapping[str, Any] | None = None,
    size: Mapping[str, int] | None = None,
    domain: str | Iterable[str] | None = None,
    lotteries: bool = False,
    ratio: Amount | None = None,
    allocation_of: Mechanism | NameOrPath | None = None,
    may_report: MayReport | None = None,
    seconds: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    cluster: str | None = None,
    executor: Executor | None = None,
) -> "Proof":
    """Find the best mechanism with these properties. It is the answer's `.mechanism`, and reaches its `.exact_value`.

    `goal` is "revenue" or "welfare", in expectation under the prior, or the worst-case "ratio". The other keywords
    are those of `prove`.
    """
    from mechcheck._api import proofs

    options = _given(set=set, size=size, domain=domain, lotteries=lotteries, ratio=ratio, allocation_of=allocation_of)
    options |= _given(may_report=may_report)
    options |= _given(seconds=seconds, seed=seed, jobs=jobs, cluster=cluster, executor=executor)
    return proofs.prove(setting, properties, str(goal), options)


@suggests_keywords("option of measure")
def measure(
    *mechanisms: Mechanism | Setting | NameOrPath,
    set: Mapping[str, Any] | None = None,
    size: Mapping[str, int] | None = None,
    domain: str | Iterable[str] | None = None,
    may_report: MayReport | None = None,
    worst_case: bool = False,
    cases: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    cluster: str | None = None,
    executor: Executor | None = None,
) -> "Measures":
    """Welfare, revenue and regret of some mechanisms, on the same profiles of their setting's prior.

    With `worst_case`, each gets its worst `ratio` to the best score instead, over every size up to `size`.
    `cases` is the most profiles to take. The other keywords are those of `audit`.
    """
    from mechcheck._api import measures

    options = _given(set=set, size=size, domain=domain, cases=cases)
    options |= _given(may_report=may_report)
    options |= _given(seconds=seconds, seed=seed, jobs=jobs, cluster=cluster, executor=executor)
    return measures.measure(mechanisms, options, worst_case)


def load(mechanism: Mechanism | Setting | str, path: Any, /, **parameters: Any) -> Any:
    """Read an instance for a mechanism or a setting, from the file at a path or from a pandas DataFrame.

    The keywords are those of `--set`. With `group=COLUMN`, it returns a dict from each label in that column to its
    instance, which `audit` and `run` take as they take one.
    """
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


def run(
    mechanism: Mechanism | str, instance: Any, *, seconds: float | None = None, set: Mapping[str, Any] | None = None
) -> Any:
    """Run a mechanism in this process. The outcome has the keys that `mechcheck run --json` gives.

    It takes an instance, or a witness's `instance` or `input`; or a path or a pandas DataFrame, which is read with the
    keys in `set`. For a log, as under `set={"group": COLUMN}`, it returns a dict from each label to its outcome.
    """
    from mechcheck._api import loading

    return loading.run(find_mechanism(mechanism), instance, seconds, set or {})


def find_mechanisms(*targets: Mechanism | Setting | NameOrPath) -> list[Mechanism]:
    """The mechanisms that names, settings, files, modules and folders stand for. No target means all installed."""
    return find_all(targets)


def check_claims(claims: Iterable[tuple[Mechanism, Claim]], **options: Any) -> list[Result]:
    """Judge claims as `mechcheck check` does. The options are those of `mechcheck.audit`."""
    from mechcheck._api import judging

    return judging.check_claims(claims, options)


def explain(result: Result) -> str:
    """A result as the terminal tells it."""
    return f"{result}\n"
