import os

import pytest

import mechcheck as mc
from mechcheck._base.sources import load_file
from mechcheck._workers import imports
from mechcheck._workers.imports import supervised_imports
from processes import linux


@linux
@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("time.sleep(100)", r"importing bad.py hung \(bad.py, line 2\).*--seconds"),
        ("os._exit(0)", r"importing bad.py ended the process, with exit status 0 \(bad.py, line 2\)"),
        ("ctypes.string_at(0)", "importing bad.py ended the process, with signal 11"),
        ("1 / 0", "bad.py, line 2: ZeroDivisionError"),
    ],
)
def test_a_file_that_fails_on_import_leaves_the_caller_alive(write, monkeypatch, statement, message):
    monkeypatch.setattr(imports, "_USUAL_SECONDS", 1 if "sleep" in statement else 30)
    with pytest.raises(mc.InputError, match=message), supervised_imports():
        load_file(write("bad.py", f"import ctypes, os, time\n{statement}"))


def test_a_sound_file_is_loaded_here_and_prints_once(write, capfd):
    with supervised_imports():
        module = load_file(write("good.py", "import os\nprint('loaded')\npid = os.getpid()"))
    assert module.pid == os.getpid()
    assert capfd.readouterr() == ("", "loaded\n")
