"""What is known of the answers of solver calls, without solving anything."""

import contextlib
import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Self, TypeVar, cast

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import GUESS, Paths
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.terms import ABOVE, Condition, Renaming, Term, Variable
from mechcheck._methods.symbolic.models.solvers.matching import Label
from mechcheck._methods.symbolic.unprovable import Unprovable

_MOST_PROBLEMS = 80
_MOST_ROUNDS = 150
_MOST_ROUNDS_AMONG_REALS = 6
"""Where answers are real numbers, lessons seldom come to an end."""


class SolverCall(ABC):
    """One call of a solver: its data as terms, and its answer as unknowns.

    Each condition that it gives must hold for all reports, whenever the answers are optimal ones.
    """

    @property
    @abstractmethod
    def inputs(self) -> Label:
        """What its objective is made of. Renaming leaves that as it is."""

    @property
    def has_few_answers(self) -> bool:
        """Whether its answers are whole numbers, so that lessons can cover them all."""
        return True

    @abstractmethod
    def is_answered(self) -> Condition:
        """That its answer meets the constraints."""

    @abstractmethod
    def is_no_worse_than(self, other: Self) -> Condition:
        """That its answer is as good as another problem's, once that is carried over."""

    @abstractmethod
    def lesson(self, point: Point) -> Condition:
        """That its answer is as good as the one which the real solver gives at this point."""

    @abstractmethod
    def renamed(self, renaming: Renaming) -> Self:
        """The same call, over other variables."""


P = TypeVar("P", bound=SolverCall)


def _name(place: int) -> str:
    return f"{GUESS}answer {place}"


def _are_related(first: SolverCall, second: SolverCall) -> bool:
    """Whether one is the other, or the other without some agents. To leave a pair out is always sound."""
    return type(first) is type(second) and (first.inputs <= second.inputs or second.inputs <= first.inputs)


class SolverAnswers:
    """The solver calls of one proof, and the facts that z3 has been told of their answers.

    To follow a solver, or to fork on each answer that it could give, ends at 3 agents. So an answer is a set of
    unknowns, and z3 learns only three kinds of fact about it.

    1. It meets the constraints.
    2. It is as good as the answer of each related call: in the same run, and between the truth's run and the lie's.
    3. It is as good as some fixed answer. Such a *lesson* is added only where z3 has found a suspect point at which
       the unknowns are not optimal.

    The first two are all that the proof of VCG uses. The truth's allocation is as good as the lie's, by the true
    values; and the two optima without the liar are each as good as the other, so they are equal.

    Why this is sound: each fact holds for any optimal answers, however each call breaks its ties. So the real run is
    among those that the facts allow. The facts are stated for all reports, and not only on the path that made the call.
    That loses no reports, because each problem has an optimal answer, or is marked as having none, whether or not the
    code asks for it. The facts also allow answers that no solver would give, so a violation counts only once real
    calls show it.
    """

    def __init__(self, paths: Paths) -> None:
        self._paths = paths
        self._known: dict[Hashable, SolverCall] = {}
        self._problems: list[SolverCall] = []
        """Those of which z3 is told."""
        self._facts: list[Condition] = []

    def datum(self, term: Term) -> Term:
        """A number of a problem, in a form that means something off its path too, where a denominator may be 0."""
        self._paths.require_settled(term)
        if terms.is_constant(term.bottom):
            return term
        return self._paths.atoms.choice(terms.has_sign(Term(term.bottom), ABOVE), term, terms.constant(0))

    def ask(self, data: Hashable, make: Callable[[str], P]) -> P:
        """The problem of the next call with these data. `make` gets a name for its unknowns.

        Paths that make the same call share its unknowns. Two such calls in one run do not.
        """
        key = self._paths.occasion(data)
        if key not in self._known:
            if len(self._known) == _MOST_PROBLEMS:
                raise Unprovable(f"gives a solver more than {_MOST_PROBLEMS} different problems")
            self._known[key] = make(f"{_name(len(self._known))}:")
            self._add(self._known[key])
        return cast(P, self._known[key])

    def _add(self, problem: SolverCall) -> None:
        self._tell(problem.is_answered())
        for other in self._problems:
            if _are_related(problem, other):
                self._tell(problem.is_no_worse_than(other))
                self._tell(other.is_no_worse_than(problem))
        self._problems.append(problem)

    def _tell(self, fact: Condition) -> None:
        self._facts.append(fact)
        self._paths.solver.learn(fact)

    @contextlib.contextmanager
    def copied(self, renamings: Sequence[Renaming], about: Iterable[Term]) -> Iterator[None]:
        """In this block, the facts are those of several runs, each over its own variables.

        They speak only of the calls on which some terms depend, since the others would only slow z3.
        """
        problems, facts, solver = self._problems, self._facts, self._paths.solver
        solver.forget(facts)
        self._problems, self._facts = [], []
        try:
            for renaming, problem in itertools.product(renamings, self._behind(about)):
                self._add(problem.renamed(renaming))
            yield
        finally:
            solver.forget(self._facts)
            self._problems, self._facts = problems, facts
            for fact in facts:
                solver.learn(fact)

    def _behind(self, numbers: Iterable[Term]) -> list[SolverCall]:
        """The problems whose answers occur in these terms, or in the data of such a problem."""
        names: set[str] = set()

        def note(variable: Variable) -> Variable:
            names.add(variable.name.partition(":")[0])
            return variable

        walk, found = Renaming(self._paths.atoms, note), []
        for number in numbers if self._known else ():
            walk.term(number)
        for place, problem in reversed(list(enumerate(self._known.values()))):
            if _name(place) in names:
                problem.renamed(walk)
                found.append(problem)
        return found[::-1]

    def likely_point(
        self, condition: Condition, point: Point, look_at: Callable[[Point], object] = lambda _: None
    ) -> Point | None:
        """A point at which the condition holds, with answers that are optimal as far as lessons can make them so.

        None proves that optimal answers never meet the condition. `look_at` gets each point that is given up.
        """
        solver = self._paths.solver
        rounds = _MOST_ROUNDS if all(each.has_few_answers for each in self._problems) else _MOST_ROUNDS_AMONG_REALS
        for _ in range(rounds if self._problems else 0):
            if solver.is_current(point):
                lessons = [problem.lesson(point) for problem in self._problems]
                if not (broken := [lesson for lesson in lessons if not point.holds(lesson)]):
                    break
                look_at(point)
                for lesson in broken:
                    self._tell(lesson)
            if (found := solver.find(solver.writer.condition(condition))) is None:
                return None
            point = found
        return point
