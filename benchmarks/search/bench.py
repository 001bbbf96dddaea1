"""Runs, one process each. Every plan is checked by the evaluator, and saved as soon as it is."""

import hashlib
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import coldchain_vrp as cv
from benchmarks.common import ROOT, hardware
from benchmarks.search.days import load

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

PYVRP_FILE = "pyvrp-file"
"""PyVRP with its own reader, under the interpreter `Bench.peer`."""

GRACE_SECONDS = 15
"""How long after its limit that solver is killed. It can hang on site rules."""

_SOURCES = {
    "search": ["src/coldchain_vrp/kernels", "src/coldchain_vrp/strategies/search"],
    "ica-vns": ["plugins/ica-vns/src"],
    "pyvrp-plugin": ["plugins/pyvrp/src"],
}
_PACKAGES = {"pyvrp-plugin": "pyvrp", "pyvrp": "pyvrp", "kayros": "kayros"}


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str


class Outcome(NamedTuple):
    """`cost` is infinite without a plan that keeps every rule."""

    day: str
    cost: float
    litres: float | None
    status: str
    seconds: float
    first_plan: float | None = None
    iterations: int | None = None
    megabytes: float = 0.0


class Bench:
    def __init__(
        self, data: Path, store: Path, seeds: int, every: int, scale: float, stale: bool, peer: str
    ) -> None:
        self.data, self.seeds, self.scale = data.resolve(), range(1, seeds + 1), scale
        self._store, self._every, self._stale = store, every, stale
        self.peer = peer
        lines = store.read_text().splitlines() if store.exists() else []
        self._saved = [json.loads(line) for line in lines if line.endswith("}}")]

    def pick(self, days: Iterable[str]) -> list[str]:
        picked = list(days)[:: self._every]
        if not picked:
            sys.exit(f"{self.data} lacks this part's instances: see docs/benchmarks.md")
        return picked

    def runs(
        self, solver: str, days: Sequence[str], seconds: float, threads: int = 1
    ) -> list[Outcome]:
        """A run for each day and seed."""
        return [self.run(solver, d, seconds, seed, threads) for d in days for seed in self.seeds]

    def duel(self, peer: str, days: Sequence[str]) -> tuple[list[Outcome], list[Outcome]]:
        """Our runs and a peer's, made in turn so that a drift in the machine's speed hits both."""
        pairs = [
            (self.run("search", day, 10, seed), self.run(peer, day, 10, seed))
            for day in days
            for seed in self.seeds
        ]
        return [ours for ours, _ in pairs], [theirs for _, theirs in pairs]

    def run(self, solver: str, day: str, seconds: float, seed: int, threads: int = 1) -> Outcome:
        job = {"solver": solver, "day": day, "seed": seed, "threads": threads}
        job |= {"seconds": seconds * self.scale, "hardware": hardware()}
        code = pyvrp_version(self.peer) if solver == PYVRP_FILE else _code(solver)
        for saved in reversed(self._saved):
            if saved["job"] == job and (self._stale or saved["code"] == code):
                return Outcome(**saved["outcome"])
        outcome = self._measure(job)
        self._saved.append({"job": job, "code": code, "outcome": outcome._asdict()})
        self._store.parent.mkdir(parents=True, exist_ok=True)
        with self._store.open("a") as file:
            file.write("\n" + json.dumps(self._saved[-1]))  # A line cut short spoils no other.
        print(
            f"{day} {solver} seed {seed}: {outcome.cost:.4f}, {outcome.seconds:.1f} s", flush=True
        )
        return outcome

    def method(self, days: Sequence[str], seconds: float | None = 10) -> str:
        """What was run, for a table's note."""
        seeds = f"Seed{'s' * (len(self.seeds) > 1)} {', '.join(map(str, self.seeds))}"
        limit = f"; {self.time(seconds)} on one thread" if seconds else ""
        if self._every > 1 or len(days) <= 2:
            return f"{seeds}{limit}. Instances: {', '.join(map(name_of, days))}."
        return f"{len(days)} instances. {seeds}{limit}."

    def time(self, seconds: float) -> str:
        return f"{seconds * self.scale:g} s"

    def _measure(self, job: dict[str, Any]) -> Outcome:
        answer = self._answer(job)
        cost, litres, status = math.inf, None, answer.pop("status", "unknown")
        if (routes := answer.pop("routes")) is not None:
            checked = _evaluate(load(self.data, job["day"]), routes)
            status = str(checked.status)
            if status == "feasible":
                cost, litres = checked.cost.total, checked.plan.litres
        return Outcome(day=job["day"], cost=cost, litres=litres, status=status, **answer)

    def _answer(self, job: dict[str, Any]) -> dict[str, Any]:
        program, timeout = [sys.executable, "-m", "benchmarks.search.solvers"], None
        if job["solver"] == PYVRP_FILE:
            program = [self.peer, "-m", "benchmarks.search.pyvrp_file"]
            timeout = job["seconds"] + GRACE_SECONDS
        try:
            child = subprocess.run(
                [*program, self.data, json.dumps(job)],
                cwd=ROOT,
                env=os.environ | ONE_THREAD,
                stdout=subprocess.PIPE,
                check=True,
                timeout=timeout,
            )
        except subprocess.TimeoutExpired:
            return {"routes": None, "status": "killed", "seconds": timeout}
        return json.loads(child.stdout.splitlines()[-1])


def _evaluate(day: cv.Instance, routes: list[Any]) -> cv.Result:
    """Each route is a list of ids, or is as in a result. A peer's may name its `depot`."""
    classes = {vehicle.start: vehicle.id for vehicle in day.vehicles}
    stated = [own | {"vehicle": classes[own["depot"]]} if "depot" in own else own for own in routes]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plan.json")).write_text(json.dumps(stated))
        return cv.evaluate(day, cv.read_plan(path, day))


def name_of(day: str) -> str:
    return Path(day.partition("#")[0].removeprefix("example:")).stem


def mean_cost(outcomes: Iterable[Outcome]) -> float:
    return fmean(outcome.cost for outcome in outcomes)


def gaps(outcomes: Iterable[Outcome], best: dict[str, float]) -> list[float]:
    """How far above the best known cost each run ended, where one is known."""
    return [o.cost / best[name_of(o.day)] - 1 for o in outcomes if name_of(o.day) in best]


def percent(share: float) -> str:
    return f"{round(100 * share, 3) + 0:+.3f}%" if math.isfinite(share) else "no plan"


def verdict(met: bool) -> str:
    return "yes" if met else "**no**"


def peer_version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        sys.exit(f"{package} is not installed: pip install -r benchmarks/requirements.txt")


@cache
def pyvrp_version(python: str) -> str:
    command = [python, "-c", "from importlib.metadata import version; print(version('pyvrp'))"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        sys.exit(f"{python} cannot run PyVRP: install it there, or give --peer PYTHON")


@cache
def _code(solver: str) -> str:
    """Changes with a solver's code, so that its old runs are made again."""
    digest = hashlib.sha256(
        peer_version(_PACKAGES[solver]).encode() if solver in _PACKAGES else b""
    )
    for folder in _SOURCES.get(solver, []):
        for source in sorted((ROOT / folder).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:12]
