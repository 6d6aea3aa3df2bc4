"""What `new` does: write a plugin package."""

import importlib.util
import keyword
import re
import shutil
import textwrap
from pathlib import Path

from mechcheck._api.targets import find_setting
from mechcheck._base.errors import InputError
from mechcheck._base.registry import registry
from mechcheck._model.mechanism import MECHANISMS
from mechcheck._model.setting import SETTINGS, Setting
from mechcheck._properties.lookup import property_of

_PROJECT = """\
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "{name}"
version = "0.1.0"
requires-python = ">=3.11"
readme = "README.md"
# mechcheck is left out on purpose. No package index has it, so pip would fetch a stranger's package of that name.
# README.md says how to install it.
dependencies = []

[project.entry-points.mechcheck]
{name} = "{module}"

[tool.hatch.build.targets.wheel]
packages = ["src/{module}"]

[tool.pytest.ini_options]
pythonpath = ["src"]
"""
_README = """\
# {name}

A plugin for mechcheck.

## Install

1. Install mechcheck from its own repository, or from a wheel that was built there. No package index has it, so
   do not install it by name: that would fetch a stranger's package. In a clone of mechcheck, run:

       pip install ".[prove]"

2. Install this package in the same environment. Give pip its wheel, or run this in its folder:

       pip install .

## Develop

    pip install -e . pytest
    mechcheck check {name}
    pytest
"""
_OWN_SETTING = '''\
import mechcheck as mc


def utility(agent, value, outcome):
    winner, price = outcome
    return value - price if agent == winner else 0


SETTING = mc.setting(agents=range(2, 4), types=range(10), utility=utility, name="{name}-setting")


@mc.mechanism(SETTING, claims=["truthful", "individually-rational"], name="{name}")
def {module}(bids):
    """The highest bidder wins, and pays the second-highest bid."""
    return bids.index(max(bids)), sorted(bids)[-2]


@mc.hookimpl
def mechcheck_settings():
    return [SETTING]
'''
_INSTALLED_SETTING = '''\
import mechcheck as mc


@mc.mechanism("{setting}", claims={claims}, name="{name}"{more})
def {module}(instance):
    """Put your own rule here. The manual's "Built-in settings" says what it gets and returns."""
{body}
'''
_HOOK = """

@mc.hookimpl
def mechcheck_mechanisms():
    return [{module}]
"""
_TEST = """\
from mechcheck_conformance import claim_tests

from {module} import {module}

test_claims = claim_tests({module})
"""


def _starter(setting: Setting) -> dict[str, object]:
    if setting.starter is not None:
        return {"claims": list(setting.starter[0]), "body": setting.starter[1], "more": ""}
    for model in registry().offers(MECHANISMS):
        if model.setting is setting:
            plain = [c for c in model.claims if not (c.refuted or c.among or c.ratio or c.domain)]
            more = f", domain={sorted(model.domain)}" if model.domain else ""
            if model.cases:
                more += f", cases={model.cases}"
            body = f'return mc.run("{registry().name_of(MECHANISMS, model)}", instance)'
            return {"claims": [property_of(model, claim).name for claim in plain], "body": body, "more": more}
    raise InputError(f"the setting {setting.name} has no mechanism to start from")


def _module_name(name: str) -> str:
    module = name.replace("-", "_")
    if not re.fullmatch(r"[A-Za-z]([\w-]*[A-Za-z0-9])?", name, re.ASCII) or keyword.iskeyword(module):
        raise InputError(f"{name!r} cannot name a package; use letters, digits and hyphens, as in my-rule")
    if Path(name).exists() or Path(name).is_symlink():
        raise InputError(f"{name} exists already, and nothing is overwritten")
    offered = [each.name for each in registry().offers(MECHANISMS)] + [
        each.name for each in registry().offers(SETTINGS)
    ]
    if name in offered or module in ("mc", "utility") or importlib.util.find_spec(module) is not None:
        raise InputError(f"{name!r} is taken by an installed mechanism, setting or module; choose another name")
    return module


def new(name: str, setting: str | None) -> list[str]:
    """Write the package, and return the commands to try next."""
    values: dict[str, object] = {"name": name, "module": _module_name(name), "setting": setting}
    if setting is not None:
        if registry().name_of(SETTINGS, found := find_setting(setting)) is None:
            raise InputError(f"{setting} is not an installed setting; leave out --setting to define your own")
        values |= _starter(found)
        values["body"] = textwrap.indent(str(values["body"]).strip(), "    ")
        values["claims"] = str(values["claims"]).replace("'", '"')
    files = {
        "pyproject.toml": _PROJECT,
        "README.md": _README,
        "src/{module}/__init__.py": (_OWN_SETTING if setting is None else _INSTALLED_SETTING) + _HOOK,
        "tests/test_claims.py": _TEST,
    }
    try:
        Path(name).mkdir()
    except OSError as error:
        raise InputError(f"cannot make the folder {name}: {error.strerror}") from error
    try:
        for relative, template in files.items():
            path = Path(name, relative.format(**values))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(template.format(**values), encoding="utf-8")
    except OSError as error:
        shutil.rmtree(name)
        raise InputError(f"cannot write {name}: {error.strerror}") from error
    return [f"pip install -e ./{name} pytest", f"mechcheck check {name}", f"pytest {name}"]
