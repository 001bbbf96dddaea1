"""The MILP in linopy. Numbers in brackets are the paper's equations.

An arc runs from i (`origin`) to j (`destination`); v is a vehicle, and z a zone of the arc. Each
function adds one block: its variables, its rows and its costs. Those of `rules` do the same.
"""

import linopy
import numpy as np
import xarray as xr

from coldchain_vrp.formulation.arcs import Expression, at_origin, by_customer, into, out_of
from coldchain_vrp.formulation.builder import Builder
from coldchain_vrp.formulation.floors import fewest_trucks
from coldchain_vrp.formulation.rules import caps, distance, measures, pickups, products, release


def model_of(data: xr.Dataset) -> linopy.Model:
    """The model of a dataset from `dataset_of`. A block is there only if the day needs it."""
    builder = Builder(data)
    _route(builder)
    _carry(builder)
    _keep_time(builder)
    if data.is_light.sum() > 1:
        _count_light_orders(builder)
    if data.age_price > 0 or products.spoil_when_closed(data):
        _age(builder)
    if "perishing" in data:
        products.add_rows(builder)
    if "amount" in data:
        measures.add_rows(builder)
    pickups.add_rows(builder)
    if "counted_km" in data:
        distance.add_rows(builder)
    if "max_aboard" in data:
        caps.add_rows(builder)
    if "release" in data:
        release.add_rows(builder)
    cost: Expression = linopy.merge([part.sum() for part in builder.costs])
    builder.model.add_objective(cost)
    return builder.model


def _route(builder: Builder) -> None:
    x, data, row = builder.x, builder.data, builder.row
    trucks = builder.variable("trucks", data.trucks, integer=True)
    # sum_j x[0, j, v] = trucks[v] <= count[v]  [7]
    row(x.isel(origin=0, drop=True).sum("destination") - trucks == 0, name="fleet")
    # sum_iv x[i, j, v] + skipped[j] = 1  [8]
    visits = into(x).sum("vehicle")
    row((visits + _skip(builder) if data.is_optional.any() else visits) == 1, name="visit")
    # sum_i x[i, j, v] = sum_k x[j, k, v]  [9]
    row(into(x) - out_of(x) == 0, name="flow")
    row(trucks.sum() >= fewest_trucks(data), name="fewest_trucks")
    # Single trucks of one class are alike, so they go out in order.
    classes = data.vehicle_class.values
    if len(later := 1 + np.flatnonzero(classes[1:] == classes[:-1])):
        earlier = trucks.isel(vehicle=later - 1).assign_coords(vehicle=data.vehicle[later])
        row(trucks.isel(vehicle=later) - earlier <= 0, name="truck_order")
    builder.costs.append(data.arc_price * x)


def _skip(builder: Builder) -> Expression:
    """Whether each order is left out. For one that must be served, it is fixed at 0."""
    data = builder.data
    skipped = builder.variable("skipped", by_customer(data.is_optional * 1), integer=True)
    builder.costs.append(by_customer(data.skip_price) * skipped)
    return skipped


def _carry(builder: Builder) -> None:
    x, load, data, row = builder.x, builder.load, builder.data, builder.row
    # sum_i load[i, j, v] - sum_k load[j, k, v] = demand[j] sum_i x[i, j, v]  [10]
    row(into(load - data.demand * x) - out_of(load) == 0, name="load_flow")
    # demand[j] x <= load <= (capacity[v] - demand[i]) x  [11, 12]
    row(load - data.least_load * x >= 0, name="least_load", mask=builder.laden)
    row(load - data.most_load * x <= 0, name="most_load", mask=builder.laden)
    builder.costs.append(data.load_price * load)


def _keep_time(builder: Builder) -> None:
    """A zone also ends where the arrival meets a window's end, so waits are linear in it."""
    x, y, data, row, linear = builder.x, builder.y, builder.data, builder.row, builder.linear
    # sum_z y[i, j, v, z] = x[i, j, v]  [13]
    row(y.sum("zone") - x == 0, name="one_zone", mask=data.is_arc)
    # 0 <= delay <= width y, where the departure is start y + delay  [14]
    # No zone misses a hard window, a limit on lateness or the shift's close  [16, 17]
    row(builder.delay - data.width * y <= 0, name="zone_end", mask=builder.zones)
    # sum_iz (arrival + wait + service)[i, j, v, z] = sum_kz departure[j, k, v, z]  [15]
    row(into(linear("leave")) - out_of(builder.departure) == 0, name="time_flow")

    unbounded = xr.full_like(by_customer(data.demand), np.inf)
    arrival, late = builder.variable("arrival", unbounded), builder.variable("late", unbounded)
    wait = builder.variable("wait", unbounded + 0 * data.capacity)
    waits = builder.variable("waits", xr.ones_like(unbounded), integer=True)
    row(arrival - into(linear("arrival")).sum("vehicle") == 0, name="arriving")
    # wait = open - arrival in a zone that is early, and 0 in any other  [22]
    row(wait - into(linear("wait")) == 0, name="waiting")
    row(waits - into(1 * data.is_early * y).sum("vehicle") == 0, name="waits_for_open")
    # late = arrival - close in a zone that is late, and 0 in any other  [23]
    row(late - into(linear("late")).sum("vehicle") == 0, name="lateness")
    late_price = by_customer(data.late_price.broadcast_like(data.demand))
    builder.costs += [linear("zone_price"), by_customer(data.wait_price) * wait, late_price * late]


def _count_light_orders(builder: Builder) -> None:
    """A flow like the load's, since orders of no weight at one address can close a loop."""
    x, data, row = builder.x, builder.data, builder.row
    most = builder.laden * data.is_light.sum()
    left = builder.variable("light", most)
    row(into(left - 1 * data.is_light * x) - out_of(left) == 0, name="light_flow")
    row(left - most * x <= 0, name="most_light", mask=most > 0)


def _age(builder: Builder) -> None:
    """The closed hours that the goods have spent aboard, when unloading at i starts."""
    x, data, row = builder.x, builder.data, builder.row
    age, closed = builder.hours_so_far("age"), builder.closed
    # sum_k age[j, k, v] = sum_i (age + driving + wait)[i, j, v]
    row(out_of(age) - into(age + closed) == 0, name="age_flow")
    # age <= departure - the shift's open - service[i], which is 0 on an unused arc
    departure, earliest = builder.departure, data.shift_opens + at_origin(data.service)
    row(age - departure.sum("zone") + earliest * x <= 0, name="most_age", mask=builder.onward)
    # sum_i demand[i] age[i] = sum_ij load x closed hours, which has a linear floor
    spoiled = at_origin(data.demand) * age
    floor = data.least_closed * (builder.load - data.least_load * x) + data.least_load * closed
    row((spoiled - floor).sum() >= 0, name="spoilage_floor")
    builder.costs.append(data.age_price.item() * spoiled)
