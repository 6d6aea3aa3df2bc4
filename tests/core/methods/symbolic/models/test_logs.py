"""Logging, printing and warnings in a proof."""

import dataclasses
import json
import logging
import sys
import time
import warnings

import pytest

from provable.following import assert_as_in_python, follow, refusal_of

LOG = logging.getLogger("provable.logs")
TAGGED = logging.LoggerAdapter(LOG, {"market": "a"})


@dataclasses.dataclass
class Order:
    limit: int
    tags: list = dataclasses.field(default_factory=list)

    def __str__(self):
        words = [f"limit {self.limit}"]
        words.append("high" if self.limit > 3 else "low")
        return " ".join(words)


class Counting(Order):
    def __str__(self):
        self.tags.append("shown")
        return ""


class Draining(Order):
    def __str__(self):
        return str(next(self.limit))


def chatter(x, y):
    began = time.perf_counter()
    LOG.info("%d to %s at %.2f", x, Order(y), x / 3, extra={"order": Order(x)}, stacklevel=2)
    TAGGED.warning("%(bid)r", {"bid": [x]})
    logging.getLogger("provable").getChild("logs").log(logging.DEBUG, Order(x))
    if LOG.isEnabledFor(logging.DEBUG):
        LOG.debug(json.dumps({"bids": [x, y / 2], "by": LOG.name}))
    try:
        LOG.debug("ratio %s", 100 // y)
    except ZeroDivisionError as error:
        LOG.exception("no ratio: %s", error)
        return [None]
    print(x, Order(y), f"{1000 * (time.perf_counter() - began):.0f} ms", sep="|", file=sys.stderr, flush=True)
    return [max(x, y)]


def printing_runs_once(x, y):
    order = Counting(x)
    print(order, order)
    return order.tags


def filtered(x, y):
    caught = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with warnings.catch_warnings():
            warnings.simplefilter("error", DeprecationWarning)
            try:
                warnings.warn(f"low: {x}", DeprecationWarning if x < y else UserWarning, stacklevel=2)
            except DeprecationWarning:
                caught.append("inner")
        warnings.warn(DeprecationWarning("again"), stacklevel=1)
    return caught


@pytest.mark.parametrize("program", [chatter, printing_runs_once, filtered])
def test_output_changes_nothing_but_its_arguments_run(program):
    assert_as_in_python(program)


def test_each_level_may_be_on_or_off_but_stays_so_within_a_call():
    followed = follow(lambda x, y: (LOG.isEnabledFor(10), TAGGED.isEnabledFor(10), LOG.isEnabledFor(20)))
    assert sorted(leaf.value for leaf in followed.leaves) == [(a, a, b) for a in (False, True) for b in (False, True)]


@pytest.mark.parametrize(
    ("program", "reason"),
    [
        (lambda x, y: LOG.debug("%s", 1 / x), "raises ZeroDivisionError"),
        (lambda x, y: LOG.debug("%s", Counting(x)), "changes something"),
        (lambda x, y: LOG.debug("", extra={"order": Counting(x)}), "changes something"),
        (lambda x, y: LOG.debug(ValueError(Counting(x))), "changes something"),
        (lambda x, y: LOG.debug("%s", Draining(iter([x]))), "holds a list_iterator"),
        (lambda x, y: LOG.debug("%d %d", x), "raises TypeError when it is written"),
        (lambda x, y: LOG.debug(f"{x} %s", y), "into text"),
        (lambda x, y: LOG.debug("", extra={"name": x}), "a key which LogRecord reserves"),
        (lambda x, y: LOG.level, "uses .level of a logger"),
        (lambda x, y: LOG.setLevel(10), "uses .setLevel of a logger"),
        (lambda x, y: logging.disable(), "calls logging.disable"),
        (lambda x, y: time.monotonic() > 5, "uses time.monotonic, and depends on that"),
        (lambda x, y: print(x, file=Order(x)), "prints to a file"),
        (lambda x, y: json.dumps({"order": Order(x)}), "calls json.dumps"),
        (lambda x, y: warnings.simplefilter("error"), "filters beyond the call"),
    ],
)
def test_what_could_change_a_result_is_refused(program, reason):
    assert reason in refusal_of(program)


class Alarm(logging.Handler):
    def emit(self, record):
        raise RuntimeError


class Audited(logging.Logger):
    pass


@pytest.mark.parametrize(
    ("holder", "name", "value"),
    [
        (logging.getLogger("provable"), "handlers", [Alarm()]),
        (LOG, "filters", [lambda record: True]),
        (LOG, "handlers", [logging.StreamHandler(Order(0))]),
        (LOG, "handle", print),
        (LOG, "__class__", Audited),
    ],
)
def test_the_users_own_parts_of_a_logger_are_refused(holder, name, value, monkeypatch):
    monkeypatch.setattr(holder, name, value)
    try:
        assert "only the standard loggers" in refusal_of(lambda x, y: LOG.debug("%s", x))
    finally:
        monkeypatch.undo()
        vars(LOG).pop("handle", None)


@pytest.mark.parametrize(("message", "reason"), [("", "raises UserWarning"), ("low", "may turn into an error")])
def test_the_filters_of_the_process_count(message, reason):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message)
        assert reason in refusal_of(lambda x, y: warnings.warn(f"low: {x}", stacklevel=1))
