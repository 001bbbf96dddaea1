"""What a table is measured with: samples, limits, checked solves, peers and campaigns."""

import json
import math
import multiprocessing
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import attrs

import coldchain_vrp as cv
from benchmarks.extremes import CLOSE, cost_of
from benchmarks.instances import ROOT, best_known, load
from coldchain_vrp.solving.running import cores

T = TypeVar("T")

QUICK_SECONDS, QUICK_DAYS = 1, 6
"""A quick run's longest time limit, and the size of its campaigns."""

GRACE_SECONDS = 30
"""How long after its limit a peer is killed. That covers its start and its reading."""

FALSE_BOUND = "false bound"
"""In the warning of a solve whose bound passed its own plan."""

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
SPAWN = multiprocessing.get_context("spawn")


class Outcome(NamedTuple):
    """`cost` is infinite without a plan that keeps every rule."""

    cost: float
    seconds: float


@attrs.frozen
class Bench:
    """`faults` gathers each error of a strategy, and each answer that was shown to be false."""

    data: Path
    is_quick: bool = False
    faults: list[str] = attrs.field(factory=list)

    def sample(self, items: Iterable[T]) -> list[T]:
        """All of them, or in a quick run the first."""
        if not (found := list(items)):
            raise FileNotFoundError(f"{self.data} lacks this table's instances")
        return found[:1] if self.is_quick else found

    def files(self, pattern: str) -> list[str]:
        return sorted(path.relative_to(self.data).as_posix() for path in self.data.glob(pattern))

    def limit(self, seconds: float) -> float:
        return min(seconds, QUICK_SECONDS) if self.is_quick else seconds

    def solve(
        self, day: str, strategy: str, seconds: float, threads: int | None = 1, **settings: Any
    ) -> cv.Result:
        """Our result, with its bound checked against the best known cost."""
        _warm_up(strategy)
        instance, limit = load(self.data, day), self.limit(seconds)
        result = cv.solve(instance, strategy, time_limit=limit, threads=threads, **settings)
        figures = f"cost {cost_of(result):.2f}, bound {result.lower_bound}, {result.seconds:.1f} s"
        print(line := f"{day}, {strategy}: {result.status}, {figures}", flush=True)
        bound = math.inf if result.status == "infeasible" else result.lower_bound or 0
        if bound and bound > (known := best_known(self.data, day)) * (1 + CLOSE):
            self.faults.append(f"{line}: a known plan costs {known}")
        said = [result.traceback or result.error, *(w for w in result.warnings if FALSE_BOUND in w)]
        self.faults.extend(f"{line}: {fault}" for fault in said if fault)
        return result

    def outcome(self, day: str, solver: str, seconds: float) -> Outcome:
        """One run on one thread, of `search` or of a peer in its own process."""
        if solver == "search":
            result = self.solve(day, solver, seconds)
            return Outcome(cost_of(result), result.seconds)
        routes, taken = _ask_peer(solver, self.data / day, self.limit(seconds))
        cost = math.inf if routes is None else _checked_cost(load(self.data, day), routes)
        print(f"{day}, {solver}: cost {cost:.2f}, {taken:.1f} s", flush=True)
        return Outcome(cost, taken)

    def seeds(self, first: int, days: int) -> range:
        return range(first, first + (QUICK_DAYS if self.is_quick else days))

    def campaign(self, check: Callable[[T], Counter[Any]], days: Sequence[T]) -> Counter[Any]:
        """The sum of each day's counts. Nothing is timed, so every core is used."""
        counts: Counter[Any] = Counter()
        with ProcessPoolExecutor(1 if self.is_quick else cores(), SPAWN) as pool:
            for part in pool.map(check, days):
                counts.update(part)
        return counts


@cache
def _warm_up(strategy: str) -> None:
    """So that a strategy's first timed solve does not pay for its imports."""
    cv.solve(
        cv.example("chongqing").subset(["1", "2", "3"]),
        strategy,
        time_limit=5,
        iterations=100,
        threads=1,
    )


def _ask_peer(peer: str, path: Path, seconds: float) -> tuple[list[Any] | None, float]:
    """Its routes, or None if it found none or hung, and its seconds."""
    command = [sys.executable, "-m", "benchmarks.peers", peer, str(path), str(seconds)]
    timeout = seconds + GRACE_SECONDS
    try:
        output = subprocess.check_output(
            command, timeout=timeout, cwd=ROOT, env=os.environ | ONE_THREAD
        )
    except subprocess.TimeoutExpired:
        return None, timeout
    routes, taken = json.loads(output.splitlines()[-1])
    return routes, taken


def _checked_cost(day: cv.Instance, routes: list[Any]) -> float:
    """Each route has its `stops`, and may name its `depot`."""
    classes = {vehicle.start: vehicle.id for vehicle in day.vehicles}
    stated = [own | {"vehicle": classes[own["depot"]]} if "depot" in own else own for own in routes]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plan.json")).write_text(json.dumps(stated))
        checked = cv.evaluate(day, cv.read_plan(path, day))
    if checked.reasons:
        print("The peer's plan breaks a rule:", checked.reasons[0], flush=True)
    return math.inf if checked.reasons else checked.cost.total
