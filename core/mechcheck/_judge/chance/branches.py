"""Making a call once for each branch of a tape."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any

from mechcheck._base.fingerprints import fingerprint
from mechcheck._judge.chance.intercepts import NOW
from mechcheck._judge.chance.tape import Tape, any_fraction
from mechcheck._judge.chance.uniforms import with_values
from mechcheck._judge.skipping import Skipped
from mechcheck._workers.heartbeat import HEARTBEAT

_BRANCHES_REPEATED = 16
_LEAST_CHANCE_REPEATED = Fraction(1, 10**12)
"""A narrower branch may lie between two floats."""
_MISUSED = "uses a draw in a way that cannot be listed"


class _Repetition(Tape):
    """Leads a call down the branch that a tape has just played, with real floats for its uniform draws."""

    def __init__(self, tape: Tape) -> None:
        super().__init__(tape.most_branches, tape.constants)
        self._left = iter(with_values(tape.answers))

    def _next(self, is_possible: Callable[[Any], bool]) -> Any:
        if (answer := next(self._left, None)) is None or not is_possible(answer):
            self.give_up(_MISUSED)
        return None if self.why_given_up else answer

    def choose(self, count: int) -> int:
        answer: int | None = self._next(lambda each: type(each) is int and each < count)
        return super().choose(count) if answer is None else answer

    def choose_by(self, chances: Sequence[Fraction]) -> int:
        answer: int | None = self._next(lambda each: type(each) is int and each < len(chances))
        return super().choose_by(chances) if answer is None else answer

    def value_of_a_uniform_draw(self) -> float:
        answer: float | None = self._next(lambda each: type(each) is float)
        return any_fraction() if answer is None else answer


def _answer(call: Callable[[], Any], tape: Tape) -> Any:
    """That of one call under a tape. If a stand-in may be to blame for a crash, the tape is given up."""
    HEARTBEAT.beat()
    NOW.movements.begin_a_call()
    earlier, NOW.tape = NOW.tape, tape
    try:
        return call()
    except (TypeError, AttributeError, ValueError):
        if tape.has_stand_in_generators and not tape.has_uniform_draws():
            # If the stand-in is not to blame, real draws will meet the same error.
            tape.give_up(_MISUSED)
        raise
    finally:
        NOW.tape = earlier


def _answer_with_floats(call: Callable[[], Any], tape: Tape) -> Any:
    repetition = _Repetition(tape)
    try:
        return _answer(call, repetition)
    finally:
        if repetition.why_given_up:
            tape.give_up(_MISUSED)


def _answer_of_a_branch(call: Callable[[], Any], tape: Tape) -> Any:
    """A crash counts only if it happens with real floats too."""
    try:
        return _answer(call, tape)
    except (Exception, Skipped):
        if tape.why_given_up or not tape.has_uniform_draws():
            raise
    _answer_with_floats(call, tape)
    tape.give_up(_MISUSED)
    return None


def _is_to_be_repeated(tape: Tape) -> bool:
    return tape.branches <= _BRANCHES_REPEATED and tape.has_uniform_draws() and tape.chance > _LEAST_CHANCE_REPEATED


def play(
    tape: Tape, call: Callable[[], Any], accept: Callable[[Any], Any], is_same: Callable[[Any, Any], bool]
) -> list[tuple[Any, Fraction]]:
    """The outcomes of the branches, with their chances.

    What stands in for a uniform draw is no float, and code can tell: by its type, or by an error that it catches. So
    the first branches are repeated with real floats, and the tape is given up unless the outcomes agree.
    """
    outcomes: dict[Hashable, Any] = {}
    chances: dict[Hashable, Fraction] = {}
    while tape.start_next_branch():
        try:
            answer = _answer_of_a_branch(call, tape)
            if not tape.has_drawn:
                return [(answer, Fraction(1))]
            key = fingerprint(answer)
            if key not in outcomes and not tape.why_given_up:
                outcomes[key] = accept(answer)
            if not tape.why_given_up and _is_to_be_repeated(tape):
                real = _answer_with_floats(call, tape)
                if fingerprint(real) != key and not is_same(outcomes[key], accept(real)):
                    tape.give_up(_MISUSED)
        except (Exception, Skipped):
            if not tape.why_given_up:
                raise
            break
        chances[key] = chances.get(key, 0) + tape.chance
    return [] if tape.why_given_up else [(outcome, chances[key]) for key, outcome in outcomes.items()]
