"""Does this mechanism do what its author claims?"""

from mechcheck._api import audit, instance, load, run, save
from mechcheck._errors import InputError
from mechcheck._hooks import hookimpl
from mechcheck._model.custom import setting
from mechcheck._model.mechanism import Mechanism, claim, mechanism
from mechcheck._model.outcomes import Lottery, NoneExists, Unfinished
from mechcheck._model.result import Result
from mechcheck._properties.base import checker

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
    "load",
    "mechanism",
    "run",
    "save",
    "setting",
]
