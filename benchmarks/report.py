"""How long a large report takes to open in Chromium: `python -m benchmarks.report [STOPS]`."""

import random
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from selenium import webdriver

import coldchain_vrp as cv
from benchmarks.common import write_table

RUNS = 5
STOPS_A_ROUTE = 25, 5

_WAIT = """
const done = arguments[0];
const look = () => document.body.matches(".drawn")
  ? requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000)))
  : setTimeout(look, 10);
look();
"""
"""Gives the seconds from asking for the file until a frame with every chart has been painted."""


def planned(stops: int, each: int) -> cv.Result:
    """Orders with windows, addresses and notes, served in strips from west to east."""
    dice = random.Random(1)
    customers = [
        cv.Customer(
            id=number,
            name=f"Shop {number}",
            lat=48 + dice.random() / 3,
            lon=2 + number / stops / 2,
            demand=dice.randint(3, 120) / 1000,
            open=7,
            close=dice.choice([12, 18]),
            service_minutes=6,
            address=f"{number} Market Street, Unit {dice.randint(1, 40)}",
            phone=f"01632 960{number % 1000:03d}",
            notes="Use the back door",
        )
        for number in range(stops)
    ]
    day = cv.Instance(
        depot=cv.Depot(id="depot", lat=48.1, lon=2.2, open=6),
        customers=customers,
        vehicles=[cv.Vehicle(id="truck", capacity=3, fixed_cost=100, per_km=1)],
        traffic=[cv.Period(start=0, speed=50), cv.Period(start=8, speed=30)],
    )
    strips = (customers[at : at + each] for at in range(0, stops, each))
    routes = ([c.id for c in sorted(strip, key=lambda c: c.lat or 0)] for strip in strips)
    return cv.evaluate(day, [cv.Trip(stops=ids, vehicle="truck", departure=6) for ids in routes])


def opened(path: Path) -> tuple[float, float]:
    """The seconds in a new browser: on the clock, and of its main thread's processor time."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    for flag in ("headless=new", "no-sandbox", "disable-dev-shm-usage", "window-size=1280,900"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as browser:
        browser.execute_cdp_cmd("Performance.enable", {})
        browser.get(path.as_uri())
        seconds = browser.execute_async_script(_WAIT)
        metrics = browser.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
    return seconds, next(own["value"] for own in metrics if own["name"] == "ThreadTime")


def main(stops: int = 5000) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for each in STOPS_A_ROUTE:
            result, path = planned(stops, each), Path(folder, "plan.html")
            began = time.process_time()
            cv.write(result, path)
            figures = [path.stat().st_size / 1e6, time.process_time() - began]
            runs = [opened(path) for _ in range(RUNS)]
            figures += map(statistics.median, zip(*runs, strict=True))
            rows.append([f"{stops:,}", f"{-(-stops // each):,}", *(f"{f:.1f}" for f in figures)])
    header = ["Stops", "Routes", "MB", "Writing, CPU s", "Opening, s", "Opening, CPU s"]
    note = (
        f"`python -m benchmarks.report`: the median of {RUNS} new headless browsers, until every "
        "chart is painted. The CPU time of opening is that of the page's main thread."
    )
    write_table("reports.md", "opening", header, rows, note)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
