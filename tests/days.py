"""A day that can be checked by hand, and a strategy that does what a test tells it."""

import coldchain_vrp as cv
from tests.support import SMALL, reference

SOLVABLE = [path for path in SMALL if reference("small")[path.stem]["routes"]]


def line(*customers, **changes):
    """Customers on a straight road at 60 km/h, 60 km and so an hour apart. A km costs 1.

    Each argument holds what is special about one of the customers "a", "b", ...
    """
    people = [
        cv.Customer(**{"id": "abcdefghij"[k], "x": 60 * (k + 1), "y": 0, "demand": 1, **special})
        for k, special in enumerate(customers or ({}, {}))
    ]
    usual = {
        "depot": cv.Depot(id="depot", x=0, y=0, open=6, close=20),
        "customers": people,
        "vehicles": [cv.Vehicle(id="truck", capacity=2, per_km=1)],
        "traffic": speeds((0, 60)),
    }
    return cv.Instance(**usual | changes)


def speeds(*periods):
    """A profile from pairs of a start and a speed."""
    return cv.TrafficProfile(periods=[cv.Period(start=t, speed=v) for t, v in periods])


class Scripted:
    """A strategy that calls `script(run)`."""

    name = "scripted"

    def __init__(self, script, features=cv.ALL_FEATURES):
        self.script, self.features = script, features

    def solve(self, instance, run):
        self.script(run)
