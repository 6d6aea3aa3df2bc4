"""The reference is generated from the docstrings, so whatever lacks one is missing from it."""

import inspect
import re

import pytest

import mechcheck as mc
import mechcheck_conformance
from mechcheck import extend
from mechcheck._base import hooks

MODULES = (mc, extend, mechcheck_conformance)
EXPORTED = {f"{module.__name__}.{name}": getattr(module, name) for module in MODULES for name in module.__all__}
ALIASES = ("mechcheck.extend.Number", "mechcheck.extend.Ranking")
DEFINED = [name for name in EXPORTED if name not in ALIASES]
FOR_USERS = [name for name in DEFINED if not name.startswith("mechcheck.extend.")]


def entries(section, docstring):
    """The names that a section such as "Args" explains. Several may share an entry."""
    body = re.search(rf"^{section}:\n((?:    .*\n|\n)*)", docstring + "\n", re.MULTILINE)
    heads = re.findall(r"^    ([\w*, ]+): \S", body[1], re.MULTILINE) if body else []
    return {name.strip(" *") for head in heads if not head.startswith(" ") for name in head.split(",")}


@pytest.mark.parametrize("name", DEFINED)
def test_an_exported_name_has_a_docstring_of_its_own(name):
    assert (EXPORTED[name].__doc__ or "").strip()


@pytest.mark.parametrize("name", ALIASES)
def test_an_alias_is_explained_by_its_module(name):
    assert f"`{name.rpartition('.')[2]}` is " in extend.__doc__


@pytest.mark.parametrize("name", [name for name in FOR_USERS if inspect.isfunction(EXPORTED[name])])
def test_a_function_explains_exactly_its_arguments_and_has_an_example(name):
    function = EXPORTED[name]
    docstring = inspect.getdoc(function)
    assert entries("Args", docstring) == set(inspect.signature(function).parameters)
    assert ">>> " in docstring


@pytest.mark.parametrize("answer", [mc.Lottery, mc.NoneExists, mc.Unfinished])
def test_an_answer_explains_exactly_its_arguments(answer):
    assert entries("Args", inspect.getdoc(answer)) == set(inspect.signature(answer).parameters)


def test_a_result_and_a_mechanism_have_the_attributes_that_they_explain():
    mechanism = mc.mechanism(mc.setting(agents=1, types=[0, 1], utility=lambda *_: 0))(max)
    for value in (mechanism, mc.audit(mechanism)):
        explained = entries("Attributes", inspect.getdoc(type(value)))
        assert explained and [name for name in explained if not hasattr(value, name)] == []


@pytest.mark.parametrize("name", [name for name in DEFINED if inspect.isclass(EXPORTED[name])])
def test_a_class_explains_each_method_that_a_subclass_must_define(name):
    kind = EXPORTED[name]
    assert [each for each in getattr(kind, "__abstractmethods__", ()) if not inspect.getdoc(getattr(kind, each))] == []


def test_hookimpl_names_every_hook():
    specifications = {name: value for name, value in vars(hooks).items() if name.startswith("mechcheck_")}
    assert set(re.findall(r"`(mechcheck_\w+)`", mc.hookimpl.__doc__)) == specifications.keys()
    assert all(each.__doc__ for each in specifications.values())
