"""A campaign against false proofs on days of extreme figures, checked by brute force.

    python -m benchmarks.extremes [--days N] [--seed S] [--workers W] [--rules]

It rewrites its table in docs/scale.md. With `--rules` the days mix the rules beyond `ALL_FEATURES`,
and the table is only printed. The exit code is 1 if anything is false.
"""

import argparse
import math
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from random import Random

import coldchain_vrp as cv
from benchmarks.common import write_table
from benchmarks.days import RULES, extreme_day, some_trip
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


def by_name(name, **options):
    """A way to solve a day, which gives None for one that the strategy does not take."""

    def solve(day):
        takes = features_of(day) <= find(name).features
        return cv.solve(day, name, options=options, **LIMITS) if takes else None

    return solve


def with_a_row(day):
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


def some_ways(random):
    """Building the MILP takes most of the time, so only half of the days go to one way of it."""
    return EVERY_DAY | dict(random.sample([*BY_MILP.items()], random.randrange(2)))


def cost_of(result):
    return math.inf if result.plan is None else result.cost.total


def verdict(result, optimum, is_sure=True):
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
    return "late" if result.seconds >= LIMITS["time_limit"] else "weaker, with no warning"


def mispriced(day, best, random):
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


def check(seed, ways=None, rules=()):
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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=100_000, help="that of the first day")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--rules", action="store_true", help="mix in the rules, too")
    args = parser.parse_args()
    counts, one_day = Counter(), partial(check, rules=RULES if args.rules else ())
    with ProcessPoolExecutor(args.workers) as pool:
        for part in pool.map(one_day, range(args.seed, args.seed + args.days)):
            counts.update(part)
    verdicts, ways = (*(TRUE if args.rules else TRUE[:-1]), "false"), [*EVERY_DAY, *BY_MILP]
    rows = [[way, *(counts[way, what] for what in (*verdicts, "missed"))] for way in ways]
    header = ["Solved by", "Proved", "Weaker, with a warning", "Out of time"]
    header += ["Only searched"] * args.rules
    header += ["False, unexplained or an error", "Plan not the best"]
    note = (
        f"`python -m benchmarks.extremes --days {args.days} --seed {args.seed}"
        f"{' --rules' * args.rules}`: days of "
        f"{min(SIZES)} to {max(SIZES)} customers, of which {counts['impossible']} have no plan, "
        f"with {LIMITS['time_limit']} s for each solve. "
        f"`RoutePricer` differed from `evaluate` by over {CLOSE:g} on {counts['mispriced']} of "
        f"{counts['routes']:,} routes."
    )
    if args.rules:
        print(header, *rows, note, sep="\n")
    else:
        write_table("scale.md", "extremes", header, rows, note)
    return int(bool(counts["mispriced"] or any(counts[way, "false"] for way in ways)))


if __name__ == "__main__":
    sys.exit(main())
