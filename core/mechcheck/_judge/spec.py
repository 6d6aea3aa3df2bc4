"""What an audit asks."""

from collections.abc import Callable
from typing import Any

import attrs

from mechcheck._base.numbers import Number
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.setting import Region


@attrs.frozen(kw_only=True)
class AuditSpec:
    """One property of one mechanism, over a region or on one instance. Every worker has a copy.

    Properties are defined in terms of a trial, which holds this, so the fields that hold them are untyped.
    """

    mechanism: Mechanism
    property: Any
    region: Region
    among: tuple[Any, ...] = ()
    """The properties that an outcome must have, to count as a rival of the mechanism's."""
    among_names: frozenset[str] = frozenset()
    """Those, as a setting's oracle knows them. A user's namesake of an installed property has another name here."""
    ratio: Number | Callable[..., Number] | None = None
    epsilon: Number = 0
    ignores_tiny_gains: bool = False
    """A tiny gain is known already, and the search is for a larger one."""
    promised: tuple[Any, ...] = ()
    """The claims that an outcome must meet, so that "none exists" means none with all of these."""
    instance: Instance | None = None
    is_a_file: bool = False
    """The user has that instance, so a witness need not show all of it."""
    agent: int | None = None
    seed: int = 0
    hash_seed: int | None = None
    """That of the process that asks, if it is known. Every worker then has the same."""
    keep_going: bool = False
    searches: tuple[Any, ...] = ()
