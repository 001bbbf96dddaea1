"""Small days, and strategies that can be sent to another process."""

import os
import signal
import time
from concurrent.futures import Executor, Future
from pathlib import Path

import attrs

import coldchain_vrp as cv


def tiny(customers=4):
    """The first few customers of Chongqing."""
    day = cv.example("chongqing")
    return attrs.evolve(day, customers=day.customers[:customers])


class Serial(Executor):
    """Runs each job on the spot, and counts them."""

    def __init__(self):
        self.count = 0

    def submit(self, fn, /, *args, **kwargs):
        self.count += 1
        future = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@attrs.frozen
class Exact:
    features = cv.ALL_FEATURES

    def solve(self, instance, run):
        from coldchain_vrp.testing import brute_force

        if (plan := brute_force(instance)) is None:
            run.infeasible("no order of stops keeps the rules")
        else:
            run.bound(run.offer(plan).cost.total)


@attrs.frozen
class OneRoute:
    """Serves all in the order given. It misbehaves as asked where the capacity is `at`."""

    features = cv.ALL_FEATURES
    backwards: bool = False
    fault: str = ""
    at: float = 3.0
    marker: str = ""

    def solve(self, instance, run):
        if self.fault and instance.vehicles[0].capacity == self.at:
            self._misbehave()
        ids = [customer.id for customer in instance.customers]
        run.offer([ids[::-1] if self.backwards else ids])
        run.record(pid=os.getpid(), threads=run.threads, blas=os.getenv("OPENBLAS_NUM_THREADS"))

    def _misbehave(self):
        if self.marker:  # Only the first time.
            if Path(self.marker).exists():
                return
            Path(self.marker).touch()
        if self.fault == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.fault == "hang":
            time.sleep(600)
        raise RuntimeError("out of ideas")
