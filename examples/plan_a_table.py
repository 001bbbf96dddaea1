"""From a table of orders to a report. A path to a CSV file or a spreadsheet works the same way."""

import pandas as pd

import coldchain_vrp as cv

orders = pd.DataFrame(
    [
        ("Harbour Fish Bar", 53.7446, -0.3352, 180, "6:00-9:00"),
        ("Market Grocer", 53.8420, -0.4336, 420, "6:30-9:30"),
        ("School Kitchen", 53.7240, -0.4385, 310, "before 8:30"),
        ("Seafront Hotel", 53.9105, -0.1676, 350, "7 to 11 am"),
    ],
    columns=["Customer", "Latitude", "Longitude", "Weight (kg)", "Time window"],
)
settings = {
    "depot": {"lat": 53.733, "lon": -0.38, "open": "05:00", "close": "14:00"},
    "vehicles": [{"id": "van", "capacity": 1.2, "fixed_cost": 60, "per_hour": 18}],
    "traffic": [{"from": "05:00", "speed": 50}, {"from": "07:30", "speed": 30}],
    "unloading_tonnes_per_hour": 2,
    "prices": {"fuel_per_litre": 1.5, "late_per_hour": 100},
}

day = cv.read(orders, settings=settings, explain=print)
result = cv.solve(day, "search", iterations=500)
cv.write(result, "plan.html")
assert result.plan is not None, result.reasons
print(f"{len(result.plan.routes)} vans, cost {result.plan.cost.total:.2f}: see plan.html")
