import shlex
from pathlib import Path

import pytest

import mechcheck as mc
from mechcheck._api.targets import find_either
from mechcheck._io.load import load_instance


@pytest.fixture
def read(write):
    """The `Loaded` of a setting and a file's text, in which " / " ends a line."""

    def read(setting, text, name="input.csv", **keys):
        return load_instance(find_either(setting), Path(write(name, text.replace(" / ", "\n").encode())), keys)

    return read


@pytest.fixture
def ballots(read):
    """Each ballot as text such as "Oak>Elm=Ash". Any warning but the one expected fails the test."""

    def ballots(text, warning=None, **keys):
        loaded = read("voting", text, **keys)
        assert warning in " ".join(loaded.warnings) if warning else loaded.warnings == []
        election = loaded.instance
        return [">".join("=".join(election.options[p] for p in tier) for tier in each) for each in election.types]

    return ballots


@pytest.fixture
def suggestions(write, cli):
    """The instance that each command of a refusal reads, by the flags that it adds. Each command is run as printed."""

    def suggestions(mechanism, text, cause, flags=""):
        write("input.csv", text.replace(" / ", "\n").encode())
        line = f"run {mechanism} input.csv --save-instance read.json {flags}".strip()
        refusal = cli(line)
        assert (refusal.status, refusal.out) == (2, "")
        assert cause in refusal.err.splitlines()[0]
        found = {}
        for command in (each.strip() for each in refusal.err.splitlines() if each.startswith("  mechcheck ")):
            assert cli(command.removeprefix("mechcheck ")).status == 0
            added = [word for word in shlex.split(command)[6:] if word != "--set"]
            found[" ".join(added)] = mc.load(mechanism, "read.json")
        return found

    return suggestions
