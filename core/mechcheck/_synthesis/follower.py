"""Following users' code on an outcome that is unknown, or whose payments are. The profile is always a listed one.

It is the interpreter of the symbolic method, so it allows what is modelled, and refuses the rest with its line.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar, cast

from mechcheck._base import numbers, values
from mechcheck._base.errors import InputError
from mechcheck._base.rounding import Rationaliser
from mechcheck._judge import rivals
from mechcheck._judge.preferences import Preferences
from mechcheck._judge.skipping import Skipped
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.cells import cells_of
from mechcheck._methods.symbolic.algebra.paths import Leaf, Paths
from mechcheck._methods.symbolic.algebra.symbols import FLOAT, Symbol, is_number, lift
from mechcheck._methods.symbolic.algebra.terms import Condition, Term
from mechcheck._methods.symbolic.comparing import Utility, nested_utility
from mechcheck._methods.symbolic.interpreter.bytecode import unknown_interpreter
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.interpreter.machine import Machine
from mechcheck._methods.symbolic.interpreter.opaque import TEXT, Opaque, Secret
from mechcheck._methods.symbolic.models import libraries
from mechcheck._methods.symbolic.shapes import each_unknown, filled
from mechcheck._methods.symbolic.stand_ins import Margin, stand_ins
from mechcheck._methods.symbolic.unknowns import UnknownType, unknowns_of
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.payments import priced
from mechcheck._types.base import Types

T = TypeVar("T")

_MOST_PATHS = 2000
_WORDING = Secret("puts an unknown number into words")


class OpenOutcome(NamedTuple):
    """An outcome of an instance: a `listed` one, or else any of a range. With money, its payments are unknowns."""

    instance: Instance
    listed: Any
    real: UnknownType | None
    payments: Sequence[Term]


class Verdicts(NamedTuple):
    """Where some outcomes have a property."""

    holds: Condition
    breach: Condition
    """Where they lack it. This may also speak of a rival outcome, which shows that they do."""


class _ForkingMargin(Margin):
    """A path for a gain and one for none. That keeps each condition a plain comparison, which a proof can print."""

    def excess(self, machine: Interpreter, types: Any, larger: Any, smaller: Any, beyond: Any = 0) -> Any:
        return larger - smaller if machine.paths.decide(self.exceeds(machine, types, larger, smaller)) else 0


def _where(leaves: Sequence[Leaf[bool]], depth: int = 0) -> Condition:
    """That the path ends in a leaf that says yes. A fork that makes no difference is dropped."""
    if len({leaf.value for leaf in leaves}) == 1:
        return leaves[0].value
    fork = leaves[0].forks[depth][0]
    then, otherwise = (_where([leaf for leaf in leaves if leaf.forks[depth][1] == way], depth + 1) for way in (1, 0))
    if then == otherwise:
        return then
    if then is True or otherwise is True:
        return terms.any_of([fork, otherwise] if then is True else [terms.negation(fork), then])
    return terms.any_of([terms.all_of([fork, then]), terms.all_of([terms.negation(fork), otherwise])])


class Follower:
    """Turns code into linear terms and conditions. Raises InputError for what it cannot follow, or is not linear."""

    def __init__(self, preferences: Preferences, rationaliser: Rationaliser) -> None:
        if obstacle := unknown_interpreter():
            raise InputError(f"the prover cannot follow code here: {obstacle}")
        self.preferences, self.paths = preferences, Paths()
        self.atoms, self.solver = self.paths.atoms, self.paths.solver
        self.atoms.meant = rationaliser.fraction
        self._rivals: dict[str, UnknownType] = {}
        self._rival: UnknownType | None = None
        models = stand_ins(_ForkingMargin(1.0), self._any_rival)
        words = (numbers.show_number, values.show_value, Preferences.show, Preferences.show_gain)
        models |= dict.fromkeys(words, lambda *_: Opaque(self.paths, TEXT, _WORDING))
        models[numbers.show_apart] = lambda _, *given: [Opaque(self.paths, TEXT, _WORDING) for _ in given]
        # An open outcome keeps to its range, and a witness of a finding is not wanted.
        models[CustomSetting.infeasibility] = models[rivals.rival_to_save] = lambda *_: None
        models[CustomSetting.outcome_range] = lambda _, setting, instance: setting.outcome_range(instance)
        self.machine = Machine(self.paths, models, libraries(self.paths))
        self.call = self.machine.call

    @contextlib.contextmanager
    def under_way(self) -> Iterator[None]:
        """All following, and all use of the solver, lies within this block."""
        try:
            with self.solver.watched():
                yield
            self.machine.boundary.require_unchanged()
        except Unprovable as refusal:
            raise InputError(f"the prover cannot follow the code: {refusal}") from None
        finally:
            self.machine.classes.restore()

    def rival_of(self, instance: Instance) -> UnknownType | None:
        """The unknown that stands for any other outcome of an instance, if those are a range."""
        if (outcomes := self.preferences.outcome_range(instance)) is None:
            return None
        if repr(outcomes) not in self._rivals:
            self._rivals[repr(outcomes)] = unknowns_of(outcomes, f"rival in {outcomes!r}", self.atoms)
        return self._rivals[repr(outcomes)]

    def _any_rival(self, _: Types) -> Any:
        if self._rival is None:
            raise Unprovable("The outcomes are too many to list")
        return self._symbols(self._rival)

    def _symbols(self, unknown: UnknownType) -> Any:
        return filled(unknown.shape, lambda each: self._symbol(self.atoms.term(each.variable)))

    def _symbol(self, term: Term) -> Symbol:
        # As a float, since code is written for those, and before Python 3.12 f"{price:.2f}" fails on a fraction.
        return Symbol(self.paths, term, FLOAT)

    def _made(self, outcome: OpenOutcome) -> Any:
        """Within a run: the outcome that followed code gets."""
        setting, admit = cast(CustomSetting, self.preferences.setting), self.machine.boundary.admit
        instance = admit(outcome.instance)
        if outcome.real is None:
            unpriced = admit(outcome.listed)
        else:
            unpriced = self.call(setting.outcome_with, [instance, self._symbols(outcome.real)])
        return self.call(priced, [setting, instance, unpriced, list(map(self._symbol, outcome.payments))])

    def _leaves(self, code: Callable[..., T], outcomes: Sequence[OpenOutcome], given: Sequence[Any]) -> list[Leaf[T]]:
        def admitted() -> T:
            for value in (self.preferences, self.preferences.setting, *given):
                self.machine.boundary.admit(value)
            try:
                return code(*map(self._made, outcomes))
            except Skipped:
                raise Unprovable("mechcheck.assume is called outside the mechanism") from None

        ranges = [each.condition for each in (self._rival, *(outcome.real for outcome in outcomes)) if each]
        explored = self.paths.explore(lambda: self.machine.run(admitted))
        with self.paths.within(terms.all_of(ranges)), contextlib.closing(explored):
            leaves = list(itertools.islice(explored, _MOST_PATHS + 1))
        if len(leaves) > _MOST_PATHS:
            raise Unprovable(f"There are more than {_MOST_PATHS:,} paths at one profile")
        return leaves

    def _linear_leaves(
        self, what: str, code: Callable[..., T], outcomes: Sequence[OpenOutcome], given: Sequence[Any]
    ) -> list[Leaf[T]]:
        def is_linear(leaf: Leaf[T]) -> bool:
            is_plain = not isinstance(leaf.value, Utility) or self.atoms.is_linear(leaf.value.finite)
            return is_plain and self.atoms.is_linear(leaf.condition)

        try:
            leaves = self._leaves(code, outcomes, given)
            if all(map(is_linear, leaves)) and not self.paths.has_guessed:
                return leaves
            # A product may well go into a message. Only now that one matters is each refused, to learn its line.
            self.paths.must_be_linear = True
            self._leaves(code, outcomes, given)
            raise Unprovable("It is not linear")
        except Unprovable as refusal:
            unknown = "outcomes" if outcomes[0].real else "payments"
            raise InputError(f"the prover cannot follow {what} on unknown {unknown}: {refusal}") from None
        finally:
            self.paths.must_be_linear = False

    def number(self, what: str, code: Callable[[Any], Any], outcome: OpenOutcome, *given: Any) -> Utility:
        """What some code makes of an outcome. It calls through `call`, and reads only what is `given`."""

        def as_utility(made: Any) -> Utility:
            if is_number(number := code(made)):
                return Utility(lift(self.paths, number).term)
            return Utility(terms.constant(0), terms.constant(math.copysign(1, number)))

        self._rival = None
        leaves = self._linear_leaves(what, as_utility, [outcome], given)
        return nested_utility(self.atoms, leaves, [leaf.value for leaf in leaves])

    def verdicts(self, what: str, flaw: Callable[..., Any], outcomes: Sequence[OpenOutcome], *given: Any) -> Verdicts:
        """As `number`, for code that finds a flaw in some outcomes, or else returns None."""
        self._rival = rival = outcomes[0].real and self.rival_of(outcomes[0].instance)
        breach = _where(self._linear_leaves(what, lambda *made: flaw(*made) is not None, outcomes, given))
        places = [self.atoms.place(each.variable) for each in each_unknown(rival.shape)] if rival else []
        if rival is None or self.atoms.variables_in(breach).isdisjoint(places):
            return Verdicts(terms.negation(breach), breach)
        breach = terms.all_of([breach, rival.condition])
        return Verdicts(terms.negation(terms.any_of(map(terms.all_of, cells_of(self.solver, breach, places)))), breach)
