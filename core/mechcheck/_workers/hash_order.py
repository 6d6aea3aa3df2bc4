"""Whether an answer depends on Python's hash seed, as it does if it is the first of a set of strings."""

import contextlib
import itertools
from collections.abc import Callable
from typing import Any

from mechcheck._workers import hash_seed

_SEEDS = (1, 2, 3)


def hash_dependence(
    function: Callable[[Any, Any], Any],
    context: Any,
    argument: Any,
    answer_here: Any,
    is_same: Callable[[Any, Any], bool],
    show: Callable[[Any], str],
) -> str | None:
    """Two seeds under which `function(context, argument)` differs, with its answers, in words.

    None if the answers agree, or if the call cannot be made in another process.
    """
    from mechcheck._workers.twins import NoAnswer, twin

    own = hash_seed.current()
    first, second = [seed for seed in _SEEDS if seed != own][:2]
    # Both start up side by side.
    twin(first)
    twin(second)

    def under(seed: int) -> Any:
        return twin(seed).call(function, context, argument)

    with contextlib.suppress(NoAnswer):
        answers = {first: under(first), second: under(second)}
        if is_same(answers[first], answers[second]):
            if is_same(answers[first], answer_here):
                return None
            # This process differs from a fresh one in more than its seed, so only fresh ones are compared.
            third = _SEEDS[-1] if own is None else own
            answers[third] = under(third)
        for (seed, answer), (other_seed, other) in itertools.combinations(sorted(answers.items()), 2):
            # Floats summed in another order differ by less than is shown.
            differ = not is_same(answer, other) and show(answer) != show(other)
            if differ and is_same(under(seed), answer) and is_same(under(other_seed), other):
                return (
                    f"{show(answer):.200} under PYTHONHASHSEED={seed}, and {show(other):.200} "
                    f"under PYTHONHASHSEED={other_seed}"
                )
    return None
