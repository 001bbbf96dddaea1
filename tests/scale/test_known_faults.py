"""Days on which a proof, a price or the search was once wrong. The optima are by brute force."""

from itertools import permutations

import pytest

import coldchain_vrp as cv
from tests.support import DATA

OPTIMA = {
    "closed-road": 241.9303,
    "dear-lateness": 58.98,
    "edge-departure": 293.8504,
    "epoch-times": 12068.7273,
    "huge-km": 103.65,
    "huge-km-endless-day": 898.0350,
    "refused-rows": 345.7976,
    "search-stuck-5": 1865.8676,
    "search-stuck-9": 1865.8124,
    "thirds-any-trucks": 124.9940,
    "thirds-one-truck": 124.9940,
    "tiny-costs": 0.0,
}
EXACT = ["branch-and-price", "monolithic", "benders", "benders-pareto"]
LIMITS = {"iterations": 20_000, "threads": 1}


def read(name):
    return cv.read(DATA / "proofs" / f"{name}.json")


def near(optimum):
    return pytest.approx(optimum, rel=1e-6, abs=0)


def check(name, result):
    warnings = [warning for warning in result.warnings if "linear loss" not in warning]
    assert result.cost.total == near(OPTIMA[name])
    assert result.lower_bound <= OPTIMA[name] * (1 + 1e-6)
    if name == "closed-road":
        (warning,) = warnings
        assert result.status == "feasible"
        assert "1e-06" in warning
        assert "null distance" in warning
    else:
        assert (result.status, warnings) == ("optimal", [])


@pytest.mark.parametrize("name", OPTIMA)
def test_every_proof_gives_the_optimum_cold_and_warm(name):
    day = read(name)
    check(name, cv.solve(day, **LIMITS))
    for strategy in EXACT:
        for warm in (False, True):
            check(name, cv.solve(day, strategy, options={"warm_start": warm}, **LIMITS))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", OPTIMA)
def test_the_search_finds_the_optimum(name, seed):
    assert cv.solve(read(name), "search", seed=seed, **LIMITS).cost.total == near(OPTIMA[name])


@pytest.mark.parametrize("name", ["dear-lateness", "huge-km", "thirds-one-truck", "tiny-costs"])
def test_the_formulation_with_a_row_gives_the_optimum_or_says_why_not(name):
    milp = cv.Formulation(read(name))
    milp.model.add_constraints(milp.model.variables["trucks"].sum() >= 1)
    result = milp.solve()
    if name == "huge-km":  # With a row of the user's, the model cannot be built again.
        assert (result.status, result.lower_bound) == ("feasible", None)
        assert "2147483647 km" in result.warnings[0]
    else:
        check(name, result)


@pytest.mark.parametrize("name", ["closed-road", "dear-lateness", "edge-departure", "epoch-times"])
def test_the_pricer_equals_the_evaluator_at_a_departure_that_reads_back(name):
    day = read(name)
    pricer, ids = cv.RoutePricer(day), day.network.ids
    for stops in permutations(range(1, len(ids)), 3):
        trip = cv.Trip(stops=[ids[k] for k in stops], vehicle=day.vehicles[0].id)
        result = cv.evaluate(day, [trip])
        if any(reason.startswith("route ") for reason in result.reasons):
            assert pricer.cost(stops) == float("inf")
            continue
        assert pricer.cost(stops) == near(result.cost.total)
        again = cv.evaluate(day, result.plan)
        assert (again.reasons, again.cost.total) == (result.reasons, near(result.cost.total))


def test_the_best_departure_may_need_the_tolerance_further_on():
    day, stops = read("edge-departure"), ["c3", "c2", "c4"]
    given = cv.evaluate(day, [cv.Trip(stops=stops, departure=5.063541576666667)])
    assert cv.evaluate(day, [stops]).cost.total == near(given.cost.total)
