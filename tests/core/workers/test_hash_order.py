import operator
import threading

from mechcheck._workers.hash_order import hash_dependence
from mechcheck._workers.pool import open_pool
from mechcheck._workers.worker import Task


def test_only_an_answer_that_the_seed_decides_is_reported():
    def judge(_):
        def told(function, context=None, here=None):
            return hash_dependence(function, context, "abcdef", here or function(context, "abcdef"), operator.eq, str)

        return {
            "order of a set": told(lambda _, letters: list(set(letters))),
            "sorted": told(lambda _, letters: sorted(set(letters))),
            "differs here for another reason": told(lambda _, letters: letters, here="patched"),
            "equal only to itself": told(lambda _, letters: object()),
            "cannot be sent": told(lambda _, letters: list(set(letters)), context=threading.Lock()),
        }

    # In a worker, with which the twins end.
    with open_pool(None) as pool:
        told = pool.perform(Task(judge, (), 120, 120))
    assert told.pop("order of a set").count("under PYTHONHASHSEED=") == 2
    assert told == dict.fromkeys(told)
