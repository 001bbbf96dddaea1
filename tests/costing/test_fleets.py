"""Each rule on fleets, on days that can be worked out by hand.

On a `line`, "a" is an hour from the depot and "b" two, each orders a tonne, and a km costs 1. The
depot is open from 06:00 to 20:00.
"""

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.costing.rules.registry import why_impossible
from tests.costing.test_rules import EDGES, checked, route, truck, vehicles
from tests.days import line, speeds

TWICE = ["a", "depot", "b"]
FAR = 1.7e9


def day_of(*orders, changes=None, **fields):
    """A line with one class, which has these fields."""
    return line(*orders, vehicles=[truck(**fields)], **changes or {})


def yard(**fields):
    """An hour beyond "b"."""
    return {
        "depots": [cv.Depot(**{"id": "yard", "x": 180, "y": 0, "open": 6, "close": 20} | fields)]
    }


def rests(minutes=30, **clocks):
    return cv.Breaks(minutes=minutes, **clocks)


def breaks(driven):
    return [stop.id for stop in driven.stops if stop.takes_break]


def reason(result):
    (only,) = result.reasons
    return only


@pytest.mark.parametrize(
    ("ends", "km"),
    [
        ({}, 240),
        ({"start": "yard"}, 240),
        ({"end": "yard"}, 180),
        ({"start": "yard", "end": "depot"}, 300),
        ({"returns": False}, 120),
        ({"start": "yard", "returns": False}, 180),
    ],
)
def test_a_route_runs_from_its_class_s_start_to_its_end(ends, km):
    driven = route(day_of(changes=yard(), **ends))
    assert (driven.km, driven.cost.total, driven.return_time) == (km, km, 6 + km / 60)


def test_an_open_route_ends_with_its_last_unloading_whenever_the_depot_closes():
    depot = cv.Depot(id="depot", x=0, y=0, open=6, close=7)
    day = day_of({}, {"service_minutes": 30}, changes={"depot": depot}, returns=False, per_hour=10)
    assert (checked(day).reasons, route(day).cost.total) == ((), 120 + 25)
    assert reason(checked(day, departure=8)).endswith("at 08:00, after the depot closes at 07:00")


def test_an_order_s_window_is_by_default_that_of_all_depots():
    network = day_of(changes=yard(open=4, close=22)).network
    assert (network.open[1], network.close[1]) == (4, 22)


@pytest.mark.parametrize(
    ("day", "departure", "fault"),
    [
        (day_of(open=8), 7, "leaves at 07:00, before its shift opens at 08:00"),
        (day_of(open=5), 5, "leaves at 05:00, before the depot opens at 06:00"),
        (day_of(close=12), 9, "returns at 13:00, after its shift closes at 12:00"),
        (day_of(close=9, returns=False), 8, "ends at 10:00, after its shift closes at 09:00"),
        (
            day_of(changes=yard(close=10), end="yard"),
            8,
            "returns at 11:00, after the depot 'yard' closes at 10:00",
        ),
        (
            day_of(changes=yard(close=10), start="yard", end="depot"),
            11,
            "leaves at 11:00, after the depot 'yard' closes at 10:00",
        ),
        (
            day_of({}, {"release": 9}),
            8,
            "leaves at 08:00, before the order of customer 'b' is released at 09:00",
        ),
    ],
)
def test_a_stated_departure_is_kept_and_checked_and_a_chosen_one_is_valid(day, departure, fault):
    stated = checked(day, departure=departure)
    assert (stated.plan.routes[0].departure, reason(stated)) == (departure, f"route 1 {fault}")
    assert checked(day).reasons == ()


def test_a_truck_leaves_before_its_start_closes_though_later_would_be_cheaper():
    changes = yard(close=8) | {"traffic": speeds((0, 30), (12, 60))}
    day = day_of(changes=changes, start="yard", end="depot", per_hour=60)
    assert (route(day).departure, route(day).return_time) == (8, 15)


ON_THE_EDGE = {
    "shift's open": lambda e: (day_of(open=8), "ab", {"departure": 8 - e}),
    "shift's close": lambda e: (day_of(close=10 - e), "ab", {}),
    "end's close": lambda e: (day_of(changes=yard(close=9 - e), end="yard"), "ab", {}),
    "release": lambda e: (day_of({"release": 8}, {}), "ab", {"departure": 8 - e}),
    "km": lambda e: (day_of(max_km=240 - e), "ab", {}),
    "pickup": lambda e: (day_of({"pickup": 1 + e}, {}), "ab", {}),
    "window": lambda e: (day_of({"windows": [(5, 6), (6.5, 7 - e)], "hard": True}), "a", {}),
    "driving": lambda e: (day_of(breaks=rests(after_driving_hours=2 - e)), "ab", {}),
    "work": lambda e: (day_of(breaks=rests(after_working_hours=2 - e)), "ab", {}),
    "reloading": lambda e: (
        day_of(max_reloads=1, reload_minutes=30),
        TWICE,
        {"departure": 6, "reload_departures": [8.5 - e]},
    ),
    "stand": lambda e: (
        day_of(max_reloads=1, breaks=rests(after_driving_hours=4)),
        TWICE,
        {"departure": 6, "reload_departures": [8.5 - e]},
    ),
}


@pytest.mark.parametrize(("excess", "is_kept"), EDGES)
@pytest.mark.parametrize("limit", ON_THE_EDGE)
def test_each_limit_has_the_tolerance_and_no_more(limit, excess, is_kept):
    day, stops, stated = ON_THE_EDGE[limit](excess)
    assert (checked(day, stops, **stated).status == "feasible") == is_kept


def test_max_km_is_for_all_trips_together():
    result = checked(day_of(max_km=300, max_reloads=1), TWICE)
    assert reason(result) == "route 1 drives 360 km, over the max_km of 'truck', 300"


def test_a_pickup_weighs_and_takes_time_but_does_not_spoil():
    changes = {
        "prices": cv.Prices(per_tonne_km=1),
        "spoilage": cv.Spoilage(value_per_tonne=100, closed_rate=0.1),
        "unloading_tonnes_per_hour": 3,
    }
    driven = route(day_of({"pickup": 0.5}, {}, changes=changes))
    assert [(stop.load, stop.leave - stop.start) for stop in driven.stops] == [
        (2, 0.5),
        (1.5, pytest.approx(1 / 3)),
    ]
    assert driven.cost.transport == 240 + 2 * 60 + 1.5 * 60 + 0.5 * 120
    assert driven.cost.quality == pytest.approx(100 * 0.1 * (1 + 2))


@pytest.mark.parametrize(
    ("first", "fault"),
    [
        ({"pickup": 1.5}, "2.5 t after customer 'a', over the capacity 2 t of 'truck'"),
        ({"pickup_sizes": {"pallets": 3}}, "after customer 'a', over the limit of 4 on 'truck'"),
    ],
)
def test_a_pickup_must_fit_beside_what_is_still_to_be_delivered(first, fault):
    day = day_of(first, {"sizes": {"pallets": 2}}, limits={"pallets": 4}, max_reloads=1)
    assert reason(checked(day)).endswith(fault)
    assert checked(day, "ba").reasons == checked(day, TWICE).reasons == ()


def windowed(**prices):
    """With "a" at 07:00 sharp, "b" is reached an hour after one window and 2 before the next."""
    first = {"close": 7, "hard": True}
    return line(first, {"windows": [(6, 7), (10, 11)]}, prices=cv.Prices(**prices))


@pytest.mark.parametrize(("late", "window", "penalty", "start"), [(19, 0, 19, 8), (21, 1, 20, 10)])
def test_the_cheaper_window_is_chosen(late, window, penalty, start):
    driven = route(windowed(early_per_hour=10, late_per_hour=late))
    assert [stop.window for stop in driven.stops] == [None, window]
    assert (driven.cost.penalty, driven.stops[1].start) == (penalty, start)


def test_a_stated_window_is_kept_and_checked():
    assert route(windowed(early_per_hour=10), windows={"b": 1}).cost.penalty == 20
    day = cv.override(windowed(), {"customers.1.hard": True})
    assert reason(checked(day, windows={"b": 0})).endswith("after its hard window closes at 07:00")
    assert checked(day).reasons == ()


@pytest.mark.parametrize(
    ("stops", "stated", "message"),
    [
        ("ab", {"windows": {"b": 2}}, "'b' has no window 2: they are counted from 0 to 1"),
        ("a", {"breaks": {"b": True}}, "a window or a break for 'b', who is not on it"),
        ("ab", {"reload_departures": [9]}, "1 reload_departures, but 0 reloads"),
        (["a", "b", "depot"], {}, "with no customer before it or after it"),
        (["a", "depot", "depot", "b"], {}, "with no customer before it or after it"),
    ],
)
def test_what_a_route_cannot_have_is_an_error(stops, stated, message):
    with pytest.raises(cv.InputError, match=message):
        checked(attrs.evolve(windowed(), vehicles=[truck(max_reloads=2)]), stops, **stated)


def test_each_trip_begins_anew_and_the_depot_costs_only_the_hours():
    changes = {
        "prices": cv.Prices(cooling_per_hour=1, unloading_per_hour=1000, early_per_hour=1000),
        "spoilage": cv.Spoilage(value_per_tonne=100, closed_rate=0.1, open_rate=0.5),
    }
    fields = {"capacity": 1, "fixed_cost": 50, "per_hour": 10, "max_reloads": 1}
    day = day_of({}, {"max_hours_aboard": 2}, changes=changes, reload_minutes=30, **fields)
    result = checked(day, TWICE, departure=6, reload_departures=[9])
    assert result.reasons == ()
    assert attrs.astuple(result.cost)[:5] == pytest.approx((50, 360 + 70, 10 + 20, 1 + 2, 0))
    assert [stop.hours_aboard for stop in result.plan.routes[0].stops] == [1, None, 2]
    assert route(day, TWICE).stops[1].leave == 8.5


def test_the_first_trip_leaves_late_rather_than_stand_for_a_release():
    driven = route(day_of({}, {"release": 12}, max_reloads=1, per_hour=10), TWICE)
    assert (driven.departure, driven.stops[1].leave) == (10, 12)


def test_a_truck_stands_at_the_depot_rather_than_wait_with_its_goods():
    orders = {"close": 7, "hard": True}, {"open": 13}
    day = day_of(*orders, changes={"prices": cv.Prices(cooling_per_hour=1)}, max_reloads=1)
    assert route(day, TWICE).stops[1].leave == 11


@pytest.mark.parametrize(
    ("stops", "stated", "fault"),
    [
        ([*TWICE, "depot", "c"], {}, "has 2 reloads, over the max_reloads of 'truck', 1"),
        (
            ["a", "yard", "b", "c"],
            {},
            "reloads at 'yard', but 'truck' reloads at its start, 'depot'",
        ),
        (
            [*TWICE, "c"],
            {"departure": 6, "reload_departures": [8]},
            "leaves again at 08:00, before it is reloaded at 08:30",
        ),
    ],
)
def test_a_reload_that_breaks_a_rule_is_named(stops, stated, fault):
    day = day_of({}, {}, {}, changes=yard(), max_reloads=1, reload_minutes=30)
    assert reason(checked(day, stops, **stated)) == f"route 1 {fault}"


def test_classes_are_shared_out_by_depot_and_shift_within_their_counts():
    fleet = [truck("near", count=1), truck("far", start="yard", count=1), truck("late", open=12)]
    early = {"close": 9, "hard": True}
    day = line(early, {}, {"x": 30, **early}, vehicles=fleet, **yard(open=7))
    result = cv.evaluate(day, [["a"], ["b"], ["c"]])
    assert (result.reasons, vehicles(result)) == ((), ["far", "late", "near"])


@pytest.mark.parametrize(
    "other",
    [
        {"max_reloads": 0},
        {"start": "yard"},
        {"max_km": 300},
        {"breaks": rests(after_driving_hours=1)},
    ],
)
def test_a_cheaper_class_that_cannot_drive_a_route_is_passed_over(other):
    fleet = [truck("cheap", **{"per_km": 0, "max_reloads": 1} | other), truck(max_reloads=1)]
    result = checked(line(vehicles=fleet, **yard()), TWICE)
    assert (result.reasons, vehicles(result)) == ((), ["truck"])


@pytest.mark.parametrize(
    ("day", "why"),
    [
        (
            day_of(breaks=rests(after_driving_hours=0.9)),
            "needs a leg that is too long for the breaks of 'truck', "
            "and there is no break at the roadside",
        ),
        (day_of(max_km=200), "needs a route of at least 240 km, over the max_km of 'truck', 200"),
        (day_of(close=9), "left before 08:00: too late to end a shift that closes at 09:00"),
        (day_of({}, {"pickup": 3}), "has a pickup of 3 t, but the largest truck carries 2 t"),
        (day_of({}, {"release": 21}), "is released at 21:00, after the depot closes at 20:00"),
        (
            day_of({}, {"release": 9, "close": 10, "hard": True}),
            "cannot be reached before 11:00, but its hard window closes at 10:00",
        ),
        (
            line(
                {},
                {"windows": [(9, 10), (11, 12)], "hard": True},
                vehicles=[truck("early", close=9), truck("late", open=11)],
            ),
            "a shift that closes at 09:00; and cannot be reached before 13:00, "
            "but its hard window closes at 12:00",
        ),
    ],
)
def test_the_reason_for_an_impossible_order_has_its_figures(day, why):
    last = why_impossible(day)[-1]
    assert last.startswith("customer 'b' ")
    assert last.endswith(why)


def test_an_order_beyond_one_leg_s_driving_is_possible_by_way_of_another():
    day = day_of({}, {}, {"x": 60}, capacity=3, breaks=rests(after_driving_hours=1))
    assert why_impossible(day) == checked(day, "abc").reasons == ()


def test_reloads_count_towards_what_a_fleet_can_carry():
    assert why_impossible(day_of(capacity=1, count=1, max_reloads=1)) == ()
    assert (
        "the whole fleet of 1 carries 2 t"
        in why_impossible(day_of({}, {}, {}, capacity=1, count=1, max_reloads=1))[0]
    )


def test_a_far_off_clock_changes_no_choice_and_a_plan_reads_back():
    def day_at(zero):
        windows = [(zero + 6, zero + 7), (zero + 13, zero + 14)]
        return day_of(
            {"service_minutes": 20},
            {"windows": windows, "hard": True, "release": zero + 10},
            changes={"depot": cv.Depot(id="depot", x=0, y=0, open=zero + 6, close=zero + 20)},
            open=zero + 7,
            per_hour=10,
            max_reloads=1,
            breaks=rests(after_working_hours=2),
        )

    near, far = route(day_at(0), TWICE), checked(day_at(FAR), TWICE)
    driven = far.plan.routes[0]
    assert (breaks(driven), driven.stops[2].window) == (breaks(near), 1) == (["a", "b"], 1)
    assert driven.departure - FAR == pytest.approx(near.departure)
    again = cv.evaluate(day_at(FAR), far.plan)
    assert far.reasons == again.reasons == ()
    assert far.cost.total == pytest.approx(again.cost.total) == near.cost.total


def test_a_plan_whose_reload_is_beyond_any_clock_reads_back():
    changes = {"depot": cv.Depot(id="depot", x=0, y=0, open=6), "traffic": speeds((0, 1e-6))}
    day = day_of({"x": 1e9}, {}, changes=changes, max_reloads=1)
    assert cv.evaluate(day, checked(day, TWICE).plan).reasons == ()
