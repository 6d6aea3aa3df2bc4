"""What `prove` and `design` do."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mechcheck._api import proofs
from mechcheck._cli.output import Delivery, warn_of_broken_plugins
from mechcheck._report.forms import DOCUMENTS
from mechcheck._report.proofs import proof_presentation


def prove(
    target: str,
    properties: Sequence[str],
    goal: str | None,
    as_json: bool,
    outputs: Sequence[Path],
    given: Mapping[str, Any],
) -> int:
    warn_of_broken_plugins()
    delivery = Delivery(as_json, outputs, DOCUMENTS, [target, *properties, given.get("allocation_of")])
    answer = proofs.prove(target, properties, goal, given, show_progress=True)
    delivery.present(proof_presentation(answer, delivery.saved_json or ""))
    return 3 if answer.answer == "unknown" else 0
