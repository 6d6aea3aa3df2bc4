import pytest

from mechcheck._api.targets import find_setting
from mechcheck._audits.options import Options
from mechcheck._properties.lookup import find_property
from mechcheck._synthesis.answering import answer
from mechcheck._synthesis.asking import ask, blank_answer
from mechcheck._synthesis.saved import TableMechanism


def solve_here(setting, names, goal=None, lotteries=False, allocation_of=None, **options):
    """The answer and its mechanism, with no worker and no audit, which is far quicker."""
    properties = list(map(find_property, names))
    question = ask(find_setting(setting), properties, Options.of(options), lotteries, allocation_of, goal)
    result = answer(question, blank_answer(question))
    return result, result.table and TableMechanism(question.setting, properties, result.document())


@pytest.fixture
def solve():
    return solve_here
