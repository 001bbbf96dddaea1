"""Checks of answers on days that mix the rules, by the evaluator and brute force.

Each fault is printed with the name of its day, such as awkward-4-1234 for `awkward_day(1234, 4)`.
"""

import math
from collections import Counter
from random import Random
from typing import Any
from unittest import mock

import coldchain_vrp as cv
from benchmarks.days import RULES, awkward_day, long_day, some_trip
from benchmarks.extremes import CLOSE, GAP, by_name, cost_of, mispriced, verdict
from coldchain_vrp.costing.rules.registry import why_impossible, why_unservable
from coldchain_vrp.solving.registry import find
from coldchain_vrp.strategies.search.giant_tour import GiantTour
from coldchain_vrp.testing import brute_force, choice_laws, day_laws
from coldchain_vrp.testing.brute_force import is_exact
from coldchain_vrp.testing.priced import priced

SIZES = (3, 4, 3, 4, 4, 3, 4, 3, 4, 4, 5)
LONG_SIZES = (20, 30, 40)
ITERATIONS = 2000
LONG_ITERATIONS = 100
PROOF_EVERY = 20  # Building a model takes longer than all else on a day.
LONG_EVERY = 41  # Odd, so that these days have both kinds of `long_day`.

PROOFS = {
    **{
        name: by_name(name, warm_start=False)
        for name in ("monolithic", "benders", "benders-pareto")
    },
    "auto": by_name("auto"),
}
CHECKS = {
    "offer": "Each offer of `search` is valid, at the cost that it believed",
    "below": "`search` is not below brute force, where that is exact",
    "price": "`RoutePricer` equals the evaluator on a route",
    "choices": "No scanned choices beat the evaluator's, and no break is needless",
    "reason": "A reason why a day or an order is impossible is true",
    "long": f"A valid route of {min(LONG_SIZES)} to {max(LONG_SIZES)} orders is valid bare too, "
    "with no needless break",
    **{name: f"The bound or `infeasible` of `{name}` is true" for name in PROOFS},
}


class Tally(Counter[Any]):
    """For each check, how often it was made and how often it failed."""

    def note(self, check: str, day: cv.Instance, *faults: object) -> None:
        self[check, "made"] += 1
        for fault in filter(None, faults):
            self[check, "failed"] += 1
            print("FAULT", day.name, check, fault, flush=True)


def searched(
    day: cv.Instance, iterations: int, tally: Tally, start: cv.Plan | None = None
) -> cv.Result:
    """The result of `search`, whose offers are checked on the way."""
    offers, trips_of = [], GiantTour.trips

    def recorded(tour: GiantTour, instance: cv.Instance, is_bare: bool = False) -> list[cv.Trip]:
        offers.append((trips := trips_of(tour, instance, is_bare), None if is_bare else tour.cost))
        return trips

    with mock.patch.object(GiantTour, "trips", recorded):
        result = cv.solve(day, "search", iterations=iterations, threads=1, start=start)
    if result.error:
        tally.note("offer", day, result.traceback)
    for trips, believed in offers:
        checked = cv.evaluate(day, trips)
        cost = checked.cost.total
        is_wrong = believed is not None and not math.isclose(
            cost, believed, rel_tol=CLOSE, abs_tol=1e-9
        )
        tally.note("offer", day, "; ".join(checked.reasons) or (is_wrong and f"{believed}, {cost}"))
    return result


def check_small_day(seed: int, tally: Tally) -> None:
    """Every so many days has only rules that the MILP takes, and goes to one of `PROOFS`."""
    is_proved, random = seed % PROOF_EVERY == 0, Random(seed)
    rules = find("monolithic").features if is_proved else RULES
    day = awkward_day(seed, SIZES[seed % len(SIZES)], rules)
    best = brute_force(day)
    optimum = math.inf if best is None else best.cost.total
    tally.update(days=1, impossible=best is None, exact=is_exact(day))

    cost = cost_of(searched(day, ITERATIONS, tally))
    if is_exact(day) or best is None:
        tally.note("below", day, cost < optimum * (1 - CLOSE) and f"{cost}, against {optimum}")
    if cost > optimum * (1 + CLOSE):
        tally["missed"] += 1
        print("missed", day.name, cost, "against", optimum, flush=True)

    wrong, tried = mispriced(day, best, random)
    for k in range(tried):
        tally.note("price", day, *wrong[k : k + 1])
    trip = some_trip(day, random)
    laws = choice_laws.better_choices, choice_laws.needless_break
    tally.note("choices", day, *(law(day, trip) for law in laws))
    if why_impossible(day) or why_unservable(day):
        tally.note("reason", day, day_laws.false_reason(day))
    if is_proved:
        name = [*PROOFS][seed // PROOF_EVERY % len(PROOFS)]
        found = verdict(result := PROOFS[name](day), optimum)
        is_true = found in ("proved", "warned", "late")
        tally.note(name, day, not is_true and found)
        tally["proved"] += found == "proved" and cost_of(result) <= optimum * (1 + GAP)


def check_long_day(seed: int, tally: Tally) -> None:
    day, planted = long_day(seed, LONG_SIZES[seed % len(LONG_SIZES)])
    found = searched(day, LONG_ITERATIONS, tally, start=planted).plan
    for route in dict.fromkeys([*planted.routes, *found.routes]):
        if sum(not stop.is_reload for stop in route.stops) >= min(LONG_SIZES):
            bare = cv.Trip(stops=route.ids, vehicle=route.vehicle)
            is_refused = priced(day, bare)[1] == math.inf
            tally.note("long", day, is_refused and f"{bare}", choice_laws.needless_break(day, bare))


def check(seed: int) -> Counter[Any]:
    tally = Tally()
    check_small_day(seed, tally)
    if seed % LONG_EVERY == 0:
        check_long_day(seed, tally)
    return Counter(tally)
