"""What a method is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from mechcheck._engine.dispatch import Budget, Dispatcher
from mechcheck._engine.evidence import Evidence, Part
from mechcheck._judge.spec import AuditSpec
from mechcheck._judge.trial import Trial


class Method(ABC):
    """A way of gathering evidence. It runs in the supervising process, and leaves all users' code to tasks."""

    name: str | None = None
    """What `--method` and `scope.method` call it. A method that works on a file has none."""

    def __init__(self, alone: bool = False) -> None:
        self.alone = alone
        """The user named it, so no other follows."""

    def by_default(self, spec: AuditSpec) -> bool:
        """Whether it is tried when the user has named no method."""
        return True

    def objection(self, spec: AuditSpec) -> str | None:
        """Why it cannot serve this audit, if it cannot."""
        return None

    def vet(self, trial: Trial, budget: Budget) -> None:
        """In a worker, before any audit starts: raise `Refusal` if the question cannot be asked."""
        return

    def scope(self, trial: Trial) -> list[Part] | None:
        """In a worker: the parts of a file that `verified` would speak of. A space states its own."""
        return None

    @abstractmethod
    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        """Evidence as it comes, so that an interruption loses none."""
