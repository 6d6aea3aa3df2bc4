"""Results as JSON, and back."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.json_values import from_exact, to_exact, to_plain
from mechcheck._base.numbers import Number
from mechcheck._io.documents import FORMAT
from mechcheck._io.load import read_document
from mechcheck._model.result import ResultData, Witness


def witness_document(witness: Witness) -> dict[str, Any]:
    return attrs.asdict(witness) | {"gain": to_exact(witness.gain), "ratio": to_exact(witness.ratio)}


def result_document(result: ResultData) -> dict[str, Any]:
    document: dict[str, Any] = to_plain(attrs.asdict(attrs.evolve(result, witness=None)))
    document["epsilon"] = to_exact(result.epsilon)
    if result.agents is None:
        del document["agents"]
    if result.groups is None:
        del document["groups"], document["total_gain"]
    if result.witness is not None:
        document["witness"] = witness_document(result.witness)
    return document


def results_document(results: Sequence[ResultData], **more: Any) -> dict[str, Any]:
    return {"format": FORMAT, "results": list(map(result_document, results)), **more}


def _exactly(value: Any, kind: Any) -> Any:
    if type(value) is not kind and not (kind is float and type(value) is int):
        raise TypeError(f"{value!r:.30} is no {kind.__name__}")
    return value


def _number(value: Any, _: Any) -> Any:
    number = float(value) if value in ("inf", "-inf") else from_exact(value)
    return number if number is None or type(number) in (int, Fraction) else _exactly(number, float)


def read_results(path: Path) -> list[ResultData]:
    import cattrs

    converter = cattrs.Converter(forbid_extra_keys=True)
    # Left alone, cattrs would turn 2.7 into 2, and anything at all into text.
    for kind in (int, float, str, bool):
        converter.register_structure_hook(kind, _exactly)
    converter.register_structure_hook_func(lambda kind: kind in (Number, Number | None), _number)
    document = read_document(path)
    if not isinstance(document.get("results"), list):
        raise InputError(f"{path}: it holds no results; save some with `mechcheck audit … -o FILE.json`")
    try:
        return converter.structure(document["results"], list[ResultData])
    except cattrs.BaseValidationError as error:
        raise InputError(f"{path}: its results are damaged: {'; '.join(cattrs.transform_error(error)[:3])}") from error
