"""The studies on days with depots, shifts, pickups, several windows, reloads and breaks."""

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.studies.jobs import Job, Limits
from coldchain_vrp.studies.store import key_of
from coldchain_vrp.studies.sweeps import changed
from tests.days import line
from tests.studies.helpers import OneRoute, Serial
from tests.studies.test_goods import saved
from tests.studies.test_simulate import CALM, above

SLOWER = attrs.evolve(CALM, day_speed=0.3)
WINDOWS = {"windows": [[7, 8], [12, 13]]}
WORK = cv.Breaks(minutes=30, after_working_hours=6)
STATED = cv.Trip(
    stops=["a", "depot", "b"],
    vehicle="truck",
    departure=11,
    windows={"a": 1},
    breaks={"b": True},
    reload_departures=[13.25],
)
"""No choice of this route is the one that the evaluator would make."""


def day_with(*customers, **truck):
    keys = {"id": "truck", "capacity": 2, "per_km": 1}
    return line(*customers, vehicles=[cv.Vehicle(**keys | truck)])


BUSY = day_with(WINDOWS, {}, max_reloads=1, breaks=WORK, per_hour=10)


@attrs.frozen
class Offers:
    features = frozenset(cv.Feature)
    routes: tuple = ()

    def solve(self, instance, run):
        run.offer(self.routes or [[customer.id] for customer in instance.customers])


def slower_than(factor):
    """The chance that driving takes this many times as long as planned, or longer."""
    return pytest.approx(1 - above(1 / factor, 0.3), abs=0.012)


def simulate(day, *routes, noise=SLOWER):
    return cv.simulate(day, routes, days=20_000, noise=noise)


def test_a_route_runs_between_its_own_depots_within_its_own_shift():
    truck = cv.Vehicle(id="truck", capacity=2, per_km=1, start="far", end="depot", close=10.6)
    day = line({}, vehicles=[truck], depots=[cv.Depot(id="far", x=180, y=0, open=7)])
    study = simulate(day, ["a"])
    assert set(study.cost.values) == {180}
    assert study.late_return_chance.item() == slower_than(1.2)


def test_an_open_route_ends_at_its_last_stop():
    study = simulate(day_with({}, returns=False, close=7.2), ["a"])
    assert set(study.cost.values) == {60}
    assert study.late_return_chance.item() == slower_than(1.2)


def test_a_stop_is_held_to_its_chosen_window():
    study = simulate(day_with(WINDOWS), cv.Trip(stops=["a"], departure=6.8, windows={"a": 0}))
    assert (study["close"].item(), study.late_chance.item()) == (8, slower_than(1.2))


def test_a_pickup_varies_and_overloads_a_later_leg():
    day = day_with({"demand": 0, "pickup": 1.8})
    study = simulate(day, ["a"], noise=attrs.evolve(CALM, demand=0.2))
    assert study.overload_chance.item() == pytest.approx(above(2 / 1.8, 0.2), abs=0.012)


def test_sizes_count_on_each_leg_and_begin_anew_with_each_trip():
    orders = {"pickup_sizes": {"pallets": 2}}, {"sizes": {"pallets": 2}}
    day = day_with(*orders, limits={"pallets": 3}, max_reloads=1)
    for stops, chance in (["a", "b"], 1), (["b", "a"], 0), (["a", "depot", "b"], 0):
        assert cv.simulate(day, [stops], days=2, noise=CALM).overload_chance.item() == chance


def test_a_late_trip_delays_the_next_whose_goods_are_loaded_only_then():
    day = day_with({}, {"max_hours_aboard": 2.6}, max_reloads=1, reload_minutes=30)
    study = simulate(day, cv.Trip(stops=["a", "depot", "b"], departure=6, reload_departures=[8.9]))
    assert study.stop.values.tolist() == ["a", "b"]
    assert study.late_reload_chance.item() == slower_than(1.2)
    assert study.over_cap_chance.sel(stop="b").item() == slower_than(1.3)
    drive = study.arrival_p95.sel(stop="a").item() - 6
    assert study.arrival_p95.sel(stop="b").item() == pytest.approx(6.5 + 4 * drive)
    assert study.hours_aboard_p95.sel(stop="b").item() == pytest.approx(2 * drive)


@pytest.mark.parametrize("clock", ["after_driving_hours", "after_working_hours"])
def test_the_chance_of_passing_a_breaks_limit_matches_its_closed_form(clock):
    day = day_with({}, {}, breaks=cv.Breaks(minutes=30, **{clock: 2.4}))
    study = simulate(day, cv.Trip(stops=["a", "b"], departure=6, breaks={"b": True}))
    assert study.late_break_chance.item() == slower_than(1.2)


def test_a_late_truck_keeps_the_break_that_is_planned_at_its_reload():
    day = day_with({}, {}, max_reloads=1, breaks=cv.Breaks(minutes=30, after_driving_hours=4.8))
    study = simulate(day, cv.Trip(stops=["a", "depot", "b"], departure=6, reload_departures=[8.5]))
    assert study.late_reload_chance.item() == slower_than(1)
    assert study.late_break_chance.item() == slower_than(1.2)


def test_the_further_chances_are_saved_only_on_days_with_their_rules(tmp_path):
    document, rows, page = saved(cv.simulate(BUSY, [STATED], days=50), tmp_path)
    assert {"late_break_chance", "late_reload_chance"} <= document["routes"][0].keys()
    assert [row["stop"] for row in rows if row["level"] == "stop"] == ["a", "b"]
    assert "passes the limit for a break" in page
    assert "late_break_chance" not in cv.simulate(line(), [["a", "b"]], days=2)


def test_demand_scale_takes_in_the_pickups():
    day = changed(day_with({"pickup": 0.5, "pickup_sizes": {"crates": 4}}), {"demand_scale": 2})
    assert (day.customers[0].pickup, day.customers[0].pickup_sizes) == (1, {"crates": 8})


@pytest.mark.parametrize(
    ("scale", "expected"),
    [
        (0, [(8, 8), (10.5, 10.5), (16, 16)]),
        (1, [(7, 9), (10, 11), (12, 20)]),
        (2, [(6, 9.5), (9.5, 11.5), (11.5, 24)]),
        (9, [(0, 9.5), (9.5, 11.5), (11.5, 52)]),
    ],
)
def test_several_windows_are_each_scaled_and_meet_where_they_would_overlap(scale, expected):
    day = changed(line({"windows": [[7, 9], [10, 11], [12, 20]]}), {"window_scale": scale})
    assert list(day.customers[0].windows) == expected


def test_period_scale_looks_at_the_hours_of_every_depot():
    traffic = [cv.Period(start=t, speed=v) for t, v in ((0, 30), (21, 60), (23, 30))]
    day = line(traffic=traffic, depots=[cv.Depot(id="night", x=0, y=0, open=18, close=26)])
    assert changed(day, {"period_scale": 2}).traffic.profiles[0].starts[1:].tolist() == [20, 24]


@pytest.mark.parametrize("study", ["frontier", "compare"])
def test_a_plan_keeps_its_choices_through_a_study_and_its_saved_run(tmp_path, study):
    strategy, executor = Offers((STATED,)), Serial()
    running = {"executor": executor, "runs": tmp_path, "iterations": 1}
    # The core chooses the departures of what a strategy offers.
    retimed, counts = attrs.evolve(STATED, departure=None, reload_departures=()), []
    for _ in range(2):
        if study == "frontier":
            found = cv.frontier(BUSY, strategy=strategy, **running)
        else:
            found = cv.compare([BUSY], [strategy], **running)
        assert found.result.item().plan == cv.evaluate(BUSY, [retimed]).plan
        counts.append(executor.count)
    assert counts[0] == counts[1]


def test_a_point_of_the_frontier_says_why_an_order_is_left_out():
    day = day_with({}, {"skip_cost": 1})
    found = cv.frontier(day, strategy=Offers((("a",),)), executor=Serial(), iterations=1)
    assert list(found.result.item().skip_reasons) == ["b"]


def key(day, start):
    return key_of(Job(instance=day, name="", strategy=OneRoute(), limits=Limits(), start=start))


def test_a_starts_windows_and_breaks_tell_saved_runs_apart():
    others = [attrs.evolve(STATED, **own) for own in ({"windows": {"a": 0}}, {"breaks": {}})]
    assert len({key(BUSY, [trip]) for trip in (STATED, *others)}) == 3


def test_a_start_with_no_such_choices_has_the_key_of_its_stops_and_vehicle():
    bare = [cv.Trip(stops=["a", "b"], vehicle="truck")]
    assert key(line(), cv.evaluate(line(), bare).plan) == key(line(), bare)


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"vehicles.0.max_reloads": 0}, "has a reload"), ({"customers.a.windows": []}, "no window 1")],
)
def test_a_start_is_set_aside_in_a_cell_that_lacks_its_choices(change, reason):
    scenarios = {"same": {}, "other": change}
    found = cv.sweep(
        BUSY, scenarios=scenarios, strategy=Offers(), start=[STATED], executor=Serial()
    )
    same, other = found.result.values
    assert (same.status, same.warnings, other.status) == ("feasible", (), "feasible")
    assert reason in other.warnings[-1]
