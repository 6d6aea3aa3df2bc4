"""Every path through a piece of code, depth first. Each is reached by running the code again from its start."""

import contextlib
from collections.abc import Callable, Generator, Hashable, Iterator
from typing import Generic, NoReturn, TypeVar

import attrs

from mechcheck._methods.symbolic.algebra.formulas import Z3Formula
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.solver import Solver
from mechcheck._methods.symbolic.algebra.terms import (
    ABOVE,
    ANY_SIGN,
    EQUAL,
    Atoms,
    Condition,
    Junction,
    Polynomial,
    Sign,
    Term,
    Variable,
    all_of,
    compared,
    constant,
    has_sign,
    is_constant,
    negation,
    plain_value,
)
from mechcheck._methods.symbolic.algebra.unsettled import Pairing, Question, Unsettled
from mechcheck._methods.symbolic.unprovable import Unprovable

T = TypeVar("T")

MOST_VALUES = 64
"""An integer with no more possible values than this may be tried at each."""
GUESS = "guess "
"""Starts the name of a variable that stands for something that the reports do not settle."""

_MOST_STEPS = 300


@attrs.define
class _Decision:
    """A question that the solver has answered on this path."""

    condition: Condition
    holds: bool
    forks: bool = False
    other_way: Point | None = None
    """A point on the branch that is still to be explored."""
    values: tuple[int, ...] = ()


@attrs.define
class _Position:
    """How far the code has come along a path, and what it knows by now."""

    signs: dict[Polynomial, int] = attrs.field(factory=dict)
    name: str = ""
    guesses: int = 0
    steps: list[_Decision] = attrs.field(factory=list)
    position: int = 0
    call_start: int = 0
    """The position at which the latest call of the mechanism began. One that draws is called many times."""
    junctions: dict[Hashable, bool] = attrs.field(factory=dict)
    integers: dict[Term, int] = attrs.field(factory=dict)
    occasions: dict[Hashable, int] = attrs.field(factory=dict)


@attrs.frozen
class Leaf(Generic[T]):
    """The end of a path: the branch taken at each fork, and what the code returned."""

    forks: tuple[tuple[Condition, bool], ...]
    value: T

    @property
    def condition(self) -> Condition:
        return all_of(condition if holds else negation(condition) for condition, holds in self.forks)


class Paths:
    """The state of an exploration. A branch is left out only where the solver proves that nothing reaches it."""

    def __init__(self) -> None:
        self.atoms = Atoms()
        self.solver = Solver(self.atoms)
        self.point = Point(self.atoms, lambda _: 0)
        """A point on the current path."""
        self.makes_floats = False
        """The user's arithmetic on a report may have given a float."""
        self.is_in_users_code: Callable[[], bool] = lambda: True
        self.may_raise_warning: Callable[[type[Warning]], bool] = lambda _: False
        """Whether a filter that is now in force may turn a warning of this class into an error."""
        self.rounds = False
        """A float would arise even if all reports were exact."""
        self.has_rounded_constants = False
        """A float such as 0.1 took part, whose binary value is not the one written."""
        self.must_be_linear = False
        """Any number that is not linear in the unknowns is refused as it is made."""
        self.gaps: dict[str, None] = {}
        """What the proof leaves out, each completing "The proof holds, …". With one, nothing is `verified`."""
        self.provisos: dict[str, None] = {}
        """What the proof takes a library to do. Joined by commas, they complete "The proof holds …"."""
        self.floats: set[Variable] = set()
        """The unknowns that always arrive as floats."""
        self.places: dict[Term, int] = {}
        """The answers of solvers that are places in a list, each with the length of that list."""
        self.pairings: dict[Term, Pairing] = {}
        """By the column of each pair from a solver that had rows to spare."""
        self.unrounded_decimals: dict[tuple[Term, int], Term] = {}
        """By a decimal's term and the precision to which it was rounded: its exact value."""
        self.readings_of_floats: set[bool] = set()
        """For each exact number that the code has made of a float: whether that was by its text."""
        self.restrictions: list[Condition] = []
        """What holds on every path: that the unknown types lie in their sets."""
        self._unsettled: Unsettled | None = None
        self._journal: list[Question] | None = None
        self._own_questions = self._listings = 0
        self._run = _Position()
        self._is_running = False
        self._stopped: BaseException | None = None

    def restrict(self, condition: Condition) -> None:
        """From now on, explore only where this holds."""
        self.restrictions.append(condition)
        self.solver.push(condition)
        if (point := self.solver.find()) is None:
            raise Unprovable("The types allow no values at all")
        self.point = point

    @contextlib.contextmanager
    def within(self, condition: Condition) -> Iterator[None]:
        """As `restrict`, for the length of a block."""
        point = self.point
        self.restrict(condition)
        try:
            yield
        finally:
            self.restrictions.pop()
            self.solver.pop()
            self.point = point

    def explore(self, code: Callable[[], T], name: str = "") -> Generator[Leaf[T], None, None]:
        """The leaves of the code. While one is held, the solver is on its path, and more code can be explored there.

        Code of different names makes its guesses independently.
        """
        around, point_around = self._run, self.point
        steps: list[_Decision] = []
        try:
            while True:
                self._run = _Position(dict(around.signs), name, around.guesses, steps)
                self._run.integers, self._run.occasions = dict(around.integers), dict(around.occasions)
                value = self._follow(code)
                yield Leaf(tuple((step.condition, step.holds) for step in steps if step.forks), value)
                if not self._turn_back(steps):
                    return
        finally:
            for step in steps:
                if step.forks:
                    self.solver.pop()
            self._run, self.point = around, point_around

    def _follow(self, code: Callable[[], T]) -> T:
        self._is_running, self._stopped = True, None
        try:
            value = code()
        finally:
            self._is_running = False
        if self._stopped is None and self._run.position != len(self._run.steps):
            raise Unprovable("behaved differently when it ran again on the same input")
        return value

    def _turn_back(self, steps: list[_Decision]) -> bool:
        """Go to the last fork that has a branch left, and take that. False if there is none."""
        while steps and steps[-1].other_way is None:
            if steps.pop().forks:
                self.solver.pop()
        if not steps:
            return False
        step = steps[-1]
        assert step.other_way is not None
        self.point, step.other_way, step.holds = step.other_way, None, not step.holds
        self.solver.pop()
        self.solver.push(step.condition if step.holds else negation(step.condition))
        return True

    def stop(self, reason: BaseException) -> NoReturn:
        """Raise what ends the run, and remember it: some C functions swallow whatever their arguments raise."""
        self._stopped = self._stopped or reason
        raise reason

    def raise_if_stopped(self) -> None:
        if self._stopped is not None:
            raise self._stopped

    def decide(self, condition: Condition) -> bool:
        """Whether the condition holds on this path. If it may or may not, the path forks."""
        if isinstance(condition, bool):
            return condition
        if self._unsettled is not None and self._unsettled.involves(condition):
            return self._unsettled.decide(condition)
        holds = self._holds(condition)
        if self._journal is not None:
            self._journal.append((condition, holds))
        return holds

    def _holds(self, condition: Sign | Junction) -> bool:
        if not isinstance(condition, Sign):
            known, key = self._run.junctions, (condition.needs_all, frozenset(condition.parts))
            if key not in known:
                known[key] = self._step(condition, self._branch).holds
            return known[key]
        possible = self._run.signs.get(condition.polynomial, ANY_SIGN)
        if not possible & condition.allowed or not possible & ~condition.allowed:
            return bool(possible & condition.allowed)
        holds = self._step(condition, self._branch).holds
        self._run.signs[condition.polynomial] = possible & (condition.allowed if holds else ~condition.allowed)
        return holds

    def begin_call(self, unsettled: Unsettled | None = None, journal: list[Question] | None = None) -> None:
        """A call of the mechanism begins, with its random numbers, and a list that gets each condition it decides."""
        self._unsettled, self._journal, self._run.call_start = unsettled, journal, self._run.position

    def end_call(self) -> None:
        self._unsettled = self._journal = None

    @property
    def consultations(self) -> int:
        """This grows whenever the code learns something other than by `decide`."""
        return self._run.guesses + self._listings + self.solver.questions - self._own_questions

    def is_a_scaled_draw(self, term: Term) -> bool:
        """Whether it is a constant times a random number. Its rounding is of a kind with that of the number itself."""
        if self._unsettled is None or len(term.top) != 1 or not is_constant(term.bottom):
            return False
        ((monomial, _),) = term.top
        return len(monomial) == 1 and self._unsettled.is_one(monomial[0])

    def require_settled(self, term: Term) -> None:
        """Call this before z3 is told something of a term other than by `decide`."""
        if self._unsettled is not None:
            self._unsettled.require_settled(term)

    def guess(self) -> bool:
        """Fork both ways, on something that the reports do not settle."""
        return self.decide(has_sign(self.unknown(), ABOVE))

    def unknown(self) -> Term:
        """A real number that the reports do not settle. Each call of the mechanism has its own."""
        self._run.guesses += 1
        return self.atoms.term(Variable(f"{GUESS}{self._run.guesses} {self._run.name}", False))

    def shared(self, variable: Variable) -> Term:
        """A number that the reports do not settle either, but that is the same in the truth's call and the lie's."""
        self._run.guesses += 1
        return self.atoms.term(variable)

    def occasion(self, event: Hashable) -> Hashable:
        """A key for an event whose result the reports do not settle. No two events of one run have the same."""
        run = self._run
        run.guesses += 1
        run.occasions[event] = run.occasions.get(event, 0) + 1
        return run.name, event, run.occasions[event]

    @property
    def has_guessed(self) -> bool:
        return self._run.guesses > 0

    def integer(self, term: Term, use: str) -> int:
        """The value of a whole term that has only a few. The path forks on each."""
        if self._unsettled is not None:
            term = self._unsettled.settled(term)
            self._unsettled.require_settled(term)
        if (value := plain_value(term)) is not None:
            return int(value)
        self._listings += 1
        if term not in self._run.integers:
            self._run.integers[term] = self._integer(term, use)
        return self._run.integers[term]

    def known_place(self, term: Term) -> int | None:
        """The value of a solver's answer, if the code has already forked on it."""
        return self._run.integers.get(term) if term in self.places else None

    def _integer(self, term: Term, use: str) -> int:
        def list_values(condition: Condition) -> _Decision:
            values: list[int] = []
            others: list[Z3Formula] = []
            while (point := self.solver.find(*others)) is not None:
                if len(values) == MOST_VALUES:
                    raise Unprovable(f"{use}, and it can take more than {MOST_VALUES} values")
                values.append(int(point.value(term)))
                others.append(self.solver.writer.condition(negation(compared(term, constant(values[-1]), EQUAL))))
            return _Decision(condition, True, values=tuple(sorted(values)))

        is_a_place = term in self.places
        values = range(self.places[term]) if is_a_place else self._step(has_sign(term, EQUAL), list_values).values
        found = next((value for value in values if self.decide(compared(term, constant(value), EQUAL))), None)
        return self.stop(Unprovable(use)) if found is None else found

    def _step(self, condition: Condition, ask: Callable[[Condition], _Decision]) -> _Decision:
        """The next step of the path: as it was on the last run, or else a new one."""
        run = self._run
        try:
            if not self._is_running:
                raise Unprovable(
                    "The setting looks at a parameter or a report outside the functions that can be followed"
                )
            if run.position == len(run.steps):
                if run.position - run.call_start == _MOST_STEPS:
                    raise Unprovable(
                        f"makes over {_MOST_STEPS} comparisons in a row, as in a loop whose length depends on a value"
                    )
                before = self.solver.questions
                run.steps.append(ask(condition))
                self._own_questions += self.solver.questions - before
            step = run.steps[run.position]
            if step.condition != condition:
                raise Unprovable("behaved differently when it ran again on the same input")
        except BaseException as reason:
            self.stop(reason)
        run.position += 1
        return step

    def _branch(self, condition: Condition) -> _Decision:
        """Follow the current point, and ask the solver about the other branch."""
        writer = self.solver.writer
        holds = self.point.holds(condition)
        taken = condition if holds else negation(condition)
        other_way = self.solver.find(writer.condition(negation(taken)))
        if other_way is None:
            return _Decision(condition, holds)
        if self.solver.has_irrationals or not self.solver.is_current(self.point):
            # The point is then approximate, or older than some fact, so the branch that it suggests may be empty.
            point = self.solver.find(writer.condition(taken))
            self.point = point or other_way
            if point is None:
                return _Decision(condition, not holds)
        self.solver.push(taken)
        return _Decision(condition, holds, True, other_way)
