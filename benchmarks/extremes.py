"""Checks of proofs and prices on days of extreme figures, against brute force."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from random import Random
from typing import Any

import coldchain_vrp as cv
from benchmarks.days import extreme_day, some_trip
from coldchain_vrp.costing.rules import day_warnings
from coldchain_vrp.costing.rules.visits import must_serve
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.solving.registry import find
from coldchain_vrp.testing import brute_force
from coldchain_vrp.testing.brute_force import is_exact
from coldchain_vrp.testing.extremes import EXTREMES
from coldchain_vrp.testing.priced import priced

SIZES = (3, 4, 4, 5, 4, 5, 6)
TRUE = ("proved", "warned", "late", "searched")
CLOSE = 1e-6
GAP = 1e-4
ROUTES = 12  # Priced on each day, beside those of the optimum.
LIMITS = {"time_limit": 30, "iterations": 2000, "threads": 1, "gap": GAP}


Way = Callable[[cv.Instance], cv.Result | None]
"""A way to solve a day, which gives None for one that the strategy does not take."""


def by_name(name: str, seconds: float = LIMITS["time_limit"], **options: object) -> Way:
    limits = LIMITS | {"time_limit": seconds}

    def solve(day: cv.Instance) -> cv.Result | None:
        takes = features_of(day) <= find(name).features
        return cv.solve(day, name, options=options, **limits) if takes else None

    return solve


def with_a_row(day: cv.Instance) -> cv.Result | None:
    """A row that every plan keeps."""
    if not features_of(day) <= find("monolithic").features:
        return None
    milp = cv.Formulation(day)
    milp.model.add_constraints(milp.model.variables["trucks"].sum() >= int(must_serve(day).any()))
    return milp.solve(time_limit=LIMITS["time_limit"], gap=GAP)


EVERY_DAY = {
    "`auto`": by_name("auto"),
    "`branch-and-price`, cold": by_name("branch-and-price", warm_start=False),
    "the same, with no enumeration": by_name(
        "branch-and-price", warm_start=False, enumeration=False
    ),
}
BY_MILP = {
    **{
        f"`{name}`, {'warm' if warm else 'cold'}": by_name(name, warm_start=warm)
        for name in ("monolithic", "benders", "benders-pareto")
        for warm in (False, True)
    },
    "`Formulation`, with a row added": with_a_row,
}


def some_ways(random: Random) -> dict[str, Way]:
    """Building the MILP takes most of the time, so only half of the days go to one way of it."""
    return EVERY_DAY | dict(random.sample([*BY_MILP.items()], random.randrange(2)))


def cost_of(result: cv.Result) -> float:
    return math.inf if result.plan is None else result.cost.total


def verdict(
    result: cv.Result, optimum: float, is_sure: bool = True, seconds: float = LIMITS["time_limit"]
) -> str:
    """One of `TRUE` where the result is true; else what is wrong with it.

    Unless it `is_sure`, the optimum is only the cost of some plan.
    """
    cost = cost_of(result)
    bound = math.inf if result.status == "infeasible" else result.lower_bound or 0
    # What is said of the day itself explains no weaker proof.
    of_the_day = day_warnings(result.instance) if result.instance else ()
    warnings = [w for w in result.warnings if "linear loss" not in w and w not in of_the_day]
    if result.error:
        return f"error: {result.traceback}"
    if bound > optimum * (1 + CLOSE) or any("false" in warning for warning in warnings):
        return f"false: {result.status}, with the bound {bound}, against {optimum} {warnings}"
    if is_sure and cost < optimum * (1 - CLOSE):
        return f"false: the cost {cost} is below {optimum}"
    if result.status in ("optimal", "infeasible"):
        return "proved"
    if warnings:
        return "warned"
    if not features_of(result.instance) <= find("monolithic").features:
        return "searched"
    return "late" if result.seconds >= seconds else "weaker, with no warning"


def mispriced(day: cv.Instance, best: cv.Plan | None, random: Random) -> tuple[list[str], int]:
    """The routes on which `RoutePricer` and `evaluate` differ, and how many were tried."""
    trips = [some_trip(day, random) for _ in range(ROUTES)]
    trips += [cv.Trip(stops=r.ids, vehicle=r.vehicle) for r in (best.routes if best else ())]
    pricer, classes, wrong = cv.RoutePricer(day), [vehicle.id for vehicle in day.vehicles], []
    for trip in dict.fromkeys(trips):
        stops, plain = [day.network.index[stop] for stop in trip.stops], priced(day, trip)[1]
        compiled = pricer.cost(stops, classes.index(trip.vehicle))
        if not math.isclose(compiled, plain, rel_tol=CLOSE):
            wrong.append(f"route {stops} on {trip.vehicle} costs {plain}, not {compiled}")
    return wrong, len(set(trips))


def check(
    seed: int, ways: dict[str, Way] | None = None, rules: Iterable[cv.Feature] = ()
) -> Counter[Any]:
    """Counts by way of solving and verdict, for one day. What is not proved is printed."""
    day = extreme_day(seed, SIZES[seed // len(EXTREMES) % len(SIZES)], rules)
    best, random = brute_force(day), Random(seed)
    optimum = math.inf if best is None else best.cost.total
    wrong, tried = mispriced(day, best, random)
    counts = Counter(routes=tried, mispriced=len(wrong), impossible=best is None)
    for fault in wrong:
        print(day.name, "RoutePricer:", fault, flush=True)
    for way, solve in (ways or some_ways(random)).items():
        if (result := solve(day)) is None:
            continue
        found = verdict(result, optimum, is_exact(day))
        missed = cost_of(result) > optimum * (1 + GAP)
        counts[way, found if found in TRUE else "false"] += 1
        counts[way, "missed"] += missed
        if found not in ("proved", "searched") or missed:
            print(day.name, way, found, "and not optimal" * missed, *result.warnings, flush=True)
    return counts
