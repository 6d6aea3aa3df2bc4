"""Which methods an audit tries, and in what order. Most load numpy, which `run` has no need to wait for."""

from mechcheck._base.errors import InputError, unknown
from mechcheck._engine.method import Method
from mechcheck._judge.deviation import has_one_liar
from mechcheck._judge.property import Property, is_judged_alone
from mechcheck._judge.trial import AuditSpec
from mechcheck._methods.one_instance import ChangedReports, GivenInstance


def _for_a_file(wanted: Property) -> Method:
    if has_one_liar(wanted):
        from mechcheck._methods.regret import Regrets

        return Regrets()
    return GivenInstance() if is_judged_alone(wanted) else ChangedReports()


def _for_a_space(alone: bool) -> list[Method]:
    """In the order in which they are tried."""
    from mechcheck._methods.enumeration.method import Enumeration
    from mechcheck._methods.sampling.method import Sampling
    from mechcheck._methods.symbolic.method import Symbolic, SymbolicHint, SymbolicRivals
    from mechcheck._methods.walking import Walking

    return [kind(alone) for kind in (Walking, Symbolic, Enumeration, SymbolicRivals, Sampling, SymbolicHint)]


def methods_for(spec: AuditSpec, name: str | None = None) -> tuple[Method, ...]:
    """The one method that the user named, or else those that serve by default."""
    if spec.instance is not None:
        if name is not None:
            raise InputError("--method chooses how a whole space is searched; leave it out when you audit a file")
        return (_for_a_file(spec.property),)
    methods = _for_a_space(alone=name is not None)
    if name is None:
        return tuple(method for method in methods if method.by_default(spec))
    named = tuple(method for method in methods if method.name == name)
    if not named:
        raise unknown("method", name, dict.fromkeys(method.name for method in methods if method.name))
    return named
