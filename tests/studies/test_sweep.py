import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp import studies
from coldchain_vrp.studies.sweeps import changed
from tests.studies.helpers import Exact, OneRoute, Serial, tiny
from tests.support import reference


def changes_of(row):
    case = row["case"]
    words = case.split()
    if row["study"] == "base":
        last_leg = {"spoilage.exposure": "last-leg"} if "last-leg" in case else {}
        return last_leg | ({"prices.fuel_per_litre": 0} if "printed" in case else {})
    if row["study"] == "capacity":
        return {"capacity": float(words[0]), "vehicles.0.count": int(words[-1])}
    if row["study"] == "windows":
        return {"window_scale": float(words[1][1:])}
    if row["study"] == "speeds" or words[0] == "constant":
        return {"speeds": words[-1]}
    return {"periods": case.replace("-", "/")}


def test_the_papers_studies_give_the_reference_optima():
    rows = reference("chongqing")
    scenarios = {f"{row['study']} {row['case']}": changes_of(row) for row in rows}
    study = cv.sweep(
        cv.example("chongqing"),
        scenarios=scenarios,
        strategy="search",
        iterations=10_000,
        executor=Serial(),
    )
    assert study.total.values == pytest.approx([row["cost"]["total"] for row in rows], rel=1e-4)


def test_each_cell_of_a_grid_is_the_solve_of_its_own_instance():
    vary = {"vehicles.0.capacity": np.array([0.6, 2]), "prices.fuel_per_litre": [0, 3, 9]}
    study = cv.sweep(tiny(), vary, strategy=Exact, executor=Serial())
    assert study.total.dims == tuple(vary)
    cell = {"vehicles.0.capacity": 0.6, "prices.fuel_per_litre": 3}
    alone = cv.solve(cv.override(tiny(), cell), Exact)
    assert study.sel(cell).total == alone.cost.total
    assert study.sel(cell).result.item().plan == alone.plan
    assert study.sel(cell).changes.item() == cell
    assert (study.status == "optimal").all()
    assert (study.gap == 0).all()


def test_an_infeasible_cell_is_a_result():
    study = cv.sweep(tiny(), {"capacity": [0.1, 2]}, strategy=Exact, executor=Serial())
    assert list(study.status.values) == ["infeasible", "optimal"]
    assert list(study.total.isnull().values) == [True, False]
    assert study.result[0].item().reasons


def test_values_need_not_be_numbers():
    vary = {"vehicles.0.count": [1, None], "speeds": [(20, 40, 20), 40]}
    study = cv.sweep(tiny(), vary, strategy=OneRoute, executor=Serial())
    cell = study.sel({"vehicles.0.count": "null", "speeds": 40})
    assert cell.mean_speed == pytest.approx(40)
    assert cell.result.item().instance.vehicles[0].count is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "nothing to vary"),
        ({"vary": {"capacity": []}}, "no values"),
        ({"vary": {"capacity": "1,2"}}, "must be a list"),
        ({"vary": {"capacity": [1, 1.0]}}, "twice"),
        ({"vary": {"capacity": [2, -1]}}, "with capacity=-1: .*above 0"),
        ({"vary": {"prices.fuel": [1]}}, "fuel_per_litre"),
        ({"vary": {"window_scal": [1]}}, "Did you mean 'window_scale'"),
        ({"vary": {"speeds": ["20/40"]}}, "3 periods"),
        ({"vary": {"periods": ["06:00/05:00"]}}, "must rise"),
        ({"vary": {"capacity": range(1, 20_000)}}, "limit of 10,000"),
        ({"vary": {"capacity": [1]}, "scenarios": {"a": {"capacity": 2}}}, "both varied and set"),
        ({"vary": {"capacity": [1]}, "time_limit": -1}, "time_limit"),
        ({"vary": {"capacity": [1]}, "workers": 1}, "leave it out"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(arguments, message):
    executor = Serial()
    with pytest.raises(cv.InputError, match=message):
        cv.sweep(tiny(), strategy=OneRoute, executor=executor, **arguments)
    assert executor.count == 0


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="Did you mean 'time_limit'"):
        cv.sweep(tiny(), {"capacity": [1]}, strategy=OneRoute, timelimit=3)


def periods(instance):
    return [(period.start, period.speed) for period in instance.traffic.profiles[0].periods]


@pytest.mark.parametrize(
    ("before", "scale", "after"),
    [
        ([(4.5, 30), (5.5, 70), (6.5, 30)], 1.5, [(4.5, 30), (5.25, 70), (6.75, 30)]),
        ([(4.5, 30), (5.5, 70), (6.5, 30)], 0.5, [(4.5, 30), (5.75, 70), (6.25, 30)]),
        ([(4.5, 30), (5.5, 70), (6.5, 20)], 0, [(4.5, 30), (6, 20)]),
        ([(4.5, 30), (5.5, 70), (6.5, 30)], 20, [(0, 70), (16, 30)]),
        ([(4.5, 30), (5.5, 70), (6, 70), (6.5, 30)], 2, [(4.5, 30), (5, 70), (7, 30)]),
        ([(4.5, 70), (5.5, 30)], 2, [(4.5, 70), (6, 30)]),
        ([(4.5, 30), (6.5, 70)], 2, [(4.5, 30), (6, 70)]),
        # The night is faster, but the depot is shut then. The short period at 40 gives way.
        (
            [(0, 99), (4, 30), (5.4, 40), (5.5, 70), (6.5, 30)],
            2,
            [(0, 99), (4, 30), (5, 70), (7, 30)],
        ),
    ],
)
def test_period_scale_stretches_the_days_fastest_period(before, scale, after):
    day = attrs.evolve(tiny(), traffic=[cv.Period(start=t, speed=v) for t, v in before])
    assert periods(changed(day, {"period_scale": scale})) == after


def test_scales_multiply():
    day = changed(tiny(), {"capacity_scale": 2, "speed_scale": 0.5})
    assert day.vehicles[0].capacity == 3.4
    assert periods(day) == [(4.5, 15), (5.5, 35), (6.5, 15)]


def test_window_scale_leaves_customers_without_a_window_alone():
    day = cv.override(tiny(2), {"customers.0.open": None, "customers.0.close": None})
    free, bound = changed(day, {"window_scale": 0.5}).customers
    assert free == day.customers[0]
    assert (bound.open, bound.close) == (5.5, 6.5)


def test_a_lever_with_nothing_to_move_is_refused():
    flat = changed(tiny(), {"speeds": 40, "customers.*.open": None, "customers.*.close": None})
    for lever in ("period_scale", "window_scale"):
        with pytest.raises(cv.InputError, match="can be scaled"):
            changed(flat, {lever: 2})


@pytest.mark.parametrize("name", studies.PRESETS)
def test_each_preset_passes_through_the_day_as_it_is(name):
    study = cv.sweep(tiny(), studies.PRESETS[name], strategy=OneRoute, executor=Serial())
    [lever] = studies.PRESETS[name]
    assert study.result.sel({lever: 1}).item().instance == tiny()


def test_scenarios_are_read_from_a_file(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text(
        '[today]\n["big, late"]\nvehicles.0.capacity = 3\n"depot.open" = 05:00:00\n', "utf-8-sig"
    )
    assert studies.read_scenarios(path) == {
        "today": {},
        "big, late": {"vehicles.0.capacity": 3, "depot.open": "05:00:00"},
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("capacity = 2", "not a scenario"),
        ("# none", "no scenario"),
        ('[a]\ndepot.open = 1\n"depot.open" = 2', "twice"),
        ("[a.prices]", "empty table"),
    ],
)
def test_a_bad_file_of_scenarios_is_refused(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(cv.InputError, match=f"s.toml: .*{message}"):
        studies.read_scenarios(tmp_path / "s.toml")
