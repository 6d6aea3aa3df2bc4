"""Looking at what a mechanism mentions must not wake any of it."""

import contextvars
import functools
import importlib.util
import itertools
import random
import sys
import threading
import types
import weakref

import pytest

import mechcheck as mc
from mechcheck._base.mentions import mentioned_by, reached_by

WOKEN = []


def wake(*_):
    WOKEN.append(True)
    raise RuntimeError("working outside a request")


class Placeholder:
    """As what pydantic puts where a model has no validator yet."""

    __slots__ = ("held", "unset")
    __getattr__ = wake


class LazySettings:
    __class__ = property(wake)


class RequestProxy:
    __slots__ = ("held",)
    __dict__ = __module__ = property(wake)


class Guarded:
    __getattribute__ = wake


class LazyDict(dict):
    __iter__ = keys = values = items = wake


class LazyList(list):
    __iter__ = __getitem__ = wake


class LazySet(set):
    __iter__ = wake


class PerThread(threading.local):
    pass


class CallableWithSlots:
    __slots__ = ("held",)

    def __call__(self):
        return self.held


class Compiled(itertools.repeat):
    """It keeps what it is given in a field of C, as the providers of dependency-injector do."""


def holding(kind, held):
    holder = kind()
    (setattr if kind is PerThread else object.__setattr__)(holder, "held", held)
    return holder


HOLDERS = {
    **{
        kind.__name__: functools.partial(holding, kind)
        for kind in (Placeholder, LazySettings, RequestProxy, Guarded, PerThread, CallableWithSlots)
    },
    "a compiled holder": Compiled,
    "the default of a variable": lambda held: contextvars.ContextVar("dice", default=held),
    "dict": lambda held: LazyDict(held=held),
    "list": lambda held: LazyList([held]),
    "beside a set": lambda held: [LazySet([5]), held],
    "beside a dead proxy": lambda held: [weakref.proxy(LazySettings()), held],
    "a method without a name": lambda held: types.SimpleNamespace(act=types.MethodType(functools.partial(id), held)),
}


@pytest.fixture(autouse=True)
def nothing_is_woken():
    WOKEN.clear()
    yield
    assert WOKEN == []


@pytest.mark.parametrize("name", HOLDERS)
def test_an_object_that_acts_when_it_is_looked_at_is_searched_in_silence(name):
    generator = random.Random()
    holder = HOLDERS[name](generator)

    def function():
        return holder

    assert any(item is holder for item in mentioned_by(function))
    assert any(item is generator for item in reached_by(function, [], set(sys.stdlib_module_names), 10_000))


def test_the_constants_behind_a_librarys_proxy_are_mentioned():
    proxy = type("Proxy", (), {"__class__": property(wake), "__module__": "json"})()
    proxy.wrapped = {"limit": 77.125}
    assert any(type(item) is float and item == 77.125 for item in mentioned_by(lambda: proxy))


@pytest.mark.parametrize("types", [range(3), mc.reals(0, 9)], ids=["listed", "real"])
def test_a_mechanism_that_mentions_such_objects_is_audited(types):
    holders = [make(random.Random()) for make in HOLDERS.values()]
    sale = mc.setting(agents=2, types=types, value=lambda agent, value, winner: value * (agent == winner))

    @mc.mechanism(sale)
    def first_price(bids):
        assert bids or holders
        winner = bids.index(max(bids))
        return winner, [bid * (agent == winner) for agent, bid in enumerate(bids)]

    for method in (None, "sampling"):
        result = mc.audit(first_price, method=method)
        assert (result.verdict, result.error) == ("refuted", None)


def test_a_file_may_hold_such_objects(cli, write, tmp_path):
    lazy = "class Lazy:\n    __class__ = property(lambda self: 1 / 0)\n\nsettings = Lazy()\n"
    write("service.py", (tmp_path / "auction.py").read_text() + lazy)
    assert cli("audit service.py:second_price --json").result["verdict"] == "verified"
    assert cli("audit service.py:pay_your_bid -o saved.json").status == 1
    assert cli("replay saved.json --json").result["verdict"] == "refuted"
    assert cli("check service.py").status == 1


def test_a_mechanism_may_use_a_model_of_pydantic():
    pydantic = pytest.importorskip("pydantic")

    class Bid(pydantic.BaseModel):
        cents: int

    sale = mc.setting(agents=2, types=range(3), value=lambda agent, value, winner: value * (agent == winner))

    @mc.mechanism(sale)
    def second_price(bids):
        cents = [Bid(cents=bid).cents for bid in bids]
        winner = cents.index(max(cents))
        return winner, [min(cents) * (agent == winner) for agent in range(2)]

    assert mc.audit(second_price).verdict == "verified"


def test_a_lazy_module_is_not_loaded(write, monkeypatch):
    spec = importlib.util.spec_from_file_location("put_off", write("put_off.py", "raise RuntimeError('loaded')"))
    spec.loader = importlib.util.LazyLoader(spec.loader)
    monkeypatch.setitem(sys.modules, "put_off", importlib.util.module_from_spec(spec))
    spec.loader.exec_module(sys.modules["put_off"])
    assert mc.audit("second-price", size={"agents": 2}).verdict == "verified"
