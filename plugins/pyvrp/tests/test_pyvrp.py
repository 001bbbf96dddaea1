import coldchain_vrp as cv
from coldchain_vrp.testing import Conformance


class TestPyVrp(Conformance):
    strategy = "pyvrp"


def test_it_comes_close_to_the_optimum_of_chongqing():
    result = cv.solve(cv.example("chongqing"), "pyvrp", iterations=500)
    assert result.cost.total < 1.01 * 986.9123


def test_it_recovers_from_a_route_that_fails_in_traffic():
    """The road between the customers jams just when it is needed, which an average hides."""
    free = cv.TrafficProfile(periods=[cv.Period(start=0, speed=60)])
    jam = [(0, 60), (6.9, 1), (8.5, 60)]
    jammed = cv.TrafficProfile(periods=[cv.Period(start=t, speed=v) for t, v in jam])
    day = cv.Instance(
        depot=cv.Depot(id="depot", open=6, close=40),
        customers=[
            cv.Customer(id="a", demand=1, close=30, hard=True),
            cv.Customer(id="b", demand=1, close=8, hard=True),
        ],
        vehicles=[cv.Vehicle(id="truck", capacity=2, fixed_cost=100, per_km=1)],
        distances=[[0, 60, 90], [60, 0, 30], [90, None, 0]],
        traffic=cv.Traffic(profiles=[free, jammed], road_class=[[0, 0, 0], [0, 0, 1], [0, 0, 0]]),
    )
    assert cv.evaluate(day, [["a", "b"]]).status == "invalid"
    plan = cv.solve(day, "pyvrp", iterations=20).plan
    assert sorted(route.ids for route in plan.routes) == [("a",), ("b",)]
