"""The calls that have been followed, so that a later path need not follow them again.

A shuffle and a sort of 5 bids has 541 paths with 120 tapes each, but only 14,400 of those runs differ.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.terms import Term
from mechcheck._methods.symbolic.algebra.unsettled import Question
from mechcheck._methods.symbolic.models.draws.tape import SymbolicTape


class TapeRun(NamedTuple):
    """What the call returned on one tape, and the chance of that tape."""

    answer: Any
    chance: Term


class _Node(NamedTuple):
    question: Any
    """A condition to decide, or the number of ways in which the tape branches."""
    following: dict[int, "_Node | TapeRun"]


class RunTree:
    """A tree of the questions that runs have asked, with a branch for each reply that they got.

    Code that gets the same replies does the same, since it can keep nothing between calls. So a run may be kept only
    if it learnt nothing in any other way: by a guess, say, or by asking z3 what holds on the path.
    """

    def __init__(self) -> None:
        self._root: dict[int, _Node | TapeRun] = {}

    def keep(self, questions: Sequence[Question], run: TapeRun) -> None:
        following, reply = self._root, 0
        for question, next_reply in questions:
            node = following.setdefault(reply, _Node(question, {}))
            if not isinstance(node, _Node) or node.question != question:
                return
            following, reply = node.following, next_reply
        following.setdefault(reply, run)

    def recall(self, paths: Paths, tape: SymbolicTape) -> TapeRun | None:
        """The run of this tape on this path, if it is known. The path forks just as the run would make it."""
        node = self._root.get(0)
        while isinstance(node, _Node):
            question = node.question
            node = node.following.get(tape.branch(question) if isinstance(question, int) else paths.decide(question))
        if node is None:
            tape.rewind()
        return node
