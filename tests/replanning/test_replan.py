"""Re-plans that can be checked by hand. Customers are an hour apart, and a km costs 1."""

from types import SimpleNamespace

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.solving import clock
from tests.days import Scripted, line, speeds
from tests.replanning.days import search


def truck(**keys):
    return cv.Vehicle(**{"id": "truck", "capacity": 4, "per_km": 1, **keys})


def driven(day, *routes):
    """Each route leaves at 06:00, unless it is a `Trip`."""
    trips = [r if isinstance(r, cv.Trip) else cv.Trip(stops=r, departure=6) for r in routes]
    return cv.evaluate(day, trips).plan


def replan(day, plan, now, *positions, **more):
    return cv.replan(day, plan, now, positions=positions, **search(200), **more)


def at(stop, left, route=1):
    return cv.Position(route=route, stop=stop, left=left)


def routes_of(result):
    return {number: "".join(s[0] for s in r.ids) for number, r in result.plan.numbered.items()}


DAY = line({}, {}, {}, vehicles=[truck()])
PLAN = driven(DAY, ["a", "b", "c"])
PICKUP = {"demand": 0, "pickup": 1}


def test_a_truck_that_has_left_takes_a_pickup_but_no_delivery():
    day = line({}, {}, {"x": 100}, PICKUP | {"id": "p", "x": 90}, vehicles=[truck()])
    result = replan(day, driven(day, ["a", "b"]), "06:30")
    assert {n: sorted(own) for n, own in routes_of(result).items()} == {1: list("abp"), 2: ["c"]}
    assert (result.plan.routes[1].departure, result.cost.total) == (6.5, 440)
    assert (set(result.changes.added), result.changes.reprint) == ({"c", "p"}, (1, 2))


def test_goods_aboard_are_resequenced_and_the_next_stop_is_not():
    day = line({}, {}, {}, {"id": "e"}, vehicles=[truck()])
    result = replan(day, driven(day, ["b", "e", "a", "c"]), "06:30")
    assert routes_of(result)[1][0] == "b"
    assert (result.cost.total, result.changes.cost_change) == (480, -240)
    assert len(result.changes.resequenced) == 1


def test_pickups_aboard_take_room_until_the_trip_ends():
    day = line(PICKUP, PICKUP, vehicles=[truck(capacity=1, count=1, max_reloads=1)])
    assert routes_of(replan(day, driven(day, ["a"]), "06:30")) == {1: "adb"}


@pytest.mark.parametrize(("now", "leaves"), [(6.5, 8.5), (7.5, 8.5), (8.2, 8.5), (11, 11)])
def test_a_truck_reloads_at_its_own_depot_and_never_in_the_past(now, leaves):
    fleet = [truck(count=1, max_reloads=1, reload_minutes=30, fixed_cost=100, per_hour=1)]
    day = line({}, {}, vehicles=fleet)
    (route,) = replan(day, driven(day, ["a"]), now).plan.routes
    assert (route.ids, route.stops[1].leave) == (("a", "depot", "b"), pytest.approx(leaves))
    assert route.cost.fixed == 100


YARD = cv.Depot(id="yard", x=70, y=0, open=6)


@pytest.mark.parametrize("ending", [{"returns": False}, {"end": "yard"}])
def test_a_truck_that_has_set_off_to_reload_cannot_have_ended_elsewhere(ending):
    fleet = [truck(count=1, max_reloads=1, **ending), truck(id="van", per_km=0.1)]
    day = line({}, {}, {}, vehicles=fleet, depots=[YARD] * ("end" in ending))
    plan = driven(day, cv.Trip(stops=["a", "depot", "b"], vehicle="truck", departure=6), ["c"])
    result = replan(day.subset(["a", "b"]), [plan.routes[0]], "07:30")
    assert (routes_of(result), result.cost.total) == ({1: "adb"}, plan.routes[0].cost.total)
    assert result.plan.routes[0].stops[1].is_fixed
    assert routes_of(replan(day.subset(["a", "c"]), [plan.routes[0]], "07:30")) == {1: "adc"}
    idle = replan(day.subset(["a"]), [plan.routes[0]], "07:30")
    assert (routes_of(idle), idle.status, idle.lower_bound) == ({1: "a"}, "feasible", None)
    assert "had set off to reload, but has no further trip" in idle.warnings[0]


def test_break_clocks_are_part_used_and_a_break_may_follow_the_last_fixed_stop():
    breaks = cv.Breaks(minutes=30, after_driving_hours=2.5)
    day = line({}, PICKUP, vehicles=[truck(count=1, breaks=breaks)])
    plan = driven(day, ["a"])
    (route,) = replan(day, plan, "06:30").plan.routes
    assert [(s.id, s.takes_break) for s in route.stops] == [("a", False), ("b", True)]
    tighter = cv.override(day, {"vehicles.0.breaks.after_driving_hours": 1.5}).subset(["a"])
    assert replan(tighter, plan, "06:30").plan.routes[0].stops[0].takes_break


def test_a_late_truck_goes_on_from_where_it_is_and_its_goods_age():
    spoilage = cv.Spoilage(value_per_tonne=100, closed_rate=0.01)
    day = line({}, {}, {"close": 9.5}, vehicles=[truck()], spoilage=spoilage)
    result = replan(day, plan := driven(day, ["a", "b", "c"]), "08:00", at("a", "07:45"))
    assert [stop.leave for stop in result.plan.routes[0].stops] == [7.75, 8.75, 9.75]
    assert result.cost.quality == pytest.approx(plan.cost.quality + 3 * 0.75)
    assert result.changes.late == {"c": 0.25}


def test_a_stop_that_is_not_yet_done_is_left_no_sooner_than_now():
    result = replan(DAY, PLAN, "09:30", at("a", "07:00"))
    assert [stop.leave for stop in result.plan.routes[0].stops] == [7, 9.5, 10.5]
    assert "should have left 'b' at 08:00" in result.warnings[0]


def test_a_truck_may_be_early_or_have_left_the_depot_late():
    (early,) = replan(DAY, PLAN, "07:00", at("a", "06:50")).plan.routes
    assert early.stops[0].arrival == early.stops[0].leave == pytest.approx(6 + 50 / 60)
    (late,) = replan(DAY, PLAN, "07:00", at("depot", "06:45")).plan.routes
    assert (late.departure, late.stops[0].arrival) == (6.75, 7.75)
    (waiting,) = replan(DAY, PLAN, "07:00", cv.Position(route=1, state="not left")).plan.routes
    assert (waiting.departure, waiting.stops[0].is_fixed) == (7, False)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"close": 9.5, "hard": True}, "at 09:45, after its hard window closes at 09:30"),
        ({"max_hours_aboard": 3.5}, "aboard for 3.75 h, over its cap of 3.5 h"),
    ],
)
def test_an_order_that_can_no_longer_be_served_is_listed_and_the_rest_is_planned(rule, words):
    day = line({}, {}, rule, {"id": "new", "x": 30}, vehicles=[truck()])
    result = replan(day, PLAN, "08:00", at("a", "07:45"))
    assert (result.status, result.lower_bound) == ("partial", None)
    assert (routes_of(result), result.changes.dropped) == ({1: "ab", 2: "n"}, ("c",))
    assert "cannot leave the truck of route 1" in result.skip_reasons["c"]
    assert words in result.skip_reasons["c"]
    again = replan(cv.override(day, {"customers.c.hard": False}), result.plan, "08:10")
    assert (again.plan.undelivered, routes_of(again)) == ({"c": 1}, routes_of(result))


def test_goods_aboard_come_before_any_number_of_new_orders():
    new = [PICKUP | {"id": name, "x": 0, "y": 60, "close": 9, "hard": True} for name in "pq"]
    day = line({}, {"close": 8, "hard": True}, *new, vehicles=[truck(count=1)])
    assert replan(day, driven(day, ["a", "b"]), "06:30").plan.skipped == ("p", "q")


def test_a_new_order_that_is_out_of_reach_has_one_short_reason():
    day = line(PICKUP, PICKUP, PICKUP | {"close": 7, "hard": True}, vehicles=[truck()])
    assert replan(day, driven(day, ["a"], ["b"]), "06:30").skip_reasons == {
        "c": "no plan can serve it: it cannot be reached before 09:00, "
        "but its hard window closes at 07:00"
    }


def test_a_broken_down_truck_keeps_its_goods_and_is_remembered():
    fleet = [truck(count=2, max_reloads=1)]
    day = line({}, {}, PICKUP, {"id": "e", "x": 10}, vehicles=fleet)
    plan = driven(day, ["a", "b", "c", "depot", "e"])
    result = replan(day, plan, "07:30", cv.Position(route=1, stop="a", state="broken down"))
    for each in (result, replan(day, result.plan, "07:30")):
        assert (each.status, routes_of(each)[1], set(routes_of(each)[2])) == (
            "partial",
            "a",
            {*"ce"},
        )
        assert each.skip_reasons == {
            "b": "its goods cannot leave the truck of route 1, which has broken down"
        }


def test_a_truck_that_breaks_down_at_the_depot_only_leaves_the_fleet():
    day = cv.override(DAY, {"vehicles.0.count": 1})
    broken = cv.Position(route=1, state="broken down")
    assert routes_of(replan(DAY, PLAN, "05:00", broken)).keys() == {2}
    reasons = replan(day, PLAN, "05:00", broken).skip_reasons
    assert reasons == dict.fromkeys("abc", "no truck is left that could still take it")


def test_a_rule_that_the_past_has_broken_is_named_and_the_rest_is_planned():
    day = line({"close": 7, "hard": True}, {}, {}, vehicles=[truck()], traffic=speeds((0, 40)))
    result = replan(day, driven(DAY, ["a", "b"]), "08:00")
    assert (result.status, routes_of(result)) == ("invalid", {1: "ab", 2: "c"})
    assert "too late to mend this: route 1 reaches customer 'a' at 07:30" in result.reasons[0]


def test_a_truck_that_cannot_be_back_in_time_goes_straight_home():
    day = cv.override(DAY, {"depot.close": 12})
    result = replan(day, PLAN, "10:30", at("a", "10:00"))
    assert (result.status, routes_of(result), result.plan.skipped) == ("invalid", {1: "ab"}, ("c",))


def test_a_truck_with_no_road_home_takes_a_detour():
    km = [[0, 60, 60, 60], [None, 0, 60, 60], [60, 60, 0, 60], [60, 60, 60, 0]]
    day = line({}, {}, PICKUP, vehicles=[truck()], distances=km)
    result = replan(day.subset(["a", "c"]), driven(day, ["a", "b"]), "06:30")
    assert (result.status, routes_of(result)) == ("feasible", {1: "ac"})
    assert "still carries the cancelled order 'b'" in result.warnings[0]


def test_changed_tonnes_aboard_draw_a_warning():
    (warning,) = replan(cv.override(DAY, {"customers.c.demand": 1.5}), PLAN, "06:30").warnings
    assert "left with other tonnes of 'c'" in warning


def test_before_the_day_any_strategy_serves_and_after_it_nothing_is_left():
    before = cv.replan(DAY, PLAN, "05:00", Scripted(lambda run: run.bound(360)), threads=1)
    after = cv.replan(DAY, PLAN, "21:00", Scripted(None), threads=1)
    for result in (before, after):
        assert (result.status, result.lower_bound, result.changes.reprint) == ("optimal", 360, ())


def test_routes_keep_their_numbers_when_one_is_withdrawn():
    plan = driven(DAY, cv.Trip(stops=["a"], departure=12), ["b", "c"])
    result = replan(DAY.subset(["b", "c"]), plan, "06:30")
    assert (routes_of(result), result.changes.withdrawn) == ({2: "bc"}, (1,))
    assert list(cv.evaluate(result.instance, result.plan).plan.numbered) == [2]
    assert routes_of(replan(DAY, result.plan, "08:30", at("b", "08:15", 2))) == {2: "bc", 3: "a"}


@pytest.mark.parametrize(("price", "moves"), [(0, 1), (119, 1), (121, 0)])
def test_an_order_moves_only_if_that_saves_more_than_the_price(price, moves):
    day = DAY.subset(["a", "b"])
    plan = driven(day, ["a"], ["b"])
    before = cv.solve(day, start=plan, move_price=price, **search())
    for result in (before, replan(day, plan, "06:00", move_price=price)):
        assert (len(result.changes.moved), result.cost.total) == (moves, 360 - 120 * moves)


def test_with_a_move_price_the_bound_holds_however_many_orders_move():
    day, points = DAY.subset(["a", "b"]), []

    def solve(rest, run):
        run.bound(run.offer([["a", "b"]]).cost.total)

    strategy = Scripted(None, set(cv.Feature))
    strategy.solve = solve
    plan = driven(day, ["a"], ["b"])
    result = cv.replan(day, plan, 6, strategy, move_price=10, progress=points.append, threads=1)
    assert (result.status, result.cost.total, result.lower_bound) == ("feasible", 240, 230)
    assert (points[-1].cost, points[-1].lower_bound) == (240, 230)


def test_the_time_limit_covers_loading_and_finishing_but_not_compiling(monkeypatch):
    wall, left = [0.0], []
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: wall[0]))

    def load_then_compile(run):
        for seconds in (0.5, 60):
            with run.paused():
                wall[0] += seconds
            left.append(run.remaining)

    cv.replan(DAY, PLAN, 6, Scripted(load_then_compile), time_limit=4, threads=1)
    assert left == pytest.approx([3.3, 2.6])


def test_delivered_orders_that_the_day_has_dropped_are_named_together():
    day = line({}, {}, {}, {"id": "e"}, vehicles=[truck(max_reloads=1)])
    with pytest.raises(cv.InputError, match=r"no customer 'a', 'c', but .* keep every delivered"):
        replan(day.subset(["b", "e"]), driven(day, ["a", "b"], ["c", "e"]), "06:30")
    with pytest.raises(cv.InputError, match="no customer 'a', but"):
        replan(day.subset(["b"]), driven(day, ["a", "depot", "b"]), "11:00", at("b", "10:30"))
    with pytest.raises(cv.InputError, match="no customer 'a', but"):
        replan(day.subset(["b"]), driven(day, ["a"], ["b"]), "06:30", at("depot", "06:10"))


def test_a_position_on_the_wrong_route_is_refused_and_one_far_ahead_is_doubted():
    with pytest.raises(cv.InputError, match="the plan has that on route 2"):
        replan(DAY, driven(DAY, ["a"], ["b", "c"]), "08:30", at("b", "08:10"))
    assert "not due there until 09:00" in replan(DAY, PLAN, "07:10", at("c", "07:05")).warnings[0]


def test_a_strategy_is_refused_by_what_remains_needs():
    day = line({}, {}, vehicles=[truck(max_reloads=1)])
    plugin = Scripted(None, set(cv.Feature) - {"under-way", "move-price"})
    with pytest.raises(cv.InputError, match="support under-way, which what remains"):
        cv.replan(day, driven(day, ["a", "b"]), "06:30", plugin)
    with pytest.raises(cv.InputError, match="support move-price"):
        cv.solve(day, plugin, start=[["a", "b"]], move_price=1)


@pytest.mark.parametrize(
    ("positions", "words"),
    [
        ([at("a", 7, route=2)], "no route 2: its routes are 1"),
        ([at("depot", 7, route=None)], "say which route"),
        ([at("z", 7)], "route 1 has no stop 'z'"),
        ([at("a", 9)], "it is now only 08:30"),
        ([at("a", 5)], "it left the depot at 06:00"),
        ([at("b", 7), at("a", 8)], "out of the plan's order"),
        ([at("a", 7), cv.Position(route=1, state="not left")], "contradict"),
    ],
)
def test_a_position_that_contradicts_the_plan_is_refused(positions, words):
    with pytest.raises(cv.InputError, match=words):
        replan(DAY, PLAN, "08:30", *positions)


def test_a_plan_of_another_day_is_refused():
    long = line(*[{"demand": 0.1}] * 6)
    squeezed = attrs.evolve(long, customers=[attrs.evolve(c, x=c.x / 9) for c in long.customers])
    remeasured = attrs.evolve(long, distances=long.network.km * 1.05)
    assert replan(remeasured, driven(long, [*"abcd"]), "07:30").changes.dropped == ()
    others = {
        "no customer 'x', 'y'": (DAY, [["x", "y"]]),
        "the vehicle 'van'": (DAY, [cv.Trip(stops=["a"], vehicle="van")]),
        "serves 'a' more than once": (DAY, [["a"], ["a", "b"]]),
        "another length": (squeezed, driven(long, list("abcdef"))),
        "these orders": (
            cv.override(remeasured, {"customers.*.demand": 0.2}),
            driven(long, [*"abcd"]),
        ),
        "no customer 'b', but a truck has already set off": (DAY.subset(["a", "c"]), PLAN),
    }
    for words, (day, plan) in others.items():
        with pytest.raises(cv.InputError, match=words):
            replan(day, plan, "07:30")
