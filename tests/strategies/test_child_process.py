"""What passes between a strategy's child process and its parent."""

import os
import sys
import threading
import traceback
from functools import partial

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.solving.ledger import Ledger
from coldchain_vrp.strategies.child_process import work_in_child
from tests.studies.helpers import tiny


class TwoPartError(Exception):
    """It pickles, but does not unpickle."""

    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def raises(kind, instance, run):
    errors = {
        "plain": KeyError("oops"),
        "input": cv.InputError("too large"),
        "exit": SystemExit(3),
        "holds a lock": ValueError("locked", threading.Lock()),
        "two parts": TwoPartError("this", "that"),
    }
    raise errors[kind] from OSError("the first cause")


def looks_at_its_input(instance, run):
    is_null = os.path.samestat(os.fstat(0), os.stat(os.devnull))
    print("This must not reach the parent's pipe.", flush=True)
    run.record(is_null=is_null, read=is_null and sys.stdin.read(), stopped=run.should_stop())


def offers(keep, instance, run):
    trip = cv.Trip(stops=[customer.id for customer in instance.customers], departure=4.625)
    run.offer([trip], keep_departures=keep)


def done(work, kind=cv.Run):
    day = tiny(2)
    ledger = Ledger(day, 0.0)
    run = kind(seed=0, threads=1, iterations=None, ledger=ledger, name="child", deadline=600)
    work_in_child(work, day, run)
    return ledger


def test_the_child_s_standard_input_is_not_the_parent_s_pipe():
    assert done(looks_at_its_input).details == {"is_null": True, "read": "", "stopped": False}


@pytest.mark.parametrize(
    ("kind", "raised", "words"),
    [
        ("plain", KeyError, "oops"),
        ("input", cv.InputError, "too large"),
        ("exit", SystemExit, "3"),
        ("holds a lock", RuntimeError, "ValueError: .*locked"),
        ("two parts", RuntimeError, "TwoPartError: this and that"),
    ],
)
def test_an_exception_keeps_its_traceback_and_if_it_pickles_its_type(kind, raised, words):
    with pytest.raises(raised, match=words) as caught:
        done(partial(raises, kind))
    text = "".join(traceback.format_exception(caught.value))
    assert "in raises\n    raise errors[kind]" in text
    assert "OSError: the first cause" in text


@pytest.mark.parametrize("keep", [False, True])
def test_an_offer_keeps_its_departures_only_if_asked(keep):
    (route,) = done(partial(offers, keep)).best.routes
    assert (route.departure == 4.625) == keep


def test_a_subclass_of_run_hears_the_child_and_its_failure_is_raised():
    @attrs.frozen(kw_only=True, eq=False)
    class Fussy(cv.Run):
        def offer(self, routes, *, keep_departures=False):
            raise LookupError(f"keep_departures={keep_departures}")

    with pytest.raises(LookupError, match="keep_departures=True"):
        done(partial(offers, True), Fussy)
