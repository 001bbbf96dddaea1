"""A large report, and how long it takes to open in Chromium."""

import random
import shutil
from pathlib import Path

from selenium import webdriver

import coldchain_vrp as cv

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
