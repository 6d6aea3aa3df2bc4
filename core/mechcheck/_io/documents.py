"""JSON documents: reading any of them safely, and the form of an instance."""

import json
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._base.json_values import from_exact, to_exact
from mechcheck._base.numbers import Number, parse_number
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.logs import is_log
from mechcheck._model.setting import Reports, Setting, build
from mechcheck._tables.limits import MOST_CELLS, MOST_NESTING, within

FORMAT = 1


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    made: dict[str, Any] = {}
    for key, value in pairs:
        if key in made:
            raise InputError(f"the key {key!r} comes twice in one object; keep one")
        made[key] = value
    return made


def _decimal(text: str) -> Number:
    """A float, unless that would lose some of the digits."""
    if repr(rounded := float(text)) == text:
        return rounded
    if (number := parse_number(text)) is None:
        raise InputError(f"the number {text[:30]} is out of range")
    return rounded if number == rounded else number


def _check_nesting(document: Any) -> None:
    level, depth = [document], 0
    while level:
        depth += 1
        within(depth, MOST_NESTING, "levels of nesting")
        inside = (item for each in level for item in (each.values() if isinstance(each, dict) else each))
        level = [item for item in inside if isinstance(item, dict | list)]


def parse(text: str) -> dict[str, Any]:
    within(text.count(",") + 4 * (text.count("[") + text.count("{")), MOST_CELLS, "values")
    try:
        document = json.loads(text, object_pairs_hook=_object, parse_float=_decimal)
    except RecursionError as error:
        raise InputError(f"it has more than {MOST_NESTING} levels of nesting, which is the limit") from error
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"it is not valid JSON: {error}") from error
    if not isinstance(document, dict):
        raise InputError("a JSON document must be an object, in braces")
    _check_nesting(document)
    if (version := document.get("format", FORMAT)) != FORMAT or version is True:
        raise InputError(f"its format is {version!r:.20}, and this version of mechcheck reads format {FORMAT}")
    return document


def dumps(document: Any) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def has_own_values(setting: Setting) -> bool:
    """In a setting made from functions, types and outcomes are the user's values, so a tuple must stay a tuple."""
    return isinstance(setting, Reports) and setting.bounded


def instance_document(setting: Setting, instance: Instance) -> dict[str, Any]:
    if is_log(instance):
        raise InputError("a log holds many instances, and a JSON file holds one; save each group's by itself")
    return {"format": FORMAT, "setting": setting.name, **to_exact(setting.fields(instance), has_own_values(setting))}


def instance_fields(setting: Setting, document: dict[str, Any]) -> dict[str, Any]:
    if "results" in document or "answer" in document:
        raise InputError(
            "it holds a result, not an instance; `run --save-instance` saves one, and `replay` takes witnesses"
        )
    if (named := document.get("setting", setting.name)) != setting.name:
        raise InputError(f"it is an instance of {named!r:.40}, but the mechanism is for {setting.name!r}")
    return {key: from_exact(value) for key, value in document.items() if key not in ("format", "setting")}


def build_checked(setting: Setting, fields: dict[str, Any]) -> Instance:
    try:
        return build(setting, fields)
    except InputError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
        raise InputError(f"this is not the shape of a {setting.name} instance ({error})") from error


def instance_from(setting: Setting, document: dict[str, Any]) -> Instance:
    return build_checked(setting, instance_fields(setting, document))


def as_instance(setting: Setting, given: Any) -> Any:
    """An instance, from one of the forms that a witness has: its JSON, or what the function is called with."""
    if isinstance(given, dict) and "format" in given and not is_log(given):
        return instance_from(setting, given)
    if isinstance(setting, CustomSetting) and isinstance(given, tuple | list):
        return build_checked(setting, {"types": given})
    return given
