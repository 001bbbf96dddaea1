"""Re-plan Paris 10 at mid-morning: python -m benchmarks.replanning DATA"""

import sys
import tempfile
import time
from pathlib import Path
from random import Random

import attrs

import coldchain_vrp as cv
from benchmarks.common import write_table
from benchmarks.tables import command

NEW_ORDERS, LATE_HOURS, PLAN_ITERATIONS = 10, 0.75, 30_000
TIMES, SECONDS = ("07:00", "09:00", "10:00"), 4.5


@attrs.frozen
class Idle:
    """Leaves the start as it is: the old plan, with each new order where it costs least."""

    features = frozenset(cv.Feature)

    def solve(self, instance, run):
        pass


def late_truck(plan, now):
    """The truck with the most stops ahead, at the last that it could have left 45 minutes late."""
    options = [
        (len(route.stops) - len(done), number, done[-1])
        for number, route in plan.numbered.items()
        if (done := [stop for stop in route.stops if stop.leave + LATE_HOURS <= now])
    ]
    _, number, stop = max(options, key=lambda option: option[:2])
    return cv.Position(route=number, stop=stop.id, left=round(stop.leave + LATE_HOURS, 2))


def row_at(now, day, plan, inputs, scratch):
    hours = int(now[:2])
    late = late_truck(plan, hours)
    inserted = cv.replan(day, plan, now, Idle(), positions=[late], threads=1)
    began = time.perf_counter()
    result = cv.replan(day, plan, now, positions=[late], time_limit=SECONDS)
    seconds = time.perf_counter() - began
    table = scratch / "trucks.csv"
    table.write_text(f"Route,Last stop,Left\n{late.route},{late.stop},{day.time_text(late.left)}\n")
    options = "--now", now, "--positions", table, "--time-limit", SECONDS, "--json"
    _, whole = command("replan", *inputs, scratch / "plan.json", *options)
    fixed = sum(stop.is_fixed for route in result.plan.routes for stop in route.stops)
    costs = (f"{own.cost.total:,.2f}" for own in (inserted, result))
    return [now, fixed, f"{inserted.seconds:.1f}", f"{seconds:.1f}", f"{whole:.1f}", *costs]


def main(data: Path) -> None:
    table, settings = data / "paris" / "instance_10.csv", data / "paris" / "settings.toml"
    day = cv.read(table, settings=settings)
    ids = [customer.id for customer in day.customers]
    planned = day.subset(set(ids) - set(Random(0).sample(ids, NEW_ORDERS)))
    first = cv.solve(planned, "search", iterations=PLAN_ITERATIONS, threads=1)
    cv.replan(day, first.plan, TIMES[0], iterations=1)  # Compiling is not what is measured.
    with tempfile.TemporaryDirectory() as folder:
        cv.write(first, Path(folder) / "plan.json")
        inputs = table, "--settings", settings
        rows = [row_at(now, day, first.plan, inputs, Path(folder)) for now in TIMES]
    header = ["Now", "Fixed stops", "Inserting, s", "`cv.replan`, s", "Whole command, s"]
    note = (
        f"`python -m benchmarks.replanning DATA`: Paris 10, of {len(ids):,} orders, of which "
        f"{NEW_ORDERS} are new. One truck is 45 minutes late, and the time limit is {SECONDS} s."
    )
    write_table("replanning.md", "paris", [*header, "Cost by insertion", "Cost"], rows, note)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
