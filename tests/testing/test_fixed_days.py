"""The conformance suite catches these with one drawn day, so with no help from luck."""

import ctypes
import re
import sys
import tempfile
import time

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.strategies.search import Search
from coldchain_vrp.testing import Conformance, brute_force, falsify

FORMS, START = "test_takes_any_places_and_ids", "test_takes_a_start"
BOUNDS, NO_PLAN = "test_bounds_are_true", "test_infeasibility_is_true"
TIMING = ["test_keeps_the_time_limit", "test_stops_when_asked"]

GRACE, HOLD = 0.5, 1.5


@pytest.fixture(autouse=True)
def _short_shrinks_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(falsify, "_SHRINK_SECONDS", 0)


def suite(solve, features=cv.ALL_FEATURES, check=None, **settings):
    members = {"features": features, "solve": staticmethod(solve)}
    strategy = type("Plugin", (), members | {"check": staticmethod(check)} if check else members)
    return type("Suite", (Conformance,), {"strategy": strategy, "examples": 1} | settings)()


def offer_if_valid(day, run, routes):
    if cv.evaluate(day, routes).status == "feasible":
        run.offer(routes)


def singles(day, run):
    offer_if_valid(day, run, [[customer.id] for customer in day.customers])


def search(day, run):
    run.delegate(Search(partition=False))


def singles_after(step):
    def solve(day, run):
        step(day)
        singles(day, run)

    return solve


ASSUMPTIONS = {
    "no degrees": lambda day: day.distances is not None or day.depot.x + 0,
    "coordinates": lambda day: day.depot.lat or day.depot.x + 0,
    "all placed alike": lambda day: day.depot.x is None or sum(c.x for c in day.customers),
    "c and a number": lambda day: [int(c.id.removeprefix("c")) for c in day.customers],
    "in order": lambda day: day.customers[0].id != "c5" or 1 / 0,
    "not numeric": lambda day: day.customers[0].id.isdigit() and 1 / 0,
    "no spaces": lambda day: [day.network.index[w] for c in day.customers for w in c.id.split()],
    "ascii": lambda day: [c.id.encode("ascii") for c in day.customers],
    "depot's id": lambda day: day.network.index["depot"],
    "vehicle's id": lambda day: ["truck", "van", "lorry"].index(day.vehicles[0].id),
}


@pytest.mark.parametrize("assumption", ASSUMPTIONS)
def test_a_crash_on_a_form_of_day_is_caught(assumption):
    with pytest.raises(AssertionError, match="it raised an error"):
        getattr(suite(singles_after(ASSUMPTIONS[assumption])), FORMS)()


def skips_degrees(day, run):
    if day.depot.lat is None:
        singles(day, run)


def bounds_by_the_map(day, run):
    """True, unless a matrix has roads that are shorter than the straight line."""
    singles(day, run)
    if day.depot.x is not None and day.customers[-1].x is not None and len(day.customers) <= 5:
        run.bound(brute_force(attrs.evolve(day, distances=None)).cost.total)


def crashes_on_a_start(day, run):
    if run.best is not None:
        run.best.routes[0].stops[0] + 1
    singles(day, run)


def trusts_the_start(day, run):
    if run.best is not None:
        run.bound(run.best.cost.total)
    singles(day, run)


def cannot_better_the_start(day, run):
    if run.best is not None:
        run.infeasible("nothing under the cutoff")
    singles(day, run)


def bounds_large_days(share, over=10):
    def solve(day, run):
        search(day, run)
        if len(day.customers) > over and run.best:
            run.bound(share * run.best.cost.total)

    return solve


def bounds_with_an_absolute_margin(day, run):
    singles(day, run)
    if len(day.customers) <= 5 and (best := brute_force(day)) and best.cost.total > 0:
        run.bound(best.cost.total + 1e-7)


def bounds_when_time_is_up(day, run):
    singles(day, run)
    if run.best and run.remaining == 0:
        run.bound(run.best.cost.total)


def first_fit(day, run):
    """Heaviest first, each at the first position that keeps the rules."""
    pricer, routes = cv.RoutePricer(day), []
    for place in sorted(range(1, len(day.places)), key=lambda k: -day.network.demand[k]):
        for route in routes:
            tries = [[*route[:k], place, *route[k:]] for k in range(len(route) + 1)]
            if (costs := pricer.costs(tries)).min() < float("inf"):
                route[:] = tries[costs.argmin()]
                break
        else:
            routes.append([place])
    offer_if_valid(day, run, [[day.network.ids[k] for k in route] for route in routes])


def or_else_infeasible(heuristic):
    """Right on every day that the suite compares with brute force, and silent when cut short."""

    def solve(day, run):
        if len(day.customers) > 5:
            heuristic(day, run)
        elif best := brute_force(day):
            run.offer(best)
        if run.best is None and not run.should_stop():
            run.infeasible("found nothing")

    return solve


def infeasible_when_time_is_up(day, run):
    if run.should_stop():
        run.infeasible("found nothing")
    singles(day, run)


BROKEN = {
    "skips degrees": (skips_degrees, FORMS, "found no plan"),
    "ignores the matrix": (bounds_by_the_map, FORMS, "false bound"),
    "crashes on a start": (crashes_on_a_start, START, "(?s)given a start.*TypeError"),
    "trusts the start": (trusts_the_start, START, "false bound"),
    "cannot better the start": (cannot_better_the_start, START, "there is no plan"),
    "bound above its plan": (bounds_large_days(1.001), BOUNDS, "false bound"),
    "bound above its plan, huge": (bounds_large_days(1.001, over=100), BOUNDS, "false bound"),
    "bound above another plan": (bounds_large_days(0.99), BOUNDS, "false bound"),
    "absolute margin": (bounds_with_an_absolute_margin, BOUNDS, "false bound"),
    "bound at the limit": (bounds_when_time_is_up, BOUNDS, "false bound"),
    "search gives up": (or_else_infeasible(search), NO_PLAN, "found nothing"),
    "gives up at the limit": (infeasible_when_time_is_up, NO_PLAN, "found nothing"),
}


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_strategy_is_caught(fault, seed):
    solve, check, message = BROKEN[fault]
    with pytest.raises(AssertionError, match=message):
        getattr(suite(solve, seed=seed, large_time_limit=60), check)()


@pytest.mark.parametrize("features", [set(), *({feature} for feature in cv.Feature)], ids=str)
def test_a_greedy_that_gives_up_is_caught_whatever_it_declares(features):
    with pytest.raises(AssertionError, match="found nothing"):
        getattr(suite(or_else_infeasible(first_fit), features, large_time_limit=60), NO_PLAN)()


def test_a_greedy_for_small_days_only_is_caught_too():
    def solve(day, run):
        first_fit(day, run)
        if run.best is None and not run.should_stop():
            run.infeasible("found nothing")

    tests = suite(solve)
    tests.strategy.max_customers = 5
    with pytest.raises(AssertionError, match="found nothing"):
        tests.test_infeasibility_is_true()


def hold_the_gil():
    ctypes.PyDLL(None).usleep(int(HOLD * 1e6))


def until_told(run):
    while not run.should_stop():
        time.sleep(0.01)


def holds_the_gil_throughout(run):
    hold_the_gil()


def holds_the_gil_once_told(run):
    until_told(run)
    hold_the_gil()


def holds_the_gil_if_told_at_once(run):
    if run.should_stop():
        hold_the_gil()


def hides_behind_a_pause(run):
    until_told(run)
    with run.paused():
        time.sleep(HOLD)


@pytest.mark.skipif(sys.platform == "win32", reason="needs the C library's usleep")
@pytest.mark.parametrize("check", TIMING)
@pytest.mark.parametrize(
    ("work", "message"),
    [
        (holds_the_gil_throughout, "still running"),
        (holds_the_gil_once_told, "still running"),
        (holds_the_gil_if_told_at_once, "still running"),
        (hides_behind_a_pause, "stopped the clock"),
    ],
)
def test_a_strategy_that_hides_its_lateness_is_caught(work, message, check):
    def solve(day, run):
        if len(day.customers) > 20:
            work(run)

    with pytest.raises(AssertionError, match=message):
        getattr(suite(solve, grace=GRACE), check)()


def test_a_pause_that_is_needed_only_once_is_excused():
    pauses = [4]

    def solve(day, run):
        if len(day.customers) > 20 and pauses:
            with run.paused():
                time.sleep(pauses.pop())

    suite(solve, grace=3).test_keeps_the_time_limit()
    assert not pauses


def test_days_that_its_own_check_refuses_are_left_out_unless_all_are():
    def needs_x(day):
        if any(place.x is None for place in day.places):
            raise cv.InputError("it needs x and y")

    def refuses(day):
        raise cv.InputError("never")

    sweep = singles_after(lambda day: sum(place.x for place in day.places))
    assert getattr(suite(sweep, check=needs_x), FORMS)() is None
    with pytest.raises(AssertionError, match="refused every day: never"):
        suite(singles, check=refuses).test_plans_are_valid()


def test_a_check_that_refuses_large_days_does_not_hide_middling_ones():
    def at_most_11(day):
        if len(day.customers) > 11:
            raise cv.InputError("too large")

    with pytest.raises(AssertionError, match="false bound"):
        suite(bounds_large_days(1.001, over=5), check=at_most_11).test_bounds_are_true()


def test_a_strategy_s_own_departures_are_judged():
    def leaves_at(hour):
        def solve(day, run):
            trips = [cv.Trip(stops=[customer.id], departure=hour) for customer in day.customers]
            run.offer(trips, keep_departures=True)

        return solve

    assert getattr(suite(leaves_at(5)), FORMS)() is None
    with pytest.raises(AssertionError, match="breaks a rule"):
        getattr(suite(leaves_at(23)), FORMS)()


def test_a_failure_with_a_start_can_be_solved_again():
    tests = suite(crashes_on_a_start)
    with pytest.raises(AssertionError) as failure:
        tests.test_takes_a_start()
    paths = re.search(r"coldchain-vrp solve (\S+) .* --start (\S+)", str(failure.value))
    day = cv.read(paths[1])
    assert len(day.customers) == 1
    assert "TypeError" in cv.solve(day, tests.strategy, start=cv.read_plan(paths[2], day)).error
