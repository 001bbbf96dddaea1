"""Add rules of your own to the MILP, solve it, and read the routes back."""

import attrs

import coldchain_vrp as cv

chongqing = cv.example("chongqing")
instance = attrs.evolve(chongqing, customers=chongqing.customers[:6])

milp = cv.Formulation(instance)
free = milp.solve()

x, arrival = milp.model.variables["x"], milp.model.variables["arrival"]
# Customer 6 is a truck's first stop.
milp.model.add_constraints(x.sel(origin="DC", destination="6").sum() == 1, name="first_stop")
# Customer 1 is reached at least half an hour after customer 2.
later = arrival.sel(customer="1", drop=True) - arrival.sel(customer="2", drop=True)
milp.model.add_constraints(later >= 0.5, name="in_order")
ruled = milp.solve()

for title, result in (("Without the rules", free), ("With them", ruled)):
    assert result.plan is not None, result.reasons
    print(f"{title}: {result.plan.cost.total:.2f}, {result.status}")
    for route in result.plan.routes:
        print(f"  {instance.time_text(route.departure)}  {' > '.join(route.ids)}")
