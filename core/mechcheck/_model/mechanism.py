"""Mechanisms, and what their authors claim."""

import functools
import importlib
import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, Generic, Literal, Protocol

import attrs
from typing_extensions import ParamSpec, TypeVar

from mechcheck._base.coroutines import awaiting, may_return_coroutine
from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, amount, as_number
from mechcheck._base.registry import Kind, file_name_of, find, loaded_variable_of, registry
from mechcheck._model.custom import batching_of
from mechcheck._model.restrictions import MayReport, checked_may_report
from mechcheck._model.setting import SETTINGS, Setting, Summary, domain_names, outside_domain

# With these defaults, a bare `Mechanism` is an annotation that mypy's strict mode accepts.
P = ParamSpec("P", default=...)
R = TypeVar("R", default=Any, covariant=True)


class Function(Protocol[P, R]):
    """As `Callable[P, R]`, under which mypy could not infer the type of a lambda."""

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R: ...


class Decorator(Protocol):
    """What `mechcheck.mechanism` returns."""

    def __call__(self, function: Function[P, R]) -> "Mechanism[P, R]": ...


class Claimable:
    """What a claim can be about. `Property` is its one subclass."""

    name: str


@attrs.frozen
class Claim:
    """A property that a mechanism is said to have, with the details of that claim.

    Make one with `mechcheck.claim`. Its attributes are that function's arguments, and are described there.
    """

    property: str | Claimable
    among: tuple[str | Claimable, ...] = ()
    ratio: Number | Callable[..., Number] | None = None
    domain: str | tuple[str, ...] | None = None
    source: str = ""
    refuted: bool | str = False
    epsilon: Number | None = None
    require: Literal["verified"] | None = None
    may_report: MayReport | None = None


def _several(items: Any) -> tuple[Any, ...]:
    return tuple(items) if isinstance(items, Iterable) and not isinstance(items, str) else (items,)


def checked_requirement(given: object) -> Literal["verified"] | None:
    """The value of a `require`. Raises InputError unless it is "verified" or None."""
    if given is None:
        return None
    if not isinstance(given, str) or given != "verified":
        raise InputError(f"require is {given!r}, but the only verdict that can be required is 'verified'")
    return "verified"


def claim(
    property: str | Claimable,
    *,
    among: str | Claimable | Iterable[str | Claimable] = (),
    ratio: Number | Callable[..., Number] | None = None,
    domain: str | Iterable[str] | None = None,
    source: str = "",
    refuted: bool | str = False,
    epsilon: Number | None = None,
    require: Literal["verified"] | None = None,
    may_report: MayReport | None = None,
) -> Claim:
    """State a claim that has details, such as a ratio or a domain.

    A claim without details needs no call: put the property's name in the `claims` of `mechanism`.

    Args:
        property: A property's name, a checker, an axiom or a `Property`.
        among: For `optimal` and `approximate`, one or more properties. Only the outcomes that have them all count as
            rivals. By default, every feasible outcome counts.
        ratio: For `approximate`, which needs it, the factor within which the score is of the best. It is a number of 1
            or more, or a function from the mechanism's input to such a number.
        domain: The name of a domain in which the claim holds, or several names. By default, it holds in the whole of
            the mechanism's domain.
        source: Where the claim comes from, such as a theorem of a paper. Results quote it. By default, it is empty.
        refuted: `True`, or the reason as text, for a claim that is known to be false. `check` then fails unless it
            finds a witness. The default is `False`.
        epsilon: Gains of up to this much utility do not count. By default, every gain counts.
        require: With `"verified"`, the claim fails if it is only `unrefuted`. An audit of one instance is exempt. By
            default, `unrefuted` passes.
        may_report: Which misreports are open, in any form that `setting` takes. The setting's own rule still holds. By
            default, only that rule limits them.

    Returns:
        A `Claim`, which `mechanism`, `audit` and `check` take.

    Example:
        >>> import mechcheck as mc
        >>> road = mc.setting(agents=2, types=range(3), utility=lambda agent, home, site: -abs(home - site))
        >>> @mc.mechanism(road, claims=[mc.claim("truthful", refuted="An agent gains by exaggerating.")])
        ... def mean(homes):
        ...     return sum(homes) / 2
        >>> result = mc.audit(mean, "truthful")
        >>> result.verdict, result.expected
        ('refuted', 'refuted')
    """
    if ratio is not None and not callable(ratio) and not (as_number(ratio) or 0) >= 1:
        raise InputError(f"a ratio is 1 or more (2 means within a factor of two), not {ratio!r}")
    names = domain if domain is None or isinstance(domain, str) else tuple(domain)
    return Claim(
        property,
        _several(among),
        ratio,
        names,
        source,
        refuted,
        None if epsilon is None else amount(epsilon, "epsilon"),
        checked_requirement(require),
        checked_may_report(may_report),
    )


class Mechanism(Generic[P, R]):
    """A function, together with its setting, its domain and its claims. Make one with `mechanism`.

    Calling it calls the function as its author wrote it, so a program can go on using it. An `async def` still gives a
    coroutine.

    A type checker knows the function's arguments and its result. If the function takes `bids: list[int]`, mypy refuses
    a call with a string. The annotation `Mechanism` alone stands for any mechanism.

    Attributes:
        name: The mechanism's name in results and on the command line.
        setting: The setting that it belongs to.
        claims: A tuple with each `Claim` that its author makes.
        domain: The names of the domains that its input keeps to.
        source: Where it was published.
        cases: The budget that it declares for each claim, or `None`.
        description: The docstring of its function.
        function: What mechcheck itself calls. It takes one input and returns its outcome, even if the author's function
            is batched or asynchronous.

    Example:
        >>> import mechcheck as mc
        >>> @mc.mechanism(mc.setting(agents=3, types=range(5), utility=lambda agent, peak, point: -abs(peak - point)))
        ... def median_peak(peaks: tuple[int, ...]) -> int:
        ...     return sorted(peaks)[1]
        >>> median_peak((4, 0, 1)), median_peak.name
        (1, 'median-peak')
    """

    saved_at: str = ""
    size: Mapping[str, int] | None = None
    """For a table from the prover: the one size that it serves, with these parameters."""
    parameters: Mapping[str, Any] = MappingProxyType({})
    smaller_sizes: tuple[Mapping[str, int], ...] = ()
    """The other sizes that such a table serves, since an axiom relates them to the first."""
    summarize: Callable[[Any, Any], Summary] | None = None
    """Takes the place of the setting's `summarize`, where `run` should show how the outcome was reached."""

    def __init__(
        self,
        function: Callable[P, R],
        setting: Setting | str,
        name: str,
        claims: tuple[Claim, ...],
        domain: str | Iterable[str] | None,
        source: str,
        cases: int | None,
        batched: bool | None = False,
    ) -> None:
        functools.update_wrapper(self, function, updated=())
        self._given = function
        self._batched = batched
        self.name = name
        self.claims = claims
        self.source = source
        self.cases = cases
        self._setting = setting
        self._domain = domain

    @functools.cached_property
    def batched(self) -> bool:
        """Whether its author's function takes an array of profiles."""
        if self._batched and not batching_of(self.setting):
            raise InputError(f"{self.name} is batched, so its setting must be made with batched=True as well")
        return self._batched is not False and batching_of(self.setting) is not None

    @functools.cached_property
    def _awaited(self) -> Callable[..., Any]:
        """Its author's function, with any coroutine run to its end."""
        return awaiting(self._given) if may_return_coroutine(self._given) else self._given

    @functools.cached_property
    def function(self) -> Callable[..., Any]:
        """It as a plain function of one input. A batched mechanism gets that as a batch of one."""
        batching = batching_of(self.setting)
        return batching.one_at_a_time(self._awaited) if self.batched and batching else self._awaited

    @property
    def setting(self) -> Setting:
        """The kind of problem that it solves."""
        # A name is looked up late, so that a plugin can name a setting while plugins are still loading.
        if isinstance(self._setting, str):
            self._setting = find(SETTINGS, self._setting)
        return self._setting

    @property
    def domain(self) -> frozenset[str]:
        """The names of the setting's domains that its input keeps to."""
        return domain_names(self.setting, self.setting.default_domain if self._domain is None else self._domain)

    @property
    def description(self) -> str:
        """The function's docstring."""
        return inspect.cleandoc(getattr(self._given, "__doc__", None) or "")

    def refusal(self, instance: Any) -> str | None:
        """Why it cannot take this instance, if it cannot."""
        return outside_domain(self.setting, instance, self.domain)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self._given(*args, **kwargs)

    def __repr__(self) -> str:
        return f"<mechanism {self.name}>"

    def __reduce_ex__(self, protocol: Any) -> Any:
        # By name where possible, so that a worker imports the module and gets its own globals.
        module, name = self.__module__, getattr(self, "__name__", "")
        if module != "__main__" and getattr(sys.modules.get(module), name, None) is self:
            return _imported, (module, name)
        if variable := loaded_variable_of(self):
            return _imported, variable
        return super().__reduce_ex__(protocol)


MECHANISMS: Kind[Mechanism] = Kind("mechanism", "mechcheck_mechanisms", Mechanism)


def target_of(mechanism: Mechanism) -> str:
    """What names a mechanism on a command line, or "" if nothing does."""
    return mechanism.saved_at or registry().name_of(MECHANISMS, mechanism, lasting=True) or file_name_of(mechanism)


def _imported(module: str, name: str) -> Any:
    return getattr(importlib.import_module(module), name)


def mechanism(
    setting: Setting | str,
    *,
    claims: str | Claim | Claimable | Iterable[str | Claim | Claimable] = (),
    name: str | None = None,
    domain: str | Iterable[str] | None = None,
    source: str = "",
    cases: int | None = None,
    batched: bool | None = None,
) -> Decorator:
    """Make a function a mechanism of a setting. Use it as a decorator.

    The function can still be called as before. The decorator registers nothing: only a plugin's hook installs a
    mechanism under its name.

    In a setting that you made with `setting`, the function gets a tuple of reports, and the parameters that it names.
    In any other setting, it gets an instance. It returns an outcome, a `Lottery`, a `NoneExists` or an `Unfinished`. It
    may be an `async def`, which mechcheck runs to its end.

    Args:
        setting: A setting, or the name of an installed one, such as `"auction"`.
        claims: The claims that `check` judges. Each is a property's name, a checker, an axiom, or a claim from `claim`.
            By default, there are none.
        name: The mechanism's name. By default, it is the function's name, with hyphens for underscores.
        domain: The name of one of the setting's domains, or several names. The function is never called outside them.
            The default is the setting's default domain, and `"any"` lifts that.
        source: Where the mechanism was published. By default, it is empty.
        cases: The budget of each claim in `check`, and a tenth of the budget in `audit`. Give a small number for a slow
            mechanism. By default, the usual budgets apply.
        batched: With `False`, the function takes one profile at a time, although its setting is batched. By default, it
            is batched if its setting is.

    Returns:
        A decorator that turns the function into a `Mechanism`.

    Example:
        >>> import mechcheck as mc
        >>> road = mc.setting(agents=3, types=range(4), utility=lambda agent, home, site: -abs(home - site))
        >>> @mc.mechanism(road, claims=["truthful"])
        ... def median(homes):
        ...     return sorted(homes)[1]
        >>> median((3, 0, 1))
        1
        >>> mc.audit(median).verdict
        'verified'
    """
    if batched and isinstance(setting, Setting) and not batching_of(setting):
        raise InputError("a batched mechanism needs a setting that was made with batched=True")
    if not isinstance(setting, Setting | str):
        raise InputError("mechanism() takes a setting or its name first, as in @mc.mechanism('auction')")
    declared = tuple(each if isinstance(each, Claim) else Claim(each) for each in _several(claims))

    def decorate(function: Function[P, R]) -> Mechanism[P, R]:
        plain: Function[P, R] = function._given if isinstance(function, Mechanism) else function
        own_name = name or getattr(function, "__name__", "mechanism").replace("_", "-")
        return Mechanism(plain, setting, own_name, declared, domain, source, cases, batched)

    return decorate
