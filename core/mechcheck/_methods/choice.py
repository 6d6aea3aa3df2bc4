"""Which methods an audit tries, and in what order."""

from mechcheck._base.errors import InputError, unknown
from mechcheck._engine.method import Method
from mechcheck._judge.property import is_judged_alone
from mechcheck._judge.spec import AuditSpec
from mechcheck._methods.enumeration.method import Enumeration
from mechcheck._methods.one_instance import ChangedReports, GivenInstance
from mechcheck._methods.regret import Regrets
from mechcheck._methods.sampling.method import Sampling
from mechcheck._methods.symbolic.method import Symbolic, SymbolicHint

_FOR_A_SPACE: tuple[type[Method], ...] = (Symbolic, Enumeration, Sampling, SymbolicHint)
"""In the order in which they are tried."""


def gives_regrets(wanted: object) -> bool:
    """Whether an audit of this property on a file gives each agent's regret."""
    return type(wanted) in Regrets.SERVES


def methods_for(spec: AuditSpec, name: str | None = None) -> tuple[Method, ...]:
    """The one method that the user named, or else those that serve by default."""
    if spec.instance is not None:
        if name is not None:
            raise InputError("--method chooses how a space is searched, and a file is no space")
        if gives_regrets(spec.property):
            return (Regrets(),)
        return (GivenInstance(),) if is_judged_alone(spec.property) else (ChangedReports(),)
    methods = [kind(alone=name is not None) for kind in _FOR_A_SPACE]
    if name is None:
        return tuple(method for method in methods if method.by_default(spec))
    named = tuple(method for method in methods if method.name == name)
    if not named:
        raise unknown("method", name, (method.name for method in methods if method.name))
    return named
