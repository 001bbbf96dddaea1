"""Each rule beyond the paper, on days that can be worked out by hand.

On a `line`, "a" is an hour from the depot and "b" two, and each orders a tonne.
"""

import json
import math

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.costing.rules.registry import why_impossible, why_unservable
from tests.days import line, speeds

FISH = cv.Product(id="fish", zone="chilled", value_per_tonne=1000, closed_rate=0.1, open_rate=0.2)
ICE = cv.Product(id="ice", zone="frozen", open_rate=0.4)
SPOILAGE = cv.Spoilage(value_per_tonne=100, closed_rate=0.01, open_rate=0.02)
EDGES = [(0, True), (1e-7, True), (1.2e-7, False)]


def truck(id="truck", **fields):
    return cv.Vehicle(**{"id": id, "capacity": 2, "per_km": 1} | fields)


def checked(day, stops="ab", **stated):
    return cv.evaluate(day, [cv.Trip(stops=list(stops), **stated)])


def route(day, stops="ab", **stated):
    return checked(day, stops, **stated).plan.routes[0]


def vehicles(result):
    return [route.vehicle for route in result.plan.routes]


@pytest.mark.parametrize(("exposure", "hours"), [("onboard", 2), ("last-leg", 1)])
def test_each_product_spoils_at_its_own_value_and_rates(exposure, hours):
    day = line(
        {"service_minutes": 30},
        {"goods": {"fish": 0.25, "ice": 0.75}, "service_minutes": 60},
        products=[FISH, ICE],
        spoilage=attrs.evolve(SPOILAGE, exposure=exposure),
    )
    # Each is a value, and a rate times its hours. The ice's value and closed rate are the day's.
    second = [(250, 0.1 * hours), (250, 0.2 * 0.5), (75, 0.01 * hours), (75, 0.4 * 0.5)]
    driven, losses = route(day), [(100, 0.01), *second]
    assert driven.cost.quality == pytest.approx(sum(value * x for value, x in losses))
    assert driven.exact_quality == pytest.approx(sum(v * (1 - math.exp(-x)) for v, x in losses))
    lost = [stop.value_lost for stop in driven.stops]
    assert lost == pytest.approx([1, sum(value * x for value, x in second)])


def test_a_product_s_rate_of_0_is_not_a_missing_one():
    salt = cv.Product(id="salt", closed_rate=0)
    day = line({"goods": {"salt": 1}}, products=[salt], spoilage=SPOILAGE)
    assert route(day, "a").cost.quality == 0


def zoned(compartments, second=None):
    orders = {"goods": {"fish": 0.5, "ice": 0.5}}, second or {"goods": {"ice": 1}}
    return line(*orders, products=[FISH, ICE], vehicles=[truck(compartments=compartments)])


@pytest.mark.parametrize(
    ("compartments", "fault"),
    [
        (None, None),
        ({"chilled": 2, "frozen": 2}, None),
        (
            {"chilled": 2, "frozen": 1.4},
            "1.5 t of frozen goods, over the 1.4 t of that compartment on 'truck'",
        ),
        ({"frozen": 2}, "0.5 t of chilled goods, for which 'truck' has no compartment"),
    ],
)
def test_a_zone_must_fit_its_compartment(compartments, fault):
    result = checked(zoned(compartments))
    assert result.reasons == ((f"route 1 carries {fault}",) if fault else ())
    assert result.plan.routes[0].zones == {"chilled": 0.5, "frozen": 1.5}


def test_a_movable_bulkhead_adds_no_capacity():
    day = zoned({"chilled": 2, "frozen": 2}, {"goods": {"fish": 1.5}, "demand": None})
    assert checked(day).reasons == ("route 1 carries 2.5 t, over the capacity 2 t of 'truck'",)


def test_goods_with_no_zone_count_against_capacity_alone():
    result = checked(zoned({"chilled": 0.5, "frozen": 0.5}, {"demand": 1}))
    assert result.status == "feasible"
    assert any("customer 'b' has no goods with a zone" in text for text in result.warnings)


def test_a_product_of_no_tonnes_needs_no_compartment_and_brings_no_cap():
    products = [attrs.evolve(FISH, max_hours_aboard=0.1), ICE]
    fleet = [truck(compartments={"frozen": 1})]
    day = line({"goods": {"fish": 0, "ice": 1}}, products=products, vehicles=fleet)
    assert checked(day, "a").status == "feasible"


def test_each_listed_measure_is_a_limit_and_no_other():
    order = {"sizes": {"pallets": 2, "m3": 50, "cages": 1}}
    result = checked(line(order, order, vehicles=[truck(limits={"pallets": 3, "cages": 2})]))
    assert result.reasons == ("route 1 carries 4 pallets, over the limit of 3 on 'truck'",)
    assert result.plan.routes[0].sizes == {"pallets": 4, "m3": 100, "cages": 2}


def test_a_size_and_a_zone_of_one_name_are_two_measures():
    fleet = [truck(compartments={"frozen": 1}, limits={"frozen": 5})]
    day = line({"goods": {"ice": 1}, "sizes": {"frozen": 5}}, products=[ICE], vehicles=fleet)
    assert checked(day, "a").status == "feasible"


@pytest.mark.parametrize(
    ("day", "meant"),
    [
        (line({"sizes": {"palets": 9}}, vehicles=[truck(limits={"pallets": 3})]), "'pallets'"),
        (zoned({"chilled": 2, "frozn": 2}), "'frozen'"),
    ],
)
def test_a_misspelt_measure_or_zone_draws_a_warning(day, meant):
    assert any(f"mean {meant}" in warning for warning in checked(day, "a").warnings)


ON_THE_EDGE = {
    "size": lambda by: line({"sizes": {"m3": 3 + by}}, vehicles=[truck(limits={"m3": 3})]),
    "zone": lambda by: line(
        {"goods": {"ice": 1}}, products=[ICE], vehicles=[truck(compartments={"frozen": 1 - by})]
    ),
    "aboard": lambda by: line({"max_hours_aboard": 1 - by}),
    "max_hours": lambda by: line({}, vehicles=[truck(max_hours=2 - by)]),
    "lateness": lambda by: line({"close": 6.5 - by, "max_late_minutes": 30}),
}


@pytest.mark.parametrize(("excess", "kept"), EDGES)
@pytest.mark.parametrize("rule", ON_THE_EDGE)
def test_a_limit_may_be_passed_by_the_tolerance_and_no_more(rule, excess, kept):
    day = ON_THE_EDGE[rule](excess)
    assert (checked(day, "a").status == "feasible") == kept
    assert (not why_impossible(day)) == kept


def test_a_site_refuses_a_class_that_it_does_not_list():
    day = line({}, {"vehicles": ["van"]}, vehicles=[truck(), truck("van", per_km=2)])
    fault = "route 1 brings 'truck' to customer 'b', who allows only 'van'"
    assert checked(day, vehicle="truck").reasons == (fault,)
    assert (route(day).vehicle, route(day).cost.total) == ("van", 480)


@pytest.mark.parametrize(
    ("order", "other"),
    [
        ({"vehicles": ["truck"]}, {}),
        ({"goods": {"ice": 1}}, {"compartments": {"chilled": 2}}),
        ({"sizes": {"pallets": 2}}, {"limits": {"pallets": 1}}),
        ({}, {"max_hours": 3}),
    ],
    ids=["site", "zone", "size", "max_hours"],
)
def test_the_only_truck_goes_to_the_route_that_needs_it(order, other):
    # The route to "b" is the shorter in km, so by cost alone the other would get the truck.
    km = [[0, 150, 60], [150, 0, 90], [60, 90, 0]]
    fleet = [truck(count=1), truck("van", per_km=2, **other)]
    orders = {"service_minutes": 0}, {"service_minutes": 240, **order}
    day = line(*orders, vehicles=fleet, products=[ICE], distances=km, traffic=speeds((0, 120)))
    result = cv.evaluate(day, [["a"], ["b"]])
    assert (result.status, vehicles(result)) == ("feasible", ["van", "truck"])
    assert result.cost.total == 2 * 300 + 120


def test_routes_that_all_need_the_only_truck_break_its_count():
    day = line(*[{"vehicles": ["truck"]}] * 2, vehicles=[truck(count=1), truck("van")])
    fault = "2 trucks of class 'truck' are used, but the fleet has 1"
    assert cv.evaluate(day, [["a"], ["b"]]).reasons == (fault,)


def test_time_aboard_counts_waiting_and_earlier_unloading_but_not_its_own():
    second = {"open": 9, "service_minutes": 60, "max_hours_aboard": 2.75}
    day = line({"service_minutes": 30}, second)
    assert checked(day, departure=6).reasons == (
        "route 1 has the order of customer 'b' aboard for 3 h, over its cap of 2.75 h",
    )
    assert route(day).departure == pytest.approx(6.25)
    assert [stop.hours_aboard for stop in route(day).stops] == pytest.approx([1, 2.75])


@pytest.mark.parametrize(("own", "product"), [(1.5, None), (None, 1.5), (1.5, 9), (9, 1.5)])
def test_the_cap_is_the_least_of_the_order_s_and_its_products(own, product):
    order = {"goods": {"fish": 0.5, "ice": 0.5}, "max_hours_aboard": own, "open": 10}
    day = line(order, products=[attrs.evolve(ICE, max_hours_aboard=product), cv.Product(id="fish")])
    assert route(day, "a").departure == pytest.approx(8.5)


def test_max_hours_runs_from_the_departure_to_the_return():
    day = line({"open": 10, "service_minutes": 30}, vehicles=[truck(max_hours=3)])
    fault = "route 1 takes 5.5 h, over the max_hours of 'truck', 3 h"
    assert checked(day, "a", departure=6).reasons == (fault,)
    assert route(day, "a").departure == pytest.approx(8.5)


def two_gaps_in_the_traffic(clock=0, **order):
    """60 km take at most 1.25 h from 7:30 to 8:15, and from 11:30 to 12:15."""
    periods = [(0, 30), (8, 60), (9, 30), (12, 60), (13, 30)]
    times = {name: clock + order.pop(name) for name in ("open", "close") if name in order}
    return line(
        {"max_hours_aboard": 1.25, **times, **order},
        depot=cv.Depot(id="depot", x=0, y=0, open=clock + 6, close=clock + 20),
        traffic=speeds(*((clock + start, speed) for start, speed in periods)),
    )


@pytest.mark.parametrize("clock", [0, 5e5, 1.7e9])
def test_the_departures_that_keep_a_cap_are_a_union_of_intervals(clock):
    day = two_gaps_in_the_traffic(clock)
    for times, status in [
        ((7.5, 8, 8.25, 11.5, 12.25), "feasible"),
        ((6, 7.49, 8.26, 10, 11.49, 12.26), "invalid"),
    ]:
        assert {checked(day, "a", departure=clock + t).status for t in times} == {status}
    assert route(day, "a").departure - clock == pytest.approx(7.5)


@pytest.mark.parametrize("clock", [0, 5e5, 1.7e9])
@pytest.mark.parametrize(("opens", "departure"), [(9.25, 8), (10, 11.5), (13.4, 12.15)])
def test_a_window_moves_the_departure_within_an_interval_or_to_the_next(clock, opens, departure):
    day = two_gaps_in_the_traffic(clock, open=opens)
    result = checked(day, "a")
    assert result.status == "feasible"
    assert result.plan.routes[0].departure - clock == pytest.approx(departure)
    assert cv.evaluate(day, result.plan).status == "feasible"


def test_a_window_between_two_intervals_leaves_no_departure():
    assert checked(two_gaps_in_the_traffic(open=10, close=12, hard=True), "a").status == "invalid"


def test_the_cheapest_departure_may_be_the_last_of_an_interval():
    # Fuel is dearer at 120 km/h than at 60, so the truck drives all that it may in the slow hours.
    traffic, prices = speeds((0, 120), (8, 60)), cv.Prices(fuel_per_litre=1)
    day = line({"max_hours_aboard": 0.75}, traffic=traffic, prices=prices)
    assert route(day, "a").departure == pytest.approx(7.75)


@pytest.mark.parametrize("crawl", [1e-3, 1e-6, 1e-9])
def test_a_cap_holds_a_truck_back_until_a_closure_is_nearly_over(crawl):
    day = line({"max_hours_aboard": 1.5}, traffic=speeds((0, 60), (6.5, crawl), (10, 60)))
    assert checked(day, "a").status == "feasible"
    assert route(day, "a").departure == pytest.approx(9.5, abs=1e-4)


def test_an_order_s_own_price_of_lateness_replaces_the_day_s():
    late = {"close": 6.5}
    orders = {**late, "late_per_hour": 10}, late, {**late, "late_per_hour": 0, "demand": 0}
    day = line(*orders, prices=cv.Prices(late_per_hour=100))
    assert route(day, "abc").cost.penalty == pytest.approx(0.5 * 10 + 1.5 * 100)


def test_lateness_is_paid_for_up_to_its_limit_and_forbidden_beyond():
    day = line({"close": 7, "max_late_minutes": 30}, prices=cv.Prices(late_per_hour=100))
    assert checked(day, "a", departure=6.5).status == "feasible"
    assert route(day, "a", departure=6.5).cost.penalty == pytest.approx(50)
    assert checked(day, "a", departure=6.75).reasons == (
        "route 1 reaches customer 'a' at 07:45, after its max_late_minutes run out at 07:30",
    )


def test_a_limit_on_lateness_holds_the_departure_back():
    traffic, prices = speeds((0, 30), (12, 60)), cv.Prices(cooling_per_hour=1)
    day = line({"close": 12, "max_late_minutes": 30}, traffic=traffic, prices=prices)
    assert route(day, "a").departure == pytest.approx(11)


def test_a_hard_window_wins_over_a_limit_on_lateness():
    result = checked(line({"close": 6.9, "hard": True, "max_late_minutes": 30}), "a")
    assert "its hard window closes at 06:54" in result.reasons[0]
    assert "max_late_minutes is not used" in result.warnings[0]


@pytest.mark.parametrize(
    ("routes", "skipped", "price", "total"),
    [([["a", "b"]], (), 0, 240), ([["a"]], ("b",), 70, 190), ([], ("a", "b"), 70, 70)],
)
def test_an_optional_order_on_no_route_costs_its_price(routes, skipped, price, total):
    result = cv.evaluate(line({"skip_cost": 0}, {"skip_cost": 70}), routes)
    assert (result.status, result.plan.skipped) == ("feasible", skipped)
    assert (result.cost.skipped, result.cost.total) == (price, total)


@pytest.fixture
def stating(tmp_path):
    def evaluate(stops, skipped):
        day, path = line({}, {"skip_cost": 70}), tmp_path / "plan.json"
        path.write_text(json.dumps({"routes": [{"stops": stops}], "skipped": skipped}))
        return cv.evaluate(day, cv.read_plan(path, day))

    return evaluate


@pytest.mark.parametrize(
    ("stops", "skipped", "reasons"),
    [
        (["a"], ["b"], ()),
        (["a", "b"], ["b"], ("customer 'b' is on a route, but is listed in skipped too",)),
        (["b"], ["a"], ("customer 'a' is not served",)),
    ],
)
def test_a_stated_list_of_skipped_orders_is_checked(stating, stops, skipped, reasons):
    assert stating(stops, skipped).reasons == reasons


@pytest.mark.parametrize("name", ["z", "depot"])
def test_a_skipped_order_must_be_a_customer(stating, name):
    with pytest.raises(cv.InputError, match=f"skipped: there is no customer '{name}'"):
        stating(["a"], [name])


@pytest.mark.parametrize(
    ("order", "fleet", "reason"),
    [
        ({"vehicles": []}, [truck()], "allows no vehicle"),
        (
            {"vehicles": ["van"]},
            [truck(), truck("van", count=0)],
            "allows only 'van', whose count is 0",
        ),
        (
            {"sizes": {"pallets": 4}, "vehicles": ["van"]},
            [truck(), truck("van", limits={"pallets": 3})],
            "allows only 'van'; and orders 4 pallets, over the limit of 3 on 'van'",
        ),
        (
            {"max_hours_aboard": 0.5},
            [truck()],
            "is at least 1 h from the depot, but its goods may be aboard for 0.5 h",
        ),
        (
            {"service_minutes": 30},
            [truck(max_hours=2)],
            "takes at least 2.5 h there and back, over the max_hours of 'truck', 2 h",
        ),
        (
            {"close": 6.25, "max_late_minutes": 15},
            [truck()],
            "cannot be reached before 07:00, but its max_late_minutes run out at 06:30",
        ),
    ],
)
def test_an_order_that_is_shut_out_makes_a_day_impossible_unless_optional(order, fleet, reason):
    assert why_impossible(line(order, vehicles=fleet)) == (f"customer 'a' {reason}",)
    optional = line({**order, "skip_cost": 1}, vehicles=fleet)
    assert (why_impossible(optional), why_unservable(optional)) == ((), {1: reason})


def test_a_detour_through_an_optional_order_may_keep_a_cap():
    km = [[0, 30, 600], [30, 0, 30], [60, 30, 0]]
    day = line({"skip_cost": 0}, {"max_hours_aboard": 1}, distances=km)
    assert (why_impossible(day), checked(day).status) == ((), "feasible")


@pytest.mark.parametrize(
    ("order", "fleet", "reason"),
    [
        (
            {"sizes": {"pallets": 2}},
            [truck(count=1, limits={"pallets": 3})],
            "the orders come to 4 pallets, but the whole fleet carries 3 pallets",
        ),
        (
            {"vehicles": ["van"]},
            [truck(), truck("van", count=1, capacity=1.5)],
            "2 t of orders allow only 'van', whose trucks carry 1.5 t in all",
        ),
    ],
)
def test_the_orders_that_must_be_served_must_fit_the_fleet(order, fleet, reason):
    assert why_impossible(line(order, order, vehicles=fleet)) == (reason,)
    assert why_impossible(line(order, {**order, "skip_cost": 1}, vehicles=fleet)) == ()
