"""The lottery of a call that draws: each tape in turn, with equal outcomes merged."""

import collections
import enum
import functools
import gc
import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from mechcheck._judge.skipping import Skipped
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.symbols import FRACTION, Symbol
from mechcheck._methods.symbolic.interpreter.boundary import SCALARS
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.models import arrays
from mechcheck._methods.symbolic.models.draws.chance import INTEGERS, SymbolicDraws
from mechcheck._methods.symbolic.models.draws.generators import Generators
from mechcheck._methods.symbolic.models.draws.memory import RunTree, TapeRun
from mechcheck._methods.symbolic.models.draws.tape import SymbolicTape
from mechcheck._methods.symbolic.models.draws.uniforms import Mentions
from mechcheck._methods.symbolic.unprovable import NeedsUnknowns, Unprovable
from mechcheck._model.outcomes import Lottery

_MOST_TAPES = 5040
_DEEPEST = 12
_WIDE_DRAW, _MANY_PATHS = 12, 64
"""A draw among more integers, such as a price, may fork on each of them. After so many paths it becomes an unknown."""


class _Opaque(Exception):
    """There is no telling what a value holds."""


def _likeness(value: Any, depth: int = _DEEPEST) -> object:
    """Equal for two values only if nothing can tell them apart. The caller keeps the value alive."""
    kind = type(value)
    if kind is Symbol:
        return value.term, value.kinds
    if kind in SCALARS:
        return kind, value
    if depth and kind in (tuple, list, dict):
        return kind, *[_likeness(part, depth - 1) for part in (value.items() if kind is dict else value)]
    if kind is arrays.StandIn:
        array = value.array
        return kind, array.shape, array.dtype, array.is_scalar, *map(_likeness, array.flat())
    return id(value)


def _symbols(machine: Interpreter, value: Any, depth: int = _DEEPEST) -> Iterator[Symbol]:
    """Every symbol in a value, without fail."""
    kind = type(value)
    if kind is Symbol:
        yield value
    elif kind not in SCALARS and not issubclass(kind, enum.Enum):
        if not depth:
            raise _Opaque
        for part in _parts(machine, value):
            yield from _symbols(machine, part, depth - 1)


def _parts(machine: Interpreter, value: Any) -> list[Any]:
    kind = type(value)
    if kind in (tuple, list, set, frozenset):
        return list(value)
    if kind in (dict, collections.Counter):
        return [*value, *value.values()]
    if arrays.is_numpys(value):
        return arrays.as_array(machine.paths, value).flat()
    if kind is Lottery:
        return list(value._chances.values())
    if machine.libraries[kind] is not None or not machine.classes.accepts(kind):
        raise _Opaque
    return [part for part in gc.get_referents(value) if part is not kind]


class Draws:
    """Makes a call of the mechanism into the lottery that it defines.

    The call is run once for each sequence of results that its listed draws can have. All of those runs lie on one
    path: a comparison of reports in any of them forks the path, so each leaf has the whole lottery for its reports.
    The draws that are unknowns stay in the outcomes, and `SymbolicDraws` says why that is sound.

    With second price and `random.choice` among the top bidders, there is a path for each set of top bidders, and on
    it a tape for each of them.
    """

    def __init__(self, machine: Interpreter, generators: Generators, unknown_draws: Collection[int]) -> None:
        self._machine, self._generators, self._unknown_draws = machine, generators, unknown_draws
        self._mentions = Mentions(machine.paths.atoms)
        self._memory = RunTree()
        self._listed: set[int] = set()
        """The draws that could be unknowns instead."""
        self._path_count = self._widest = 0
        self.has_drawn = self.has_unknowns = False
        """On some path so far."""

    def forget(self) -> None:
        """The calls that follow have other reports, so no earlier run can stand for one of theirs."""
        self._memory = RunTree()

    def outcome(self, call: Callable[[], Any], accept: Callable[[Any], Any]) -> Any:
        """The accepted answer of the call; or a `Lottery` of its answers, if they differ from draw to draw."""
        self._path_count += 1
        if self._path_count > _MANY_PATHS and self._widest > _WIDE_DRAW:
            raise NeedsUnknowns(frozenset([INTEGERS]))
        tape, runs = SymbolicTape(), dict[object, list[TapeRun]]()
        for played in itertools.count(1):
            self._machine.paths.begin_call()
            run = self._memory.recall(self._machine.paths, tape) or self._follow(call, tape)
            if tape.is_blank:
                return accept(run.answer)
            runs.setdefault(_likeness(run.answer), []).append(run)
            if not tape.advance():
                break
            if played == _MOST_TAPES:
                raise self._too_many()
        if len(runs) == 1:
            return accept(run.answer)
        chances = [(accept(alike[0].answer), self._total(alike)) for alike in runs.values()]
        return self._machine.call(Lottery, [chances])

    def _follow(self, call: Callable[[], Any], tape: SymbolicTape) -> TapeRun:
        paths = self._machine.paths
        chance = SymbolicDraws(paths, tape, self._mentions, self._unknown_draws)
        consultations = paths.consultations
        if not tape.is_blank:
            self._start_afresh()
        paths.begin_call(chance.uniforms, tape.journal)
        try:
            answer = self._answer(call, chance)
            self._settle(answer, chance)
        finally:
            paths.end_call()
        self._listed |= chance.listed
        self._widest = max(self._widest, chance.widest)
        if tape.one_in > _MOST_TAPES:
            raise self._too_many()
        tape.weigh(*chance.uniforms.lengths())
        run = TapeRun(answer, tape.chance)
        if chance.has_drawn and paths.consultations == consultations:
            self._memory.keep(tape.journal, run)
        return run

    def _start_afresh(self) -> None:
        """Each tape is a call of its own, and must find nothing that the last has left."""
        for library in self._machine.libraries.members:
            library.end_run()
        self._machine.boundary.begin_run()

    def _answer(self, call: Callable[[], Any], chance: SymbolicDraws) -> Any:
        self._generators.chance = chance
        try:
            answer = call()
        except Skipped:
            if chance.has_drawn:
                raise Unprovable("The mechanism calls mechcheck.assume after a draw") from None
            raise
        finally:
            self._generators.chance = None
            self.has_drawn |= chance.has_drawn
            self.has_unknowns |= chance.has_unknowns
        if chance.has_drawn:
            for library in self._machine.libraries.members:
                library.accept_result(answer)
        return answer

    def _settle(self, answer: Any, chance: SymbolicDraws) -> None:
        """Rid the answer of the draws that are only compared. What the tape knows of them is lost at its end."""
        if not (compared := chance.listed - {INTEGERS}):
            return
        try:
            symbols = list(_symbols(self._machine, answer))
        except _Opaque:
            raise NeedsUnknowns(frozenset(compared)) from None
        for symbol in symbols:
            # Only a symbol that this call has made can involve one of its draws, so no other changes.
            if chance.uniforms.involves(symbol.term):
                symbol.term, symbol.caveats = chance.uniforms.settled(symbol.term), frozenset()
                chance.uniforms.require_settled(symbol.term)

    def _too_many(self) -> BaseException:
        if self._listed:
            return NeedsUnknowns(frozenset(self._listed))
        return Unprovable(f"The draws of one call can fall in more than {_MOST_TAPES:,} ways")

    def _total(self, runs: Sequence[TapeRun]) -> Any:
        counts = collections.Counter(run.chance for run in runs)
        total = functools.reduce(terms.plus, (terms.times(each, terms.constant(n)) for each, n in counts.items()))
        value = terms.plain_value(total)
        return Symbol(self._machine.paths, total, FRACTION) if value is None else value
