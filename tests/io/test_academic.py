"""The benchmark formats, on small files of our own and against the published costs."""

import json

import numpy as np
import pytest
import vrplib

import coldchain_vrp as cv
from tests.support import public, reference

SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         20

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0     100     0
    1      1.5    2.5    10     5      50     9
"""
VRPLIB = """NAME : tiny-k9
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
3 0 2.5
2 1 1
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
PRPLIB = """1

6000 3000

20 90

0 41000
40000 0

0 Hull 0 0 32400 0
1 Market Weighton 500 3600 7200 600
"""
DABIA = {
    "capacity": 9,
    "demands": [0, 4, 0],
    "digraph": {"arcs": [[0, 1, 0], [0, 0, 1], [0, 0, 0]]},
    "distances": [[0, 10, 0], [99, 0, 12], [0, 99, 0]],
    "clusters": [[-1, 0, -1], [0, -1, 1], [0, 0, -1]],
    "cluster_speeds": [[1, 1], [2, 2]],
    "speed_zones": [[0, 50], [50, 100]],
    "service_times": [0, 3, 0],
    "time_windows": [[0, 100], [20, 30], [0, 100]],
}


@pytest.fixture
def read(tmp_path):
    def read(text, name="day.txt", **changes):
        (tmp_path / name).write_text(text)
        return cv.read(tmp_path / name, changes=changes)

    return read


def test_solomon_truncates_unless_told_not_to(read):
    day = read(SOLOMON)
    assert day.customers == (
        cv.Customer(
            id="1", x=1.5, y=2.5, demand=10, open=5, close=50, service_minutes=540, hard=True
        ),
    )
    assert (day.name, day.vehicles[0].count, day.distances[0, 1]) == ("TINY", 2, 2.9)
    assert read(SOLOMON.replace("\n", "\r")) == day
    assert read(SOLOMON, rounding="none").distances[0, 1] == pytest.approx(8.5**0.5)
    assert cv.evaluate(day, [["1"]]).plan.litres is None


def test_vrplib_goes_by_node_numbers_rounds_half_up_and_takes_no_count_from_the_name(read):
    day = read(VRPLIB)
    assert day.distances[0].tolist() == [0, 1, 3]
    assert [(c.id, c.demand) for c in day.customers] == [("1", 4), ("2", 5)]
    assert day.vehicles[0].count is None


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1.5 2 1.5\n0 3 2 3 0"),
        ("LOWER_ROW", "1.5 2 3"),
        ("UPPER_ROW", "1.5 2 3"),
        ("LOWER_DIAG_ROW", "0 1.5 0 2 3 0"),
        ("UPPER_DIAG_ROW", "0 1.5 2 0 3 0"),
        ("UPPER_DIAG_COL", "0 1.5 0 2 3 0"),
    ],
)
def test_explicit_weights_stay_as_given(read, layout, weights):
    explicit = f"EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}"
    day = read(VRPLIB.replace("EUC_2D", explicit))
    assert day.distances.tolist() == [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]]


def test_prplib_is_converted_to_our_units(read):
    day = read(PRPLIB)
    assert day.customers == (
        cv.Customer(
            id="1", name="Market Weighton", demand=0.5, open=1, close=2, service_minutes=10
        ),
    )
    assert day.distances.tolist() == [[0, 41], [40, 0]]
    assert (day.vehicles[0].capacity, day.vehicles[0].emissions.curb_kg) == (3, 6000)


def test_dabia_drives_home_by_the_last_column(read):
    assert cv.evaluate(read(json.dumps(DABIA), "day.json"), [["1"]]).cost.total == 10 + 3 + 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOLOMON.replace("10 ", "ten"), "line 11: 'ten' must be a finite number"),
        (SOLOMON.replace("     9", ""), "line 11 has 6 values"),
        (VRPLIB.replace("3 5\n", ""), "DEMAND_SECTION has 2 rows, but DIMENSION is 3"),
        (VRPLIB.replace("1\n-1", "1\n2\n-1"), "2 depots"),
        (VRPLIB.replace("EOF", "BACKHAUL_SECTION\n1 0"), "BACKHAUL_SECTION is no part"),
        (VRPLIB.replace("EUC_2D", "GEO"), "cannot be GEO"),
        (VRPLIB.replace(": 3", ": 30001"), "limit of 5,000"),
        (VRPLIB.replace("2 4", "2 -4"), "customer '1': demand must be 0 or more"),
        (PRPLIB.replace("40000 0", "40000"), "missing row or value"),
        (json.dumps(DABIA | {"distances": [[0]]}), "distances must be 3 x 3"),
        ("Dear all", "no known format"),
    ],
)
def test_a_damaged_file_is_refused(read, text, message):
    with pytest.raises(cv.InputError, match=rf"day\.txt: .*{message}"):
        read(text)


@pytest.mark.parametrize(("folder", "count"), [("solomon", 56), ("homberger", 18), ("cvrp", 12)])
def test_the_evaluator_reproduces_the_published_solutions(folder, count):
    solutions = sorted(public(folder).glob("*.sol"))
    assert len(solutions) == count
    for path in solutions:
        day = cv.read(path.with_suffix(".txt" if folder == "solomon" else ".vrp"))
        result = cv.evaluate(day, cv.read_plan(path, day))
        published = vrplib.read_solution(path)["cost"]
        assert (result.reasons, result.cost.total) == ((), pytest.approx(published, rel=1e-9)), path


def test_the_evaluator_reproduces_all_dabia_solutions():
    solutions = json.loads((public("dabia") / "solutions.json").read_text())
    assert len(solutions) == 146
    for solution in solutions:
        day = cv.read(public("dabia") / f"{solution['instance_name']}.json")
        routes = solution["routes"]
        given = cv.evaluate(
            day, [cv.Trip(stops=r["path"][1:-1], departure=r["t0"]) for r in routes]
        )
        best = cv.evaluate(day, [route["path"][1:-1] for route in routes])
        for result in (given, best):
            assert result.reasons == (), day.name
            assert result.cost.total == pytest.approx(solution["value"], rel=1e-6), day.name


def test_prplib_plans_cost_what_the_reference_says():
    for case in reference("prplib"):
        path = public("prplib") / f"{case['instance']}.txt"
        day = cv.read(path, changes={"spoilage.exposure": case["exposure"]})
        assert np.isclose(cv.evaluate(day, case["routes"]).cost.total, case["cost"], rtol=1e-6), (
            path
        )
