"""New plugins, built and installed."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from mechcheck._base.registry import registry
from mechcheck._model.setting import SETTINGS

INSTALLED = [setting.name for setting in registry().offers(SETTINGS)]


def install(folder, target):
    """Build a package and install it, with the build backend that is here already."""
    command = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*command, "--target", target, folder], check=True)
    environment = {**os.environ, "PYTHONPATH": os.path.abspath(target)}
    return lambda *words: subprocess.run(
        [sys.executable, "-m", *words], env=environment, capture_output=True, text=True
    )


def test_a_new_package_installs_and_passes_untouched(cli):
    assert cli("new my-rule").status == 0
    python = install("./my-rule", "site")
    assert python("mechcheck", "check", "my-rule").returncode == 0
    assert "3 passed" in python("pytest", "my-rule").stdout
    before = Path("my-rule/pyproject.toml").read_text()
    assert cli("new my-rule --setting voting").status == 2
    assert Path("my-rule/pyproject.toml").read_text() == before


@pytest.mark.parametrize("setting", INSTALLED)
def test_a_new_package_works_in_each_setting(cli, setting):
    assert cli(f"new starter --setting {setting}").status == 0
    assert cli("check starter/src/starter/__init__.py --cases 20").status == 0


@pytest.mark.parametrize("name", ["../up", "class", "json", "borda", "9lives"])
def test_new_refuses_a_name_that_would_not_work(cli, name):
    assert cli(f"new {name}").status == 2


def test_outside_plugins_add_everything_and_a_broken_one_is_named(cli, write):
    cli("new extras")
    project = Path("extras/pyproject.toml")
    project.write_text(project.read_text().replace('extras = "extras"', 'extras = "extras"\nfaulty = "extras.faulty"'))
    write("extras/src/extras/faulty.py", "raise RuntimeError('no licence')")
    write("extras/src/extras/__init__.py", (Path(__file__).parents[2] / "samples/outside_plugin.py").read_text())
    python = install("./extras", "site")
    audit = python("mechcheck", "audit", "extras:borda", "--property", "modest", "--cases", "500")
    assert (audit.returncode, "'faulty'" in audit.stderr, "no licence" in audit.stderr) == (1, True, True)
    assert "extras:borda or voting:borda" in python("mechcheck", "audit", "borda").stderr
    assert python("mechcheck", "list", "guessing").returncode == 0
    check = python("mechcheck", "check", "plurality", "--cases", "100")
    assert (check.returncode, "claims are as declared" in check.stdout) == (1, True)


def test_a_new_package_fetches_no_namesake_of_mechcheck_and_says_how_to_install_it(cli):
    assert "my-rule/README.md" in cli("new my-rule").out
    assert tomllib.loads(Path("my-rule/pyproject.toml").read_text())["project"]["dependencies"] == []
    assert 'pip install ".[prove]"' in Path("my-rule/README.md").read_text()


def test_a_plugins_own_folder_draws_no_warning_and_its_setting_has_a_name(cli):
    cli("new my-rule")
    python = install("./my-rule", "site")
    listed = python("mechcheck", "list", "my-rule")
    assert (listed.returncode, listed.stderr) == (0, "")
    assert python("mechcheck", "list", "my-rule-setting").returncode == 0
