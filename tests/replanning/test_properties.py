"""Re-plans of seeded days that mix the rules."""

import math
from random import Random

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.solving.earlier import EarlierPlan
from coldchain_vrp.solving.replanning.history import past_of
from coldchain_vrp.solving.replanning.reduction import Reduction
from tests.replanning.brute_force import least_cost, least_cost_if_late
from tests.replanning.days import cases, off_schedule, search
from tests.replanning.laws import check_evaluates_alike, check_laws, check_off_schedule


def test_the_past_stays_and_a_replan_can_be_replanned():
    statuses = set()
    for seed, (day, plan, now, _) in cases(range(14), 7):
        first = cv.replan(day, plan, now, move_price=seed % 2 * 30, **search(100))
        later = now + seed % 3 * 0.7
        second = cv.replan(day, first.plan, later, **search(100))
        for old, time, result in ((plan, now, first), (first.plan, later, second)):
            check_laws(day, old, time, result)
            check_evaluates_alike(day, result)
        statuses.add(first.status)
    assert statuses >= {"feasible", "partial"}


def test_with_nothing_changed_the_cost_never_rises():
    for _, (_, plan, now, day) in cases(range(20, 36), 7):
        result = cv.replan(day, plan, now, **search(20))
        assert result.status in ("feasible", "optimal")
        assert result.cost.total <= plan.cost.total + 1e-9
        assert result.changes.cost_change <= 1e-9


def test_trucks_off_schedule_go_on_from_where_they_are():
    for seed, (day, plan, now, _) in cases(range(40, 56), 7):
        positions = off_schedule(plan, now, Random(seed))
        check_off_schedule(day, plan, now, positions)


def test_the_whole_day_costs_a_constant_more_than_what_remains():
    differing = 0
    for seed, (day, plan, now, _) in cases(range(60, 80), 7):
        earlier = EarlierPlan(day, plan)
        past = past_of(day, earlier, now, off_schedule(plan, now, Random(seed)))
        reduction = Reduction(day, earlier, past, move_price=0)
        rest = reduction.remainder
        cheap = attrs.evolve(rest, vehicles=[attrs.evolve(v, per_km=40) for v in rest.vehicles])
        found = (cv.solve(own, **search(its)).plan for own, its in ((rest, 200), (cheap, 0)))
        plans = [reduction.numbered(cv.evaluate(rest, own).plan) for own in found if own]
        constants = [reduction.whole(own).cost.total - own.cost.total for own in plans]
        assert constants == pytest.approx(constants[:1] * len(plans), abs=1e-7)
        differing += len({round(own.cost.total, 6) for own in plans}) > 1
    assert differing >= 3


def objective(result, price):
    is_whole = result.status in ("feasible", "optimal")
    return result.cost.total + price * len(result.changes.moved) if is_whole else math.inf


def test_the_search_equals_brute_force():
    for seed, (day, plan, now, _) in cases(range(24), 4):
        price = 25 * (seed % 3 == 0)
        result = cv.replan(day, plan, now, move_price=price, **search(1000))
        assert objective(result, price) == pytest.approx(least_cost(day, plan, now, price)), seed


def late_cases(seeds):
    """A truck has just left one of its customers late."""
    for seed, (day, plan, _, planned) in cases(seeds, 4):
        random = Random(seed)
        number, route = random.choice(list(plan.numbered.items()))
        stops = route.stops if route.returns else route.stops[:-1]
        stops = [stop for stop in stops if not stop.is_reload]
        if stops and {c.id for c in planned.customers} <= day.network.index.keys():
            stop = random.choice(stops)
            left = stop.leave + random.choice([0.2, 0.75])
            yield seed, day, plan, left + 0.01, cv.Position(route=number, stop=stop.id, left=left)


def test_with_a_late_truck_the_search_equals_brute_force():
    costs = []
    for seed, day, plan, now, late in late_cases(range(100, 124)):
        result = cv.replan(day, plan, now, positions=[late], **search(1000))
        costs.append(least_cost_if_late(day, plan, now, late))
        assert objective(result, 0) == pytest.approx(costs[-1]), seed
    assert sum(map(math.isfinite, costs)) >= 8


@pytest.mark.parametrize("price", [0, 25])
def test_the_milp_equals_brute_force_and_its_bound_is_that_of_the_whole_day(price):
    ((_, (day, plan, now, _)),) = cases([304], 4, choices=False)
    cold = {"warm_start": False}
    result = cv.replan(day, plan, now, "monolithic", move_price=price, threads=1, options=cold)
    least = least_cost(day, plan, now, price)
    assert any(stop.is_fixed for route in result.plan.routes for stop in route.stops)
    assert objective(result, price) == pytest.approx(least)
    if price:
        assert 0 < result.lower_bound <= least_cost(day, plan, now)
    else:
        assert (result.status, result.lower_bound) == ("optimal", pytest.approx(least, rel=1e-4))
        assert result.history[-1].cost == pytest.approx(least)
