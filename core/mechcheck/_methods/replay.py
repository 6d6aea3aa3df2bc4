"""Judging a saved witness again."""

from collections.abc import Iterator
from functools import partial

from mechcheck._base.json_values import from_exact
from mechcheck._engine.dispatch import Dispatcher
from mechcheck._engine.evidence import Evidence
from mechcheck._engine.method import Method
from mechcheck._engine.task import Tally
from mechcheck._engine.witness import case_of
from mechcheck._judge.property import Case, hunt, judge, kind_of
from mechcheck._judge.trial import Trial
from mechcheck._model.result import Witness
from mechcheck._types.dice import Dice


def _again(trial: Trial, tally: Tally, witness: Witness, was_error: bool) -> Case | None:
    if not was_error:
        trial.preferences.tolerance.unit = witness.unit
    if witness.rival is not None:
        trial.preferences.known_rivals = [from_exact(witness.rival)]
    case = case_of(trial.setting, witness)
    trial.rerun(case.instance, trial.run(case.instance))
    if not was_error:
        answered = trial.answered
        finding = judge(trial, case)
        # An axiom passes over a related instance that is assumed away.
        tally.sampled, tally.compared = 1, not trial.skipped or trial.answered - answered > 1
        return case if finding else None
    tally.sampled, tally.compared = 1, True
    # The failure may have been a utility's or a checker's, which only the property calls.
    return None if kind_of(trial.question.property) == "space" else hunt(trial, case.instance, Dice.seeded(0))


class Replay(Method):
    """It can refute again, or fail again. It never verifies."""

    def __init__(self, witness: Witness, was_error: bool) -> None:
        super().__init__()
        self.witness, self.was_error = witness, was_error

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        evidence = dispatcher.one(partial(_again, witness=self.witness, was_error=self.was_error))
        yield evidence
        is_mended = evidence.sampled and evidence.compared and not evidence.settles
        remark = "the saved witness, which no longer shows a violation" if is_mended else "the saved witness"
        yield Evidence(remarks=(remark,))
