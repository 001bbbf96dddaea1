"""Drivers' breaks, on the days of `test_fleets`."""

import attrs
import pytest

import coldchain_vrp as cv
from tests.costing.test_fleets import TWICE, day_of, reason, rests, windowed
from tests.costing.test_rules import checked, route, truck
from tests.days import speeds


def breaks(driven):
    return [stop.id for stop in driven.stops if stop.takes_break]


@pytest.mark.parametrize(
    ("clocks", "taken"),
    [
        ({"after_driving_hours": 4}, []),
        ({"after_driving_hours": 2}, ["b"]),
        ({"after_working_hours": 5}, []),
        ({"after_working_hours": 3}, ["b"]),
        ({"after_working_hours": 2}, ["a", "b"]),
    ],
)
def test_only_the_breaks_that_a_clock_calls_for_are_taken(clocks, taken):
    result = checked(day_of({}, {"service_minutes": 60}, breaks=rests(**clocks)))
    driven = result.plan.routes[0]
    assert (result.reasons, breaks(driven)) == ((), taken)
    assert driven.return_time == 11 + len(taken) / 2


@pytest.mark.parametrize(("stop", "closed"), [("a", 2.5), ("b", 2)])
def test_a_break_is_priced_as_waiting_and_is_closed_time_on_the_way_to_a_customer(stop, closed):
    changes = {
        "prices": cv.Prices(cooling_per_hour=1, early_per_hour=8),
        "spoilage": cv.Spoilage(value_per_tonne=100, closed_rate=0.1),
    }
    day = day_of(changes=changes, per_hour=10, breaks=rests(after_driving_hours=9))
    result = checked(day, breaks={stop: True})
    assert (result.reasons, breaks(result.plan.routes[0])) == ((), [stop])
    assert attrs.astuple(result.cost)[1:5] == pytest.approx((285, 10 + 10 * closed, closed, 4))


def test_a_break_is_taken_where_it_sits_out_a_jam():
    changes = {"traffic": speeds((0, 60), (7, 5), (7.5, 60)), "prices": cv.Prices(fuel_per_litre=1)}
    day = day_of(
        {"close": 7, "hard": True}, {}, changes=changes, breaks=rests(after_driving_hours=9)
    )
    assert breaks(route(day)) == ["a"]


def test_a_break_is_no_cheaper_a_way_to_wait():
    day = attrs.evolve(
        windowed(early_per_hour=10, late_per_hour=99),
        vehicles=[truck(breaks=rests(after_driving_hours=9))],
    )
    assert breaks(route(day)) == []
    assert route(day, breaks={"a": True}).cost.total == route(day).cost.total


@pytest.mark.parametrize(
    ("fields", "stated", "fault"),
    [
        (
            {"breaks": rests(after_driving_hours=3)},
            {"departure": 6},
            "drives for 4 h from 06:00 with no break, over the limit of 3 h on 'truck'",
        ),
        (
            {"breaks": rests(after_working_hours=2.5)},
            {"breaks": {"a": True, "b": False}},
            "works for 3 h from 07:30 with no break, over the limit of 2.5 h on 'truck'",
        ),
        (
            {"breaks": rests(after_driving_hours=1.5)},
            {},
            "on 'truck': one leg is too long, and there is no break at the roadside",
        ),
        (
            {"breaks": rests(after_driving_hours=3), "max_hours": 4},
            {"breaks": {"a": True}},
            "takes 4.5 h, over the max_hours of 'truck', 4 h",
        ),
        ({}, {"breaks": {"a": True}}, "takes a break at 'a', but 'truck' has no breaks"),
        (
            {"breaks": rests(after_driving_hours=9), "returns": False},
            {"breaks": {"b": True}},
            "takes a break at 'b', where the route has ended",
        ),
    ],
)
def test_a_fault_of_breaks_is_named(fields, stated, fault):
    assert reason(checked(day_of(**fields), **stated)).endswith(fault)


def test_a_stand_at_a_reload_is_a_break_at_no_price_and_begins_after_loading():
    fields = {"max_reloads": 1, "reload_minutes": 15, "breaks": rests(after_working_hours=4)}
    day = day_of(changes={"prices": cv.Prices(early_per_hour=100)}, **fields)
    driven = route(day, TWICE)
    assert (driven.stops[1].leave, breaks(driven), driven.cost.penalty) == (8.75, [], 0)
    short = checked(day, TWICE, departure=6, reload_departures=[8.5])
    assert "works for 6.5 h from 06:00 with no break" in reason(short)


@pytest.mark.parametrize("held", [{"release": 11.5}, {"open": 12.5, "max_hours_aboard": 1}])
def test_a_first_departure_is_found_between_what_the_hours_and_the_driving_allow(held):
    """The second trip ends at 13:30. Each minute that the first leaves later is one more driven."""
    fields = {"max_reloads": 1, "max_hours": 7.2, "breaks": rests(600, after_driving_hours=5.6)}
    day = day_of({}, {"x": 30, **held}, changes={"traffic": speeds((0, 60), (7, 30))}, **fields)
    assert checked(day, TWICE).reasons == ()
    assert 6.3 - 1e-6 < route(day, TWICE).departure < 6.6 + 1e-6
