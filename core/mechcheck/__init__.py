"""Does this mechanism do what its author claims?"""

from mechcheck._api.functions import audit, instance, load, run, save
from mechcheck._base.errors import InputError
from mechcheck._base.hooks import hookimpl
from mechcheck._judge.property import checker
from mechcheck._model.custom import setting
from mechcheck._model.mechanism import Mechanism, claim, mechanism
from mechcheck._model.outcomes import Lottery, NoneExists, Unfinished
from mechcheck._model.result import Result
from mechcheck._types.ranges import integers, reals

__all__ = [
    "InputError",
    "Lottery",
    "Mechanism",
    "NoneExists",
    "Result",
    "Unfinished",
    "audit",
    "checker",
    "claim",
    "hookimpl",
    "instance",
    "integers",
    "load",
    "mechanism",
    "reals",
    "run",
    "save",
    "setting",
]
