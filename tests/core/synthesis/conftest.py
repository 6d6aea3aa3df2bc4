import attrs
import pytest

from mechcheck._api.targets import find_setting
from mechcheck._audits.options import Options
from mechcheck._properties.lookup import find_property
from mechcheck._synthesis.answering import answer
from mechcheck._synthesis.question import ask, blank_answer
from mechcheck._synthesis.saved import TableMechanism


class SolverHere:
    """Gives the answer and its mechanism, with no worker and no audit, which is far quicker."""

    def __call__(self, setting, names, goal=None, lotteries=False, allocation_of=None, multisets=False, **options):
        properties = list(map(find_property, names))
        self.question = ask(find_setting(setting), properties, Options.of(options), lotteries, allocation_of, goal)
        result = answer(self.question, attrs.evolve(blank_answer(self.question), multisets=multisets))
        return result, result.table and TableMechanism(self.question.setting, properties, result.document())


@pytest.fixture
def solve():
    return SolverHere()
