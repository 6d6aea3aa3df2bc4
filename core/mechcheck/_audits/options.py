"""The options that commands and functions share."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import attrs

from mechcheck._base.errors import InputError, unknown
from mechcheck._base.numbers import Number, amount, as_number, whole
from mechcheck._workers.driver import Workers


@attrs.frozen(kw_only=True)
class Options:
    """The command line's options, checked."""

    set: Mapping[str, Any] = attrs.field(factory=dict)
    size: Mapping[str, Any] = attrs.field(factory=dict)
    domain: str | None = None
    cases: int | None = None
    seconds: float | None = None
    seed: int = 0
    jobs: int | None = None
    cluster: str | None = None
    executor: Executor | None = None
    method: str | None = None
    keep_going: bool = False
    epsilon: Number | None = None
    ratio: Number | None = None
    among: Sequence[Any] = ()

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """From keywords, of which those that are None were not given."""
        if strange := given.keys() - attrs.fields_dict(cls).keys():
            raise unknown("option", min(strange), attrs.fields_dict(cls))
        chosen = {key: value for key, value in given.items() if value is not None}
        for key in chosen.keys() & {"cases", "jobs"}:
            chosen[key] = whole(chosen[key], key, 1)
        for key in chosen.keys() & {"epsilon", "ratio"}:
            chosen[key] = amount(chosen[key], key)
        for key in chosen.keys() & {"set", "size"}:
            if not isinstance(chosen[key], Mapping):
                raise InputError(f"{key} must be a mapping, such as {{'agents': 3}}")
        if "seconds" in chosen and not 0 < (as_number(chosen["seconds"]) or 0) < math.inf:
            raise InputError(f"seconds is {chosen['seconds']!r}, but it must be a number above 0")
        return cls(**chosen)

    @property
    def workers(self) -> Workers:
        """Where the work is to run."""
        return Workers(jobs=self.jobs, cluster=self.cluster, executor=self.executor)
