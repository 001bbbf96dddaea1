"""What every re-plan must keep."""

import attrs
import pytest

import coldchain_vrp as cv
from tests.replanning.days import deliveries, fixed_stops, search, trips_of


def check_laws(day, old, now, result):
    """For a plan whose trucks are all on its schedule."""
    routes, goods = result.plan.numbered, deliveries(day)
    gone = {n: route for n, route in old.numbered.items() if fixed_stops(route, now)}
    for number, before in gone.items():
        _check_past(before, routes[number], now)
        left = [trip for trip in trips_of(before) if trip[0] < now - 1e-7]
        for (departure, was), (leaves, names) in zip(left, trips_of(routes[number]), strict=False):
            assert leaves == pytest.approx(departure, abs=1e-9)
            assert set(names) & goods == set(was) & goods - set(result.plan.skipped)
    for number, route in routes.items():
        past = sum(trip[0] < now - 1e-7 for trip in trips_of(gone[number])) if number in gone else 0
        assert all(departure >= now - 2e-7 for departure, _ in trips_of(route)[past:])
    assert result.skip_reasons.keys() == set(result.plan.skipped)


def _check_past(before, after, now):
    fixed = fixed_stops(before, now)
    if fixed[-1].is_reload:  # A truck that does not leave again has only gone home.
        fixed.pop()
        assert all(stop.is_reload for stop in after.stops[len(fixed) : len(fixed) + 1])
    assert (after.vehicle, after.ids[: len(fixed)]) == (before.vehicle, tuple(s.id for s in fixed))
    for old, new in zip(fixed, after.stops, strict=False):
        assert new.is_fixed
        assert (new.arrival, new.start) == pytest.approx((old.arrival, old.start), abs=1e-9)
        if old.leave < now - 1e-7 and (after.returns or new is not after.stops[-1]):
            assert new.leave == pytest.approx(old.leave, abs=1e-9)


def check_evaluates_alike(day, result):
    again = cv.evaluate(day, result.plan)
    assert attrs.astuple(again.cost) == pytest.approx(attrs.astuple(result.cost), abs=1e-7)
    if result.status in ("optimal", "feasible"):
        assert again.reasons == ()
    if result.status == "partial":
        assert all(reason.endswith("is not served") for reason in again.reasons)


def check_off_schedule(day, old, now, positions):
    """Times go on from each position, and a later re-plan from the file needs no telling again."""
    result = cv.replan(day, old, now, positions=positions, **search(100))
    routes = result.plan.numbered
    for position in positions:
        before = old.numbered[position.route]
        if position.state == "not left" and position.route in routes:
            assert routes[position.route].departure >= now - 1e-7
        elif position.state == "broken down":
            assert position.route in (each.route for each in result.plan.breakdowns)
            kept = routes[position.route].stops if position.route in routes else ()
            assert all(stop.is_fixed for stop in kept)
        elif position.stop is not None:
            route, at = routes[position.route], before.ids.index(position.stop)
            assert route.ids[: at + 1] == before.ids[: at + 1]
            if route.returns or route.stops[at + 1 :]:
                assert route.stops[at].leave == pytest.approx(position.left)
            assert all(stop.leave >= now - 1e-7 for stop in route.stops[at + 1 :])
    saved = cv.result_from_json(cv.result_to_json(result))
    assert saved == result
    again = cv.replan(day, saved.plan, now + 0.4, **search(100))
    for number, route in routes.items():
        if fixed_stops(route, now + 0.4):
            _check_past(route, again.plan.numbered[number], now + 0.4)
    assert again.plan.breakdowns == result.plan.breakdowns
    assert again.plan.undelivered.items() >= result.plan.undelivered.items()
    assert len(again.plan.skipped) < len(saved.plan.skipped) or (
        again.cost.total <= result.cost.total + 1e-6
    )
    return result
