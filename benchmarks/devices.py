"""Checks of branch-and-price, cold, with each of its devices switched off in turn: see `WAYS`."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

import coldchain_vrp as cv
from benchmarks.days import awkward_day, extreme_day
from benchmarks.extremes import GAP, LIMITS, by_name, cost_of, verdict
from coldchain_vrp.strategies.branch_price import (
    BranchAndPrice,
    ng_sets,
    node_solver,
    params,
    pricing,
    vehicle_class,
)
from coldchain_vrp.strategies.branch_price.diving import Diver
from coldchain_vrp.strategies.branch_price.pricing import Pricer
from coldchain_vrp.strategies.branch_price.tree_state import TreeState
from coldchain_vrp.strategies.branch_price.vehicle_class import VehicleClass
from coldchain_vrp.testing import brute_force

SIZES = (4, 5, 4, 5, 3, 5, 6)
LARGER_SIZES = (9, 11, 13, 16)
LARGER_SECONDS = 2


def cold(*patches: tuple[object, str, object], **options: object) -> Callable[..., cv.Result]:
    """A way to solve, with these options, and with each (owner, name, stand-in) patched."""

    def solve(day: cv.Instance, seconds: float) -> cv.Result:
        with ExitStack() as stack:
            for each in patches:
                stack.enter_context(patch.object(*each))
            return by_name("branch-and-price", seconds, warm_start=False, **options)(day)

    return solve


def no_bounds(vehicle: VehicleClass, *_: object) -> Any:
    return vehicle._no_bounds()


def every_arc(pricer: Pricer, *arguments: Any, arcs_within: Any = Pricer.arcs_within) -> Any:
    found = arcs_within(pricer, *arguments)
    return found._replace(used_arcs=found.used_arcs | True)


def no_lead(pricer: Pricer, *arguments: Any, label: Any = Pricer._label, **goal: Any) -> None:
    label(pricer, *arguments, **goal | {"lead": math.inf})


def always_tracking(
    vehicle: VehicleClass, *arguments: Any, init: Any = VehicleClass.__init__
) -> None:
    init(vehicle, *arguments)
    vehicle.track_load()


NO_DIVING = (Diver, "improves", lambda *_: False)
NO_MIP = (node_solver, "ENUMERATION", params.EnumerationParams(max_mip_columns=-1))

# The devices, by what is switched off. A new entry is a new row of the campaign's table.
WAYS = {
    "Nothing": cold(),
    "Completion bounds": cold(
        (VehicleClass, "bounds_by_load", no_bounds), (VehicleClass, "bounds_by_time", no_bounds)
    ),
    "Cuts": cold(cuts=False),
    "Arc fixing": cold((Pricer, "arcs_within", every_arc)),
    "Enumeration": cold(enumeration=False),
    "Pruning by the exact labels": cold((Pricer, "_label", no_lead)),
    "Leaving load out of the labels": cold((VehicleClass, "__init__", always_tracking)),
    "Diving": cold(NO_DIVING),
    "The MIP and cuts, so that pools branch on pairs": cold(NO_MIP, cuts=False),
    "Cuts, enumeration, diving and most of each ng-set": cold(
        (ng_sets, "NG", params.NgParams(initial_size=1)), NO_DIVING, cuts=False, enumeration=False
    ),
    # Days this small would never switch these two on.
    "Waiting for a need of the box, or of bounds by time and load": cold(
        (TreeState, "has_long_routes", True),
        (pricing, "PRICING", params.PricingParams(refine_work=-1)),
        (
            vehicle_class,
            "COMPLETION",
            params.CompletionParams(max_cells_in_blocks=400_000, min_load_layers=2),
        ),
    ),
}


def check(seed: int) -> Counter[Any]:
    """Counts by way of solving and verdict, against brute force. One day in three is extreme."""
    make = awkward_day if seed % 3 else extreme_day
    day = make(seed, SIZES[seed % len(SIZES)], BranchAndPrice.features)
    best = brute_force(day)
    optimum = math.inf if best is None else best.cost.total
    return _counts(day, optimum, True, LIMITS["time_limit"])


def check_larger(seed: int) -> Counter[Any]:
    """The same against a warm solve, on a day too large for brute force."""
    day = awkward_day(seed, LARGER_SIZES[seed % len(LARGER_SIZES)], BranchAndPrice.features)
    warm = cv.solve(day, "branch-and-price", time_limit=LARGER_SECONDS, threads=1, gap=0)
    warm.raise_if_failed()
    return _counts(day, cost_of(warm), warm.status in ("optimal", "infeasible"), LARGER_SECONDS)


def _counts(day: cv.Instance, optimum: float, is_sure: bool, seconds: float) -> Counter[Any]:
    """What is false or missed is printed."""
    counts: Counter[Any] = Counter(impossible=optimum == math.inf)
    for way, solve in WAYS.items():
        found = verdict(result := solve(day, seconds), optimum, is_sure, seconds)
        is_true, missed = (
            found in ("proved", "warned", "late"),
            cost_of(result) > optimum * (1 + GAP),
        )
        counts[way, found if is_true else "false"] += 1
        counts[way, "missed"] += missed
        if missed or not is_true:
            print(day.name, way, found, "and not optimal" * missed, *result.warnings, flush=True)
    return counts
