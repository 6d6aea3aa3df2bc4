"""Does this mechanism do what its author claims?"""

from mechcheck._api.functions import audit, check, design, instance, load, measure, prove, replay, run, save
from mechcheck._api.results import Result
from mechcheck._base.errors import InputError
from mechcheck._base.hooks import hookimpl
from mechcheck._judge.axiom import axiom
from mechcheck._judge.outcome_property import checker
from mechcheck._judge.skipping import assume
from mechcheck._model.describing import setting
from mechcheck._model.mechanism import Mechanism, claim, mechanism
from mechcheck._model.outcomes import Lottery, NoneExists, Unfinished
from mechcheck._model.records import public, record
from mechcheck._types.orders import rankings
from mechcheck._types.ranges import integers, reals
from mechcheck._types.simplex import simplex
from mechcheck._types.subsets import subsets

__version__ = "0.3.0"

__all__ = [
    "InputError",
    "Lottery",
    "Mechanism",
    "NoneExists",
    "Result",
    "Unfinished",
    "assume",
    "audit",
    "axiom",
    "check",
    "checker",
    "claim",
    "design",
    "hookimpl",
    "instance",
    "integers",
    "load",
    "measure",
    "mechanism",
    "prove",
    "public",
    "rankings",
    "reals",
    "record",
    "replay",
    "run",
    "save",
    "setting",
    "simplex",
    "subsets",
]
