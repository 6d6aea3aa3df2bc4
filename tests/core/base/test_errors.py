"""Where a crash is said to be."""

import json

import pytest

from mechcheck._base import errors
from mechcheck._base.errors import StackLevel, place_of

CALLER = [StackLevel("/home/ana/main.py", 1, "<module>"), StackLevel(errors.__file__, 2, "call")]
WRAPPER = [StackLevel("/home/ana/wrap.py", 3, "<lambda>"), StackLevel("/home/ana/wrap.py", 4, "solve")]
CLONED = StackLevel("/home/ana/clone/rules.py", 5, "elect")
INSTALLED = StackLevel("/env/lib/site-packages/lib/main.py", 6, "count")


@pytest.mark.parametrize(
    ("deeper", "told"),
    [
        ([], ""),
        ([StackLevel(errors.__file__, 7, "assume")], ""),
        ([INSTALLED], "; in count, at lib/main.py, line 6"),
        ([StackLevel("/usr/lib/python3/dist-packages/lib/main.py", 6, "count")], "; in count, at lib/main.py, line 6"),
        ([INSTALLED, StackLevel(json.__file__, 7, "loads")], "; in loads, at json/__init__.py, line 7"),
        ([INSTALLED, StackLevel("scipy/_matching.pyx", 7, "match")], "; in match, at _matching.pyx, line 7"),
        (
            [INSTALLED, StackLevel("<generated>", 7, "argmap"), INSTALLED._replace(line=8)],
            "; in count, at lib/main.py, line 8",
        ),
        ([CLONED], "; in elect, at rules.py, line 5"),
        ([CLONED, INSTALLED], "; in elect, at rules.py, line 5; in count, at lib/main.py, line 6"),
    ],
)
def test_the_wrappers_line_is_told_wherever_the_library_is(deeper, told):
    assert place_of([*CALLER, *WRAPPER, *deeper]) == f" (wrap.py, line 4{told})"


def test_an_installed_mechanism_has_its_own_line():
    assert place_of([CALLER[1], INSTALLED]) == " (main.py, line 6)"


def test_code_typed_at_a_prompt_is_the_users():
    assert place_of([*CALLER, StackLevel("<stdin>", 3, "rule"), INSTALLED]).startswith(" (<stdin>, line 3; in count")
