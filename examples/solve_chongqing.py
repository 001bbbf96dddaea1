"""Plan the paper's day in Chongqing, then ask what larger trucks would save."""

import coldchain_vrp as cv


def plan_for(day: cv.Instance) -> cv.Plan:
    result = cv.solve(day, "search", iterations=5000, seed=1)
    if result.plan is None:
        raise SystemExit(f"no plan: {result.reasons[0]}")
    return result.plan


day = cv.example("chongqing")
plan = plan_for(day)
for route in plan.routes:
    print(f"{day.time_text(route.departure):8}  {route.load:.2f} t  {' '.join(route.ids)}")
print(f"cost {plan.cost.total:.2f}")

larger = cv.override(day, {"vehicles.0.capacity": 2.5})
print(f"with 2.5 t trucks {plan_for(larger).cost.total:.2f}")
