"""A campaign against false proofs by branch-and-price, cold, on days that mix its rules.

    python -m benchmarks.devices [--days N] [--seed S] [--workers W]

Each day is solved whole, and with each device switched off in turn. One day in three has extreme
figures. It rewrites its table in docs/branch-and-price.md. The exit code is 1 if anything is false.
"""

import argparse
import math
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from unittest.mock import patch

from benchmarks.common import write_table
from benchmarks.days import awkward_day, extreme_day
from benchmarks.extremes import GAP, by_name, cost_of, verdict
from coldchain_vrp.strategies.branch_price import BranchAndPrice, ng_sets, node_solver, params
from coldchain_vrp.strategies.branch_price.pricing import Pricer
from coldchain_vrp.strategies.branch_price.vehicle_class import VehicleClass
from coldchain_vrp.testing import brute_force

SIZES = (4, 5, 4, 5, 3, 5, 6)
VERDICTS = {
    "proved": "Proved",
    "warned": "Weaker, with a warning",
    "late": "Out of time",
    "false": "False, unexplained or an error",
    "missed": "Plan not the best",
}


def cold(*patches, **options):
    def solve(day):
        with ExitStack() as stack:
            for each in patches:
                stack.enter_context(patch.object(*each))
            return by_name("branch-and-price", warm_start=False, **options)(day)

    return solve


def no_bounds(vehicle, *_):
    return vehicle._no_bounds()


def every_arc(pricer, *arguments, arcs_within=Pricer.arcs_within):
    found = arcs_within(pricer, *arguments)
    return found._replace(used_arcs=found.used_arcs | True)


WAYS = {
    "Nothing": cold(),
    "Completion bounds": cold(
        (VehicleClass, "bounds_by_load", no_bounds), (VehicleClass, "bounds_by_time", no_bounds)
    ),
    "Cuts": cold(cuts=False),
    "Arc fixing": cold((Pricer, "arcs_within", every_arc)),
    "Enumeration": cold(enumeration=False),
    "Cuts, enumeration, the heuristic and most of each ng-set": cold(
        (ng_sets, "NG", params.NgParams(initial_size=1)),
        (node_solver.NodeSolver, "_restricted_master_heuristic", lambda *_: None),
        cuts=False,
        enumeration=False,
    ),
}


def check(seed):
    """Counts by way of solving and verdict, for one day. What is false or missed is printed."""
    make = awkward_day if seed % 3 else extreme_day
    day = make(seed, SIZES[seed % len(SIZES)], BranchAndPrice.features)
    best = brute_force(day)
    optimum, counts = math.inf if best is None else best.cost.total, Counter(impossible=not best)
    for way, solve in WAYS.items():
        found = verdict(result := solve(day), optimum)
        missed = cost_of(result) > optimum * (1 + GAP)
        counts[way, found if found in VERDICTS else "false"] += 1
        counts[way, "missed"] += missed
        if missed or found not in ("proved", *["warned"] * (make is extreme_day)):
            print(day.name, way, found, "and not optimal" * missed, *result.warnings, flush=True)
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=1000, help="that of the first day")
    parser.add_argument("--workers", type=int, default=1)
    args, counts = parser.parse_args(), Counter()
    with ProcessPoolExecutor(args.workers) as pool:
        for part in pool.map(check, range(args.seed, args.seed + args.days)):
            counts.update(part)
    rows = [[way, *(counts[way, what] for what in VERDICTS)] for way in WAYS]
    note = (
        f"`python -m benchmarks.devices --days {args.days} --seed {args.seed}`: days of "
        f"{min(SIZES)} to {max(SIZES)} customers, of which {counts['impossible']} have no plan."
    )
    write_table("branch-and-price.md", "devices", ["Switched off", *VERDICTS.values()], rows, note)
    return int(any(counts[way, "false"] for way in WAYS))


if __name__ == "__main__":
    sys.exit(main())
