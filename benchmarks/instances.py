"""The days that are measured, by name, and the best costs known for them."""

import json
import math
from functools import cache
from pathlib import Path
from typing import Any

import coldchain_vrp as cv
from benchmarks.fleet_day import with_fleets
from benchmarks.generated import generated, with_goods

ROOT = Path(__file__).parent.parent
TEST_DATA = ROOT / "tests" / "data"

CHONGQING = "example:chongqing"
PARIS = [f"paris/instance_{number}.csv" for number in ("01", "04", "07", "10")]
RULE_DAYS = [f"rules/{path.name}" for path in sorted(TEST_DATA.glob("rules/*.json"))]

_GENERATORS = {
    "generated": generated,
    "goods": lambda size: with_goods(generated(size)),
    "fleet": lambda size: with_fleets(with_goods(generated(size))),
}


def uk(size: int, count: int = 5) -> list[str]:
    """The first PRPLIB instances of a size."""
    return [f"prplib/UK{size}_{number:02}.txt" for number in range(1, count + 1)]


def name_of(day: str) -> str:
    return Path(day.removeprefix("example:")).stem.replace("instance_", "Paris ")


def load(data: Path, day: str) -> cv.Instance:
    """`generated-N`, `goods-N`, `fleet-N`, `CHONGQING`, one of `RULE_DAYS`, or a file in `data`.

    A file may have `#N` after it, for N trucks.
    """
    kind, _, size = day.partition("-")
    if kind in _GENERATORS:
        return _GENERATORS[kind](int(size))
    if day == CHONGQING:
        return cv.read(day)
    name, _, trucks = day.partition("#")
    path = (TEST_DATA if name in RULE_DAYS else data) / name
    settings = path.parent / "settings.toml" if path.suffix == ".csv" else None
    instance = cv.read(path, settings=settings)
    return cv.override(instance, {"vehicles.0.count": int(trucks)}) if trucks else instance


def best_known(data: Path, day: str) -> float:
    """The cost of a reference day's best plan, or of a published one. Infinite with neither."""
    if day in _reference_costs():
        return _reference_costs()[day]
    if day.startswith("dabia/"):
        return dabia_solutions(data).get(day, {"value": math.inf})["value"]
    if (solution := solution_of(data / day)) is None:
        return math.inf
    instance = load(data, day)
    known = cv.evaluate(instance, cv.read_plan(solution, instance))
    if known.reasons:
        raise ValueError(f"the published solution of {day} breaks a rule: {known.reasons[0]}")
    return known.cost.total


def solution_of(path: Path) -> Path | None:
    """The published solution beside an instance's file."""
    beside = [*sorted(path.parent.glob(f"{path.stem}.*.tour")), path.with_suffix(".sol")]
    return next((own for own in beside if own.exists()), None)


@cache
def dabia_solutions(data: Path) -> dict[str, Any]:
    """By day. Each has its `value`, and `OPT` among its `tags` if it is proved optimal."""
    solutions = json.loads((data / "dabia" / "solutions.json").read_text())
    return {f"dabia/{own['instance_name']}.json": own for own in solutions}


def reference(name: str) -> Any:
    """The expected values for `rules`, `chongqing` or `prplib`."""
    return json.loads((TEST_DATA / "reference" / f"{name}.json").read_text())


@cache
def _reference_costs() -> dict[str, float]:
    """Of PRPLIB's, only the proved optima: a reader cannot make the others again."""
    proved = [row for row in reference("prplib") if row["proven"] and row["exposure"] == "onboard"]
    rules = reference("rules").items()
    return {
        CHONGQING: reference("chongqing")[0]["cost"]["total"],
        **{f"prplib/{row['instance']}.txt": row["cost"] for row in proved},
        **{f"rules/{name}.json": row["total"] or math.inf for name, row in rules},
    }
