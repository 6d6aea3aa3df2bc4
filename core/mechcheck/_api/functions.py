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
    """Search for a case in which a mechanism violates a property.

    Without `instance`, the search covers the instances that the mechanism's setting can generate. With `instance`, it
    takes the reports of that instance as the true types, and searches there alone.

    The other functions share most of these keywords, and the command line has an option for each. Every keyword is
    typed, so an editor completes it and mypy checks it.

    Args:
        mechanism: A `Mechanism`, or a target that names one, such as `"borda"` or `"rules.py:my_rule"`.
        property: What to check. Give a property's name, a checker, an axiom, a `Property`, or a claim from `claim`. The
            default is `"truthful"`.
        instance: One instance to audit, or a dict of them as `load` returns for a log. It may also be a file's path or
            a pandas `DataFrame`, which is read with the keys in `set`. By default, instances are generated.
        agent: With `instance`, the name of the one agent whose misreports are searched. By default, every agent's are.
        set: A mapping that fixes parameters of the setting, as in `{"reserve": 2}`, or that says how to read a file.
            `mechcheck list NAME` gives the keys. By default, the search varies the parameters.
        size: A mapping that bounds the search, as in `{"agents": 3}`. Every size up to the bounds is searched, and a
            key that you leave out keeps a small default. Without `instance`, a built-in setting is `verified` only
            with `size`.
        domain: The name of one of the setting's domains, or several names. The search stays inside them, and inside the
            mechanism's own domain. By default, it uses the domain in which the mechanism claims the property.
        method: `"enumeration"`, `"sampling"` or `"symbolic"`, to use that method alone. By default, each is tried where
            it applies.
        ratio: For `approximate`, the factor within which the score must be of the best. It is 1 or more, and may be
            text such as `"3/2"`. By default, it is the ratio that the mechanism claims.
        among: For `optimal` and `approximate`, one or more properties. Only the outcomes that have them all count as
            rivals. By default, the mechanism's claim decides, or else every feasible outcome counts.
        epsilon: Gains of up to this much utility do not count. By default, it is the claim's `epsilon`, or else 0.
        may_report: Which misreports are open, in any form that `setting` takes. It replaces the claim's rule, and the
            setting's rule still holds. By default, only those two rules limit the misreports.
        require: With `"verified"`, a verdict of `unrefuted` counts as a failure. Nothing is raised: the result's
            `shortfall` gives the reason. By default, only the claim's own `require` applies.
        keep_going: With `True`, the search goes on past inputs on which the mechanism raises, and lists them in the
            result's `crashes`. By default, the first crash ends the search with the verdict `error`.
        cases: The budget of the search, in calls of the mechanism. The default is 100,000, or ten times the `cases`
            that the mechanism declares. It is less where each case is costly to judge.
        seconds: A cap on the time, 300 by default. A result says so if the cap cut its search short.
        seed: The seed of every random choice, 0 by default. The same seed gives the same result on any number of
            workers.
        jobs: The number of worker processes. The default is 1.
        cluster: The address of a Dask scheduler on which to run the work. By default, the work runs on this machine.
        executor: A `concurrent.futures.Executor` on which to run the work. By default, mechcheck starts its own
            workers.

    Returns:
        A `Result`. Its `verdict` is `"refuted"`, `"verified"`, `"unrefuted"` or `"error"`.

    Raises:
        InputError: If an argument is wrong, or the property does not apply to the setting. A misspelt keyword raises it
            too, and the message gives the nearest keyword.

    Example:
        >>> import mechcheck as mc
        >>> road = mc.setting(agents=2, types=range(5), utility=lambda agent, home, site: -abs(home - site))
        >>> @mc.mechanism(road)
        ... def mean(homes):
        ...     return sum(homes) / 2
        >>> mc.audit(mean, "truthful").verdict
        'refuted'
        >>> mc.audit(mean, "truthful", epsilon=1).verdict
        'verified'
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
    """Judge every claim of some mechanisms, as the command `mechcheck check` does.

    Each mechanism is also tested against the contract: it must give the same answer twice, and leave its input
    unchanged. Its outcomes must be feasible too, if the setting says which are.

    Args:
        *targets: What to check. A target is a mechanism, a setting, an installed name, a `.py` file, a module or a
            folder. A path may be a `pathlib.Path`. With no target, every installed mechanism is checked.
        properties: One or more properties to judge for each mechanism, in place of its claims and the contract. By
            default, the claims are judged.
        set, size, domain, method: As in `audit`.
        ratio, among: As in `audit`. They apply to `properties`, and not to the mechanisms' own claims.
        epsilon, may_report: As in `audit`. It is given to each claim that can take it.
        require: As in `audit`. The contract and the claims that are known to be false are exempt.
        keep_going: As in `audit`.
        cases: The budget of each claim. The default is 30,000, or the `cases` that the mechanism declares. It is less
            where each case is costly to judge.
        seconds: A cap on the time of each claim, 300 by default.
        seed, cluster, executor: As in `audit`.
        jobs: As in `audit`. With no target, several cores are used by default.

    Returns:
        A sequence with a `Result` for each claim. It prints as a table, and has these attributes too.

        - `save(path)` writes all the results, as `Result.save` writes one.
        - `not_applicable` lists the properties that did not apply. Each entry is a dict with the keys `mechanism`,
          `setting`, `property` and `reason`.
        - `setting_faults` maps the name of a setting to the ways in which it breaks its own contract.
        - `broken_plugins` maps the name of each plugin that failed to the cause.

    Example:
        >>> import mechcheck as mc
        >>> road = mc.setting(agents=3, types=range(3), utility=lambda agent, home, site: -abs(home - site))
        >>> @mc.mechanism(road)
        ... def median(homes):
        ...     return sorted(homes)[1]
        >>> [(each.property, each.verdict) for each in mc.check(median, properties=["truthful", "anonymous"])]
        [('truthful', 'verified'), ('anonymous', 'verified')]
    """
    from mechcheck._api import judging

    options = _given(set=set, size=size, domain=domain, method=method, keep_going=keep_going, cases=cases)
    options |= _given(ratio=ratio, among=among, epsilon=epsilon, may_report=may_report, require=require)
    options |= _given(seconds=seconds, seed=seed, jobs=jobs, cluster=cluster, executor=executor)
    asked = [properties] if isinstance(properties, str | Property | Claim) else list(properties or ())
    return judging.check(targets, asked, None, options)


def replay(result: Any, mechanism: Mechanism | str | None = None, *, seconds: float | None = None) -> list[Result]:
    """Judge witnesses again, without a new search.

    Use it to confirm a witness, or to see whether a change to the mechanism has mended the flaw. A saved file names the
    Python code to load, so replay only files that you trust.

    Args:
        result: A `Result`, a list of results, or the path of a JSON file of results.
        mechanism: Another mechanism on which to try the witnesses. By default, each is tried on the mechanism that it
            refuted.
        seconds: A cap on the time, 300 by default.

    Returns:
        A list with a `Result` for each witness. Its verdict is `"refuted"` if the witness still stands.

    Raises:
        InputError: If there is no witness to replay.

    Example:
        >>> import mechcheck as mc
        >>> road = mc.setting(agents=2, types=range(5), utility=lambda agent, home, site: -abs(home - site))
        >>> @mc.mechanism(road)
        ... def mean(homes):
        ...     return sum(homes) / 2
        >>> [each.verdict for each in mc.replay(mc.audit(mean))]
        ['refuted']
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
    """Ask whether any mechanism of a setting has all of some properties.

    The answer holds for the stated size and domain only. Most questions need the `prove` extra.

    Args:
        setting: A setting, its name, or a mechanism that stands for its setting. A setting that you made with `setting`
            needs `outcomes`.
        *properties: The properties, as names, checkers, axioms or claims. Of a claim's details, only `may_report` and a
            `ratio` that is a number are allowed.
        set, domain, may_report: As in `audit`.
        size: The size of the question, as in `{"agents": 2}`. A key that you leave out has the setting's default.
        lotteries: With `True`, the mechanism may draw its outcome by chance. By default, it must be deterministic.
        ratio: The ratio for the property `approximate`, which needs one.
        allocation_of: A mechanism whose allocation is kept, so that only the payments are chosen. By default, the
            allocation is chosen too.
        seconds, seed, jobs, cluster, executor: As in `audit`.

    Returns:
        An answer with the keys of its JSON as attributes. It prints as the command does, and it refuses `bool()`. These
        attributes are the most useful.

        - `answer` is `"possible"`, `"impossible"` or `"unknown"`. If it is unknown, `reason` says why.
        - `certified` says whether the answer was checked in exact arithmetic.
        - `mechanism` is a `Mechanism` that has the properties, or `None` if none was found.
        - `rests_on` lists the assumptions of the answer.
        - `save(path)` writes the answer, as `Result.save` does.

    Example:
        No truthful rule always puts a facility where the farther of two agents is as near as possible.

        >>> import mechcheck as mc
        >>> street = mc.setting(
        ...     agents=2,
        ...     types=[0, 2, 4],
        ...     utility=lambda agent, home, site: -abs(home - site),
        ...     outcomes=range(5),
        ...     minimize=lambda homes, site: max(abs(home - site) for home in homes),
        ... )
        >>> mc.prove(street, "truthful", "optimal").answer
        'impossible'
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
    """Find the best mechanism that has some properties.

    It asks the question of `prove`, and picks the best of the mechanisms that answer it.

    Args:
        setting: As in `prove`.
        *properties: As in `prove`.
        goal: What to optimise. It has no default.

            - `"revenue"` is the expected total of the payments, under the setting's prior.
            - `"welfare"` is the expected score, which by default is the agents' total utility before any payments.
            - `"ratio"` is the worst ratio between the mechanism's score and the best score.
        set, size, domain, lotteries, ratio, allocation_of, may_report: As in `prove`.
        seconds, seed, jobs, cluster, executor: As in `audit`.

    Returns:
        An answer like that of `prove`, whose `mechanism` is the best one. It has three more attributes, and each may be
        `None`.

        - `exact_value` is the value of the goal that the mechanism reaches, as a fraction.
        - `value` is the same as a float.
        - `bound` is a value that no mechanism can beat.

    Example:
        A buyer's value is 1, 2 or 3, with equal chances. The best price is 2.

        >>> import mechcheck as mc
        >>> sale = mc.setting(agents=1, types=[1, 2, 3], value=lambda agent, value, sold: value * sold, outcomes=[0, 1])
        >>> mc.design(sale, "truthful", "individually-rational", goal="revenue").exact_value
        Fraction(4, 3)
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
    """Compare the welfare, revenue and regret of some mechanisms.

    All the mechanisms run on the same profiles, which come from their setting's prior. An agent's regret is the most
    that she could gain by a misreport.

    Args:
        *mechanisms: One or more mechanisms of the same setting. Any target that `check` takes will do.
        set, domain, may_report: As in `audit`.
        size: The one size at which to measure, as in `{"agents": 2}`. A key that you leave out has the setting's
            default. With `worst_case`, every size up to this one is covered.
        worst_case: With `True`, each mechanism gets the worst ratio between its score and the best score. By default,
            it gets averages.
        cases: The most profiles to take. If the prior has no more, the figures are exact. By default, a small prior is
            taken whole, and a large one gets a sample of 1,000.
        seconds: A cap on the time of the whole call, 300 by default.
        seed, jobs, cluster, executor: As in `audit`.

    Returns:
        An answer with the keys of its JSON as attributes. It prints as a table, and has `save(path)`. Its `measures` is
        a list with an entry for each mechanism, and these are an entry's most useful attributes.

        - `welfare`, `revenue`, `regret` and `manipulable_share` each have a `mean`, and the ends `low` and `high` of a
          95% interval. A figure that does not apply is `None`.
        - `exact` says whether the figures cover the whole prior.
        - `largest_gain` is the largest gain from a misreport, and `witness` shows it.
        - `ratio` is given with `worst_case`. The worst ratio lies between its `low` and its `high`, which is `None` if
          no upper bound was proved.

    Example:
        >>> import mechcheck as mc
        >>> first, second = mc.measure("first-price", "second-price", size={"agents": 2, "values": 3}).measures
        >>> first.regret.mean > 0, second.regret.mean
        (True, 0.0)
    """
    from mechcheck._api import measures

    options = _given(set=set, size=size, domain=domain, cases=cases)
    options |= _given(may_report=may_report)
    options |= _given(seconds=seconds, seed=seed, jobs=jobs, cluster=cluster, executor=executor)
    return measures.measure(mechanisms, options, worst_case)


def load(mechanism: Mechanism | Setting | str, path: Any, /, **parameters: Any) -> Any:
    """Read an instance from a file or from a pandas `DataFrame`.

    Where the reading is in doubt, it warns through Python's `warnings`.

    Args:
        mechanism: The mechanism or the setting that the instance is for, or its name.
        path: The path of any file that `mechcheck run` reads, or a `DataFrame`.
        **parameters: The keys that the option `--set` takes, which `mechcheck list NAME` gives. With `group=COLUMN`,
            the file is a log, which holds one instance for each label in that column.

    Returns:
        The instance. For a log, it is a dict from each label to its instance. `audit` and `run` take either.

    Raises:
        InputError: If the file cannot be read as an instance of the setting.

    Example:
        >>> import pandas as pd
        >>> import mechcheck as mc
        >>> bids = pd.DataFrame({"name": ["Ana", "Bo"], "bid": [5, 3]})
        >>> mc.load("second-price", bids).agents
        ('Ana', 'Bo')
    """
    from mechcheck._api import loading

    return loading.load(_setting_of(mechanism), path, parameters)


def save(setting: Setting | Mechanism | str, instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance to a JSON file, from which `load` reads it back exactly.

    Args:
        setting: The instance's setting, or one of its mechanisms, or the name of either.
        instance: The instance, as `instance` or `load` returns it.
        path: The file to write. If it exists, it is replaced.

    Example:
        >>> import pathlib, tempfile
        >>> import mechcheck as mc
        >>> election = mc.instance("voting", ballots=[["A", "B"], ["B", "A"]])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "election.json")
        ...     mc.save("voting", election, path)
        ...     mc.load("voting", path) == election
        True
    """
    from mechcheck._io.saving import write_whole

    write_whole(Path(path), dumps(instance_document(_setting_of(setting), instance)))


def instance(setting: Setting | Mechanism | str, /, *first: Any, **fields: Any) -> Any:
    """Build an instance of a setting from Python data, such as dicts, lists or arrays.

    Args:
        setting: A setting, or one of its mechanisms, or the name of either.
        *first: The value of the setting's first key, such as `ballots` in `voting`. Only that key may be given without
            its name.
        **fields: The keys of the instance's JSON. For a setting that you made with `setting`, they are `types`, one key
            for each parameter, and optionally the names of the `agents`.

    Returns:
        The instance, which `run`, `audit` and `save` take.

    Raises:
        InputError: If a key is unknown or missing, or a value is not allowed.

    Example:
        >>> import mechcheck as mc
        >>> election = mc.instance("voting", ballots={"Ana": ["A", "B"], "Bo": ["B", "A"]})
        >>> election.agents, election.options
        (('Ana', 'Bo'), ('A', 'B'))
    """

    found = _setting_of(setting)
    keys = list(inspect.signature(found.build).parameters)
    if len(first) > 1 or (first and keys[0] in fields):
        raise InputError(f"only {keys[0]!r} may be given without its name, and only once")
    return build_checked(found, dict(zip(keys, first, strict=False)) | fields)


def run(
    mechanism: Mechanism | str, instance: Any, *, seconds: float | None = None, set: Mapping[str, Any] | None = None
) -> Any:
    """Run a mechanism on an instance, and return its outcome.

    The mechanism runs in your own process, with no cap on its memory.

    Args:
        mechanism: A `Mechanism`, or a target that names one.
        instance: An instance, or a log as `load` returns it. From a witness, give `result.case.input` or
            `result.witness.instance`. A file's path or a pandas `DataFrame` is read first.
        seconds: The time that the mechanism is told it has, through `mechcheck.extend.seconds_left`. A mechanism that
            does not ask is not stopped. By default, there is no limit.
        set: A mapping of the keys with which a path or a `DataFrame` is read, as in `load`. By default, there are none.

    Returns:
        The outcome. In a built-in setting, it has the keys that `mechcheck run --json` gives. The answer may also be a
        `Lottery`, a `NoneExists` or an `Unfinished`. For a log, it is a dict from each label to its outcome.

    Example:
        >>> import mechcheck as mc
        >>> election = mc.instance("voting", ballots=[["A", "B"], ["B", "A"], ["B", "A"]])
        >>> mc.run("borda", election)["winner"]
        'B'
    """
    from mechcheck._api import loading

    return loading.run(find_mechanism(mechanism), instance, seconds, set or {})


def find_mechanisms(*targets: Mechanism | Setting | NameOrPath) -> list[Mechanism]:
    """List the mechanisms that some targets stand for, as `mechcheck.check` finds them.

    Args:
        *targets: Mechanisms, settings, installed names, `.py` files, modules or folders. With no target, every
            installed mechanism is listed.

    Returns:
        A list that holds each mechanism once.

    Example:
        >>> find_mechanisms("borda", "plurality")
        [<mechanism borda>, <mechanism plurality>]
    """
    return find_all(targets)


def check_claims(claims: Iterable[tuple[Mechanism, Claim]], **options: Any) -> list[Result]:
    """Judge the given claims, with the budget that `mechcheck.check` gives each.

    Args:
        claims: Pairs of a `Mechanism` and a `Claim`. The contract is not added.
        **options: The keywords of `mechcheck.audit`, other than `instance` and `agent`. With `witness=PATH`, there is
            no search: the witnesses in that saved file are put to the claims that they are about.

    Returns:
        A list of results.
    """
    from mechcheck._api import judging

    return judging.check_claims(claims, options)


def explain(result: Result) -> str:
    """Return the text that the terminal shows for a result. It is `str(result)` with a final newline."""
    return f"{result}\n"
