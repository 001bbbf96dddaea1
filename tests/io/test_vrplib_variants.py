"""The variant sets of VRPLIB and LKH, and their solutions."""

import attrs
import pytest
import vrplib

import coldchain_vrp as cv
from coldchain_vrp.report import write
from tests.support import public

NODES = """DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 0 3
4 4 0
DEMAND_SECTION
1 0
2 4
3 5
4 6
"""
WINDOWS = "TIME_WINDOW_SECTION\n1 0 100\n2 0 90\n3 50 60\n4 0 90\n"
CVRP = f"TYPE: CVRP\nCAPACITY: 20\n{NODES}"
HFVRP = f"""TYPE: HFVRP
VEHICLES: 4
{NODES}CAPACITY_SECTION
1 6
2 6
3 20
4 6
VEHICLES_FIXED_COST_SECTION
1 1000
2 1000
3 2500
4 1000
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 50
2 50
3 200
4 50
"""
SDVRPTW = f"""TYPE: SDVRPTW
VEHICLES: 3
CAPACITY: 20
VEHICLES_MAX_DURATION: 10
{NODES}{WINDOWS}VEHICLES_ALLOWED_CLIENTS_SECTION
1 2 3
3 2 4
2 3 2
"""
PCVRPTW = f"TYPE: PCVRPTW\nCAPACITY: 20\n{NODES}{WINDOWS}PRIZE_SECTION\n1 0\n2 9\n3 0\n4 7\n"
MDVRPTW = f"""TYPE: MDVRPTW
VEHICLES: 3
CAPACITY: 20
{NODES}{WINDOWS}VEHICLES_DEPOT_SECTION
1 1
2 2
3 2
DEPOT_SECTION
1
2
"""
MTVRPTWR = f"""TYPE: MTVRPTWR
VEHICLES: 1
CAPACITY: 9
{NODES}{WINDOWS}RELEASE_TIME_SECTION
1 0
2 0
3 0
4 70
VEHICLES_RELOAD_DEPOT_SECTION
1 1
"""
POINTS = NODES.partition("DEMAND")[0].replace("EUC", "EXACT")
VRPSPD = f"""TYPE : VRPSPD
CAPACITY : 10
DISTANCE : 999999
{POINTS}PICKUP_AND_DELIVERY_SECTION
1 0 0 10000000 0 0 0
2 0 0 10000000 1 8 1
3 0 0 10000000 1 0 5
4 0 0 10000000 1 2 0
"""
OVRP = CVRP.replace("CVRP", "OVRP").replace("EUC", "EXACT")
TOUR = "NAME : day.tour\nTYPE : TOUR\nDIMENSION : 5\nTOUR_SECTION\n1\n2\n3\n5\n4\n-1\nEOF\n"


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    def read(text, **changes):
        (tmp_path / "day.vrp").write_text(text)
        return cv.read(tmp_path / "day.vrp", changes=changes, explain=notes.append)

    return read


@pytest.fixture
def evaluate(tmp_path):
    def evaluate(day, solution):
        (tmp_path / "day.sol").write_text(solution)
        return cv.evaluate(day, cv.read_plan(tmp_path / "day.sol", day))

    return evaluate


def test_like_vehicles_are_one_class_at_the_literatures_costs_on_unrounded_legs(read, notes):
    day = read(HFVRP)
    assert day.vehicles == (
        cv.Vehicle(id="truck#1-2+4", capacity=6, count=3, fixed_cost=10, per_km=0.5),
        cv.Vehicle(id="truck#3", capacity=20, count=1, fixed_cost=25, per_km=2),
    )
    assert day.distances[0, 1] == 2**0.5
    assert ["divided by 100" in note for note in notes] == [True]


def test_allowed_clients_are_in_the_files_numbering(read):
    day = read(SDVRPTW)
    assert [c.vehicles for c in day.customers] == [None, ("truck#1-2",), ("truck#3",)]
    assert [v.max_hours for v in day.vehicles] == [10, 10]
    assert day.distances[0, 1] == 1.414


def test_the_duration_runs_from_a_freely_chosen_departure(read, evaluate):
    result = evaluate(read(SDVRPTW), "Route #1:\nRoute #2: 1 2\nRoute #3: 3")
    assert (result.reasons, result.cost.total) == ((), pytest.approx(1.414 + 2.236 + 3 + 8))


def test_every_customer_with_a_prize_is_optional(read, evaluate):
    result = evaluate(read(PCVRPTW), "Route #1: 1")
    assert (result.plan.skipped, result.cost.total) == (("2", "3"), pytest.approx(2.8 + 7))


def test_distance_caps_travel_and_service_unless_it_is_0(read, evaluate):
    day = read(f"DISTANCE: 8.5\nSERVICE_TIME: 1\n{CVRP}")
    assert len(evaluate(day, "Route #1: 1\nRoute #2: 2\nRoute #3: 3").reasons) == 1
    assert read(f"DISTANCE: 0\n{CVRP}") == read(CVRP)


def test_route_k_belongs_to_vehicle_k_though_another_is_cheaper(read, evaluate):
    day = cv.instance_from_json(cv.instance_to_json(read(HFVRP)))
    result = evaluate(day, "Route #1: 1\nRoute #2:\nRoute #3: 2\nRoute #4: 3\nCost: 1")
    assert [r.vehicle for r in result.plan.routes] == ["truck#1-2+4", "truck#3", "truck#1-2+4"]
    with pytest.raises(cv.InputError, match=r"line 2: Route #5 .* from 1 to 4"):
        evaluate(day, "Route #1: 1\nRoute #5: 2 3")


def test_route_numbers_mean_nothing_on_a_fleet_of_ones_own(read, evaluate):
    day = read(HFVRP)
    own = [attrs.evolve(v, id=f"truck-{i}") for i, v in enumerate(day.vehicles, start=1)]
    assert evaluate(attrs.evolve(day, vehicles=own), "Route #1: 1 2 3").status == "feasible"


@pytest.mark.parametrize("suffix", [".sol", ".csv"])
@pytest.mark.parametrize("classes", [(1, 0, 0), (0, 0, 0), (1, 1, 0)])
def test_a_saved_plan_keeps_its_vehicles_even_over_their_count(read, tmp_path, classes, suffix):
    day, path = read(HFVRP), tmp_path / f"plan{suffix}"
    trips = [cv.Trip(stops=[i], vehicle=day.vehicles[c].id) for i, c in enumerate(classes, 1)]
    result = cv.evaluate(day, trips)
    write(result, path)
    again = cv.evaluate(day, cv.read_plan(path, day))
    assert (again.status, set(again.plan.routes)) == (result.status, set(result.plan.routes))


def test_our_solution_has_a_line_for_each_idle_vehicle(read, tmp_path):
    write(cv.evaluate(read(HFVRP), [[1, 2, 3]]), tmp_path / "plan.sol")
    assert vrplib.read_solution(tmp_path / "plan.sol")["routes"] == [[], [], [1, 2, 3]]


def test_a_plan_that_serves_no_one_is_read_back(read, tmp_path):
    day = read(PCVRPTW)
    write(cv.evaluate(day, []), tmp_path / "plan.sol")
    assert cv.evaluate(day, cv.read_plan(tmp_path / "plan.sol", day)).cost.total == 16


def test_each_vehicle_starts_and_ends_at_its_own_depot(read, evaluate):
    day = read(MDVRPTW)
    assert [place.id for place in day.places] == ["0", "2", "3", "1"]
    assert [(v.id, v.start) for v in day.vehicles] == [("truck#1", "0"), ("truck#2-3", "1")]
    assert day.depots[0].close == 90
    result = evaluate(day, "Route #1: 2\nRoute #2:\nRoute #3: 3")
    assert (result.reasons, result.cost.total) == ((), pytest.approx(6 + 2 * 3.162))


def test_a_depot_in_a_route_is_a_reload_which_waits_for_its_orders(read, evaluate):
    day = read(MTVRPTWR)
    assert [c.release for c in day.customers] == [None, None, 70]
    result = evaluate(day, "Route #1: 1 2 0 3")
    assert (result.reasons, result.cost.total) == ((), pytest.approx(1.4 + 2.2 + 3 + 8))
    assert result.plan.routes[0].stops[2].leave >= 70


@pytest.mark.parametrize(
    ("text", "reloads"),
    [(MTVRPTWR, 2), (f"VEHICLES_MAX_RELOADS: 1\n{MTVRPTWR}", 1), (MTVRPTWR[:-3], 0)],
    ids=["no limit", "a limit", "no depot"],
)
def test_reloads_are_unlimited_unless_the_file_says(read, text, reloads):
    assert read(text).vehicles[0].max_reloads == reloads


def test_a_pickup_comes_before_its_delivery_in_a_row(read, evaluate):
    day = read(VRPSPD)
    assert [(c.pickup, c.demand) for c in day.customers] == [(8, 1), (0, 5), (2, 0)]
    assert evaluate(day, "Route #1: 2 1 3").status == "feasible"
    assert evaluate(day, "Route #1: 1 2 3").status == "invalid"


def test_limits_that_no_route_can_reach_are_no_limits(read):
    day = read(VRPSPD)
    assert (day.depot.close, day.customers[0].close, day.vehicles[0].max_hours) == (None,) * 3
    day = read(VRPSPD.replace("999999", "12").replace("10000000 1 8", "5 1 8"))
    assert (day.customers[0].close, day.vehicles[0].max_hours) == (5, 12)


@pytest.mark.parametrize(("header", "km"), [("", 1.414), ("SCALE : 10000\n", 1.4142)])
def test_exact_legs_are_rounded_by_the_scale(read, header, km):
    assert read(header + VRPSPD).distances[0, 1] == km


def test_an_open_route_neither_pays_for_the_leg_home_nor_times_it(read, evaluate):
    result = evaluate(read(f"DISTANCE : 6\nSERVICE_TIME : 1\n{OVRP}"), TOUR)
    assert (result.reasons, result.cost.total) == ((), pytest.approx(1.414 + 2.236 + 4))


@pytest.mark.parametrize("nodes", ["1 2 3 5 4 -1", "3 5 4 1 2", "5 2 3 1 4 -1 -1"])
def test_a_tour_is_a_cycle_in_which_each_copy_of_the_depot_starts_a_route(read, evaluate, nodes):
    routes = evaluate(read(OVRP), f"TOUR_SECTION\n{nodes}").plan.routes
    assert {route.ids for route in routes} == {("1", "2"), ("3",)}


@pytest.mark.parametrize(
    ("text", "tour", "message"),
    [
        (OVRP, TOUR.replace("3\n", ""), "has 4 nodes, but DIMENSION is 5"),
        (OVRP, TOUR.replace("3\n", "9\n"), "each node in TOUR_SECTION must be at most 5"),
        (MDVRPTW, TOUR, "a tour is for a benchmark file with one depot"),
    ],
    ids=["cut short", "far node", "two depots"],
)
def test_a_tour_that_does_not_fit_is_refused(read, evaluate, text, tour, message):
    with pytest.raises(cv.InputError, match=message):
        evaluate(read(text), tour)


@pytest.mark.parametrize(
    ("text", "solution"),
    [(MDVRPTW, "Route #1:\nRoute #2: 2\nRoute #3: 3\n"), (MTVRPTWR, "Route #1: 1 2 0 3\n")],
    ids=["depots", "reloads"],
)
def test_a_solution_is_written_as_it_was_read(read, evaluate, tmp_path, text, solution):
    write(evaluate(read(text), solution), tmp_path / "plan.sol")
    assert (tmp_path / "plan.sol").read_text().partition("Cost")[0] == solution


@pytest.mark.parametrize("far", ["far yard", "9"])
@pytest.mark.parametrize("ids", [("a", "b", "c"), ("7", "5", "6")])
def test_a_solution_of_any_day_keeps_its_depots_and_reloads(tmp_path, ids, far):
    van = {"capacity": 1, "per_km": 1, "max_reloads": 1}
    day = cv.Instance(
        depot=cv.Depot(id="DC", x=0, y=0, open=0),
        depots=[cv.Depot(id=far, x=50, y=0, open=0)],
        customers=[cv.Customer(id=name, x=k, y=1, demand=1) for k, name in enumerate(ids)],
        vehicles=[cv.Vehicle(id="near", **van), cv.Vehicle(id="far van", start=far, **van)],
        traffic=[cv.Period(start=0, speed=50)],
    )
    result = cv.evaluate(day, [cv.Trip(stops=[ids[0], far, ids[1]], vehicle="far van"), [ids[2]]])
    write(result, path := tmp_path / "plan.sol")
    assert cv.evaluate(day, cv.read_plan(path, day)).plan == result.plan
    assert len(vrplib.read_solution(path)["routes"]) == 2


@pytest.mark.parametrize("header", ["AUTHOR", "Created by", "BEST_KNOWN", "LICENSE", "DATE"])
def test_a_header_that_tells_of_the_file_draws_a_note(read, notes, header):
    assert read(f"{header} : 2 of us\n{CVRP}") == read(CVRP)
    assert notes[0].startswith(f"line 1: {header.upper()} cannot change the problem")


def test_rounding_draws_a_note_that_says_how_to_switch_it_off(read, notes):
    read(CVRP, rounding="none")
    assert notes == []
    read(CVRP)
    assert "rounded to whole numbers" in notes[0]
    assert notes[0].endswith("--set rounding=none")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"RELEASE_DATE: 5\n{CVRP}", "line 1: RELEASE_DATE is no part"),
        (f"VEHICLES_MAX_STOPS: 5\n{CVRP}", "VEHICLES_MAX_STOPS is no part"),
        (MDVRPTW.replace("3 2\n", "3 4\n"), "line 24: node 4 is no depot"),
        (f"{MDVRPTW}2", "lists a depot twice"),
        (MDVRPTW.partition("VEHICLES_DEPOT")[0], "has no VEHICLES_DEPOT_SECTION"),
        (MTVRPTWR[:-2] + "2", "reload only where it starts: give node 1 alone"),
        (VRPSPD.replace("VRPSPD", "CVRP"), "holds amounts only under TYPE VRPSPD"),
        (VRPSPD + WINDOWS, "both give each node's open"),
        (VRPSPD.replace("999999", "9").replace("2 0 0", "2 0 5"), "DISTANCE beside PICKUP"),
        (f"SCALE: 0\n{OVRP}", "SCALE must be"),
        (f"SPLIT: yes\n{CVRP}", "SPLIT is no part"),
        (f"{CVRP}SOURCE_SECTION\n1 1", "SOURCE_SECTION is no part"),
        (f"DISTANCE: 9\n{PCVRPTW}", "DISTANCE beside TIME_WINDOW_SECTION"),
        (CVRP.replace("CVRP", "SDVRP"), "TYPE SDVRP is another problem"),
        (CVRP.replace("CVRP", "PCVRPTW"), "has no PRIZE_SECTION"),
        (CVRP.replace("CAPACITY: 20", ""), "has no CAPACITY"),
        (f"CAPACITY: 9\n{HFVRP}", "CAPACITY and CAPACITY_SECTION are both given"),
        (HFVRP.replace("VEHICLES: 4", ""), "CAPACITY_SECTION has no VEHICLES"),
        (HFVRP.replace("4 50\n", ""), "COST_SECTION has 3 rows, but VEHICLES is 4"),
        (HFVRP.replace("4 50\n", "2 50\n"), "COST_SECTION has no row for vehicle 4"),
        (HFVRP.replace("3 20\n", "3 20 5\n"), "3 values, but needs 2: the vehicle, then capacity"),
        (SDVRPTW.replace("3 2 4", "3 2 5"), "line 24: each node must be at most 4"),
        (PCVRPTW.replace("4 7", "4 -7"), "customer '3': skip_cost must be 0 or more"),
    ],
    ids=lambda value: value[:30],
)
def test_what_could_change_the_problem_is_refused(read, text, message):
    with pytest.raises(cv.InputError, match=rf"day\.vrp: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("folder", "scale", "error"),
    [
        ("hfvrp", 1e5, 2e-6),
        ("sdvrptw", 1e3, 1e-9),
        ("pcvrptw", 10, 1e-9),
        ("mdvrptw", 1e3, 1e-9),
        ("mtvrptwr", 10, 1e-9),
    ],
)
def test_each_published_solution_is_feasible_at_its_published_cost(folder, scale, error):
    solutions = sorted(public(f"variants/{folder}").glob("*.sol"))
    assert solutions
    for path in solutions:
        day = cv.read(path.with_suffix(".vrp"))
        result = cv.evaluate(day, cv.read_plan(path, day))
        cost = vrplib.read_solution(path)["cost"]
        published = cost / scale if isinstance(cost, int) else cost
        assert (result.reasons, result.cost.total) == ((), pytest.approx(published, error)), path


@pytest.mark.parametrize(
    ("folder", "suffix"), [("vrpspd", "vrpspd"), ("vrpspdtw", "vrpspdtw"), ("ovrp", "vrp")]
)
def test_each_published_tour_is_feasible_at_the_cost_in_its_name(folder, suffix):
    tours = sorted(public(f"variants/{folder}").glob("*.tour"))
    assert tours
    for path in tours:
        name, cost = path.stem.rsplit(".", 1)
        day = cv.read(path.with_name(f"{name}.{suffix}"))
        result = cv.evaluate(day, cv.read_plan(path, day))
        assert (result.reasons, result.cost.total) == ((), pytest.approx(int(cost) / 1e3)), path
