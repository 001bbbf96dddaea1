"""Save the files that later releases must still open: `python -m tests.releases FOLDER`.

Run it once, with the release itself, into `tests/data/release-VERSION`. Never run it there again:
those files stand for the ones that users have.
"""

import json
import sys
from pathlib import Path

import attrs
import numpy as np

import coldchain_vrp as cv
from coldchain_vrp import studies

STUDIES = ("sweep", "compare", "frontier")
STRATEGIES = ("auto", "benders", "benders-pareto", "branch-and-price", "monolithic", "search")


def plain_day():
    """It leaves out all that it can, so that its file leans on the defaults. Ids are numbers."""
    places = {7: (12, 5), 3: (20, -4), 11: (-9, 14), 5: (-15, 2)}
    return cv.Instance(
        name="plain",
        depot=cv.Depot(id=0, x=0, y=0, open=5),
        customers=[cv.Customer(id=k, x=x, y=y, demand=0.4) for k, (x, y) in places.items()],
        vehicles=[cv.Vehicle(id="van", capacity=1, per_hour=30)],
        traffic=[cv.Period(start=5, speed=100), cv.Period(start=7, speed=55)],
    )


def full_day():
    """It has every kind of value: four matrices, a missing road, two classes, and a midnight."""
    km = [[0, 8, 12.5, 6], [9, 0, 6, 11], [13, None, 0, 7], [6, 10, 7.5, 0]]
    urban = [cv.Period(start=22, speed=30), cv.Period(start="23:10", speed=50)]
    profiles = [cv.TrafficProfile(periods=p) for p in (urban, [cv.Period(start=0, speed=70)])]
    engine = cv.EmissionParams(curb_kg=2600, reefer_closed_lph=0.6, reefer_open_lph=1.1)
    return cv.Instance(
        name="full",
        depot=cv.Depot(id="DC", name="Cold store", lat=29.5, lon=106.5, open=22, close=30),
        customers=[
            cv.Customer(
                id="007",
                name="永辉",
                lat=29.55,
                lon=106.55,
                demand=0.7,
                open=23,
                close=25.5,
                hard=True,
            ),
            cv.Customer(id="b", name="=1+1", lat=29.6, lon=106.5, demand=0.45, service_minutes=5),
            cv.Customer(id="café 3", lat=29.54, lon=106.47, demand=0.5, close="22:05"),
        ],
        vehicles=[
            cv.Vehicle(id="van", capacity=0.6, count=2, fixed_cost=50, emissions=engine),
            cv.Vehicle(id="truck", capacity=1.2, count=1, fixed_cost=80, per_km=0.2, per_hour=15),
        ],
        traffic=cv.Traffic(
            profiles=profiles,
            road_class=np.eye(4, k=2, dtype=int),
            speed_factor=1 - np.eye(4, k=1) / 8,
        ),
        distances=km,
        detour_factor=1.2,
        unloading_tonnes_per_hour=2,
        spoilage=cv.Spoilage(
            value_per_tonne=4000, closed_rate=0.002, open_rate=0.004, exposure="last-leg"
        ),
        prices=cv.Prices(
            per_tonne_km=1 + np.eye(4, k=-1),
            cooling_per_hour=20,
            unloading_per_hour=35,
            early_per_hour=10,
            late_per_hour=100,
            fuel_per_litre=1.5,
            emission_per_litre=0.25,
        ),
    )


def run_study(name, **running):
    """Between them, the runs have every strategy, options, limits, a start and matrices."""
    running |= {"iterations": 200, "seed": 3}
    plain, full = plain_day(), full_day()
    if name == "frontier":
        return cv.frontier(plain, strategy="search", max_runs=4, **running)
    if name == "compare":
        running |= {"options": {"probing": False}, "time_limit": 60, "gap": 1e-3}
        return cv.compare([plain, full], STRATEGIES, **running)
    start = [cv.Trip(stops=["007", "b"], vehicle="truck"), ["café 3"]]
    vary = {"capacity_scale": [0.1, 1], "prices.late_per_hour": [100, 5]}
    return cv.sweep(full, vary, strategy="search", options={"removed": 5}, start=start, **running)


def simulation(day, plan):
    return cv.simulate(day, plan, days=200, seed=3)


def fields_of(value):
    """Every field, defaults too, in values that JSON can hold. It uses no writer of the package."""
    fields = attrs.asdict(value, filter=lambda field, _: field.name != "instance")
    return json.loads(json.dumps(fields, default=np.ndarray.tolist))


def save(folder):
    folder.mkdir(parents=True, exist_ok=True)
    days = {"plain": plain_day(), "full": full_day()}
    results = {
        f"{name}-result": cv.solve(day, "branch-and-price", threads=1) for name, day in days.items()
    }
    results["infeasible-result"] = cv.solve(cv.override(days["full"], {"customers.0.demand": 9}))
    results["invalid-result"] = cv.evaluate(days["full"], [["café 3", "007", "b"]])
    for name, day in days.items():
        cv.write_instance(day, folder / f"{name}.json")
        for suffix in ("csv", "xlsx", "sol"):
            cv.write(results[f"{name}-result"], folder / f"{name}-result.{suffix}")
    for name, result in results.items():
        cv.write(result, folder / f"{name}.json")
    fields = {name: fields_of(value) for name, value in (days | results).items()}
    (folder / "fields.json").write_text(json.dumps(fields, indent=1) + "\n")
    made = {name: run_study(name, runs=folder / "runs", workers=1) for name in STUDIES}
    made["simulate"] = simulation(days["full"], results["full-result"].plan)
    for name, study in made.items():
        for suffix in ("json", "csv"):
            studies.write(study, folder / f"{name}.{suffix}")


if __name__ == "__main__":
    save(Path(sys.argv[1]))
