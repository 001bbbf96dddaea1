"""Re-planning a day under way, with new orders and a late truck."""

import tempfile
import time
from pathlib import Path
from random import Random

import attrs

import coldchain_vrp as cv
from benchmarks.command import seconds_of

NEW_ORDERS, LATE_HOURS, PLAN_ITERATIONS = 10, 0.75, 30_000


@attrs.frozen
class Idle:
    """Leaves the start as it is: the old plan, with each new order where it costs least."""

    features = frozenset(cv.Feature)

    def solve(self, instance: cv.Instance, run: cv.Run) -> None:
        pass


def late_truck(plan: cv.Plan, now: float) -> cv.Position:
    """The truck with the most stops ahead, at the last that it could have left 45 minutes late."""
    options = [
        (len(route.stops) - len(done), number, done[-1])
        for number, route in plan.numbered.items()
        if (done := [stop for stop in route.stops if stop.leave + LATE_HOURS <= now])
    ]
    _, number, stop = max(options, key=lambda option: option[:2])
    return cv.Position(route=number, stop=stop.id, left=round(stop.leave + LATE_HOURS, 2))


def morning_plan(day: cv.Instance) -> cv.Result:
    """For all but the new orders."""
    ids = [customer.id for customer in day.customers]
    planned = day.subset(set(ids) - set(Random(0).sample(ids, NEW_ORDERS)))
    first = cv.solve(planned, "search", iterations=PLAN_ITERATIONS, threads=1)
    cv.replan(day, first.plan, "07:00", iterations=1)  # Loading kernels is not what is measured.
    return first


def row_at(now: str, path: Path, day: cv.Instance, first: cv.Result, limit: float) -> list[object]:
    """The fixed stops, three timings and two costs. `path` is the day's table."""
    late = late_truck(first.plan, int(now[:2]))
    inserted = cv.replan(day, first.plan, now, Idle(), positions=[late], threads=1)
    began = time.perf_counter()
    result = cv.replan(day, first.plan, now, positions=[late], time_limit=limit)
    seconds = time.perf_counter() - began
    with tempfile.TemporaryDirectory() as folder:
        plan, trucks = Path(folder, "plan.json"), Path(folder, "trucks.csv")
        cv.write(first, plan)
        left = day.time_text(late.left)
        trucks.write_text(f"Route,Last stop,Left\n{late.route},{late.stop},{left}\n")
        inputs = path, "--settings", path.parent / "settings.toml", plan, "--positions", trucks
        whole = seconds_of("replan", *inputs, "--now", now, "--time-limit", limit, "--json")
    fixed = sum(stop.is_fixed for route in result.plan.routes for stop in route.stops)
    costs = (f"{own.cost.total:,.2f}" for own in (inserted, result))
    return [now, fixed, f"{inserted.seconds:.1f}", f"{seconds:.1f}", f"{whole:.1f}", *costs]
