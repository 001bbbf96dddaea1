"""Plan the paper's day in Chongqing, then ask what larger trucks would save."""

import coldchain_vrp as cv

day = cv.example("chongqing")
result = cv.solve(day, "search", iterations=5000, seed=1)
for route in result.plan.routes:
    print(f"{day.time_text(route.departure):8}  {route.load:.2f} t  {' '.join(route.ids)}")
print(f"cost {result.cost.total:.2f}")

larger = cv.override(day, {"vehicles.0.capacity": 2.5})
print(f"with 2.5 t trucks {cv.solve(larger, 'search', iterations=5000, seed=1).cost.total:.2f}")
