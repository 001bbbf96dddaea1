"""The MILP in linopy. Numbers in brackets are the paper's equations.

An arc runs from i (`origin`) to j (`destination`); v is a vehicle, and z a zone of the arc.
"""

from typing import Any

import linopy
import numpy as np
import xarray as xr

from coldchain_vrp.formulation.data import ARC, ZONE, at_origin, trucks_needed

Expression = Any
"""A linopy variable or linear expression."""

CUSTOMERS = slice(1, None)


def model_of(data: xr.Dataset) -> linopy.Model:
    """The model of a dataset from `dataset_of`."""
    builder = _Builder(data)
    builder.route()
    builder.carry()
    builder.keep_time()
    if data.is_light.sum() > 1:
        builder.count_light_orders()
    if data.age_price > 0:
        builder.age()
    cost: Expression = linopy.merge([part.sum() for part in builder.costs])
    builder.model.add_objective(cost)
    return builder.model


def into(flow: Expression) -> Expression:
    """The sum over the arcs into each customer."""
    return _by_customer(flow, "destination").sum(_others(flow, "origin"))


def out_of(flow: Expression) -> Expression:
    """The sum over the arcs out of each customer."""
    return _by_customer(flow, "origin").sum(_others(flow, "destination"))


def _by_customer(figure: Any, dimension: str = "destination") -> Any:
    return figure.isel({dimension: CUSTOMERS}).rename({dimension: "customer"})


def _others(flow: Expression, dimension: str) -> list[str]:
    return [dimension, "zone"] if "zone" in flow.dims else [dimension]


class _Builder:
    """Each method adds one part of the model: its variables, its rows and its costs."""

    def __init__(self, data: xr.Dataset) -> None:
        self.data = data
        self.model = linopy.Model()
        self.row = self.model.add_constraints
        self.costs: list[Expression] = []
        # linopy drops a row whose terms are all masked, even `x == 1`. So an arc that no plan can
        # use is fixed at 0, and only zones are masked.
        self.x = self._variable("x", data.is_arc * 1, integer=True)
        self.load = self._variable("load", data.most_load)
        self.zones = (data.is_arc & data.is_zone).transpose(*ZONE)
        self.y = self._variable("y", self.zones * 1, integer=True, mask=self.zones)
        self.delay = self._variable("delay", self.zones * data.width, mask=self.zones)
        self.departure = data.start * self.y + self.delay

    def route(self) -> None:
        x, data, row = self.x, self.data, self.row
        trucks = self._variable("trucks", data.trucks, integer=True)
        # sum_j x[0, j, v] = trucks[v] <= count[v]  [7]
        row(x.isel(origin=0, drop=True).sum("destination") - trucks == 0, name="fleet")
        # sum_iv x[i, j, v] = 1  [8]
        row(into(x).sum("vehicle") == 1, name="visit")
        # sum_i x[i, j, v] = sum_k x[j, k, v]  [9]
        row(into(x) - out_of(x) == 0, name="flow")
        row(
            trucks.sum() >= int(trucks_needed(data, data.demand.values.sum())), name="fewest_trucks"
        )
        # Single trucks of one class are alike, so they go out in order.
        classes = data.vehicle_class.values
        if len(later := 1 + np.flatnonzero(classes[1:] == classes[:-1])):
            earlier = trucks.isel(vehicle=later - 1).assign_coords(vehicle=data.vehicle[later])
            row(trucks.isel(vehicle=later) - earlier <= 0, name="truck_order")
        self.costs.append(data.arc_price * x)

    def carry(self) -> None:
        x, load, data, row = self.x, self.load, self.data, self.row
        # sum_i load[i, j, v] - sum_k load[j, k, v] = demand[j] sum_i x[i, j, v]  [10]
        row(into(load - data.demand * x) - out_of(load) == 0, name="load_flow")
        # demand[j] x <= load <= (capacity[v] - demand[i]) x  [11, 12]
        laden = data.is_arc & data.is_customer
        row(load - data.least_load * x >= 0, name="least_load", mask=laden)
        row(load - data.most_load * x <= 0, name="most_load", mask=laden)
        self.costs.append(data.load_price * load)

    def keep_time(self) -> None:
        """A zone also ends where the arrival meets a window's end, so waits are linear in it."""
        x, y, data, row = self.x, self.y, self.data, self.row
        # sum_z y[i, j, v, z] = x[i, j, v]  [13]
        row(y.sum("zone") - x == 0, name="one_zone", mask=data.is_arc)
        # 0 <= delay <= width y, where the departure is start y + delay  [14]
        # No zone is late for a hard window or for the depot's close  [16, 17]
        row(self.delay - data.width * y <= 0, name="zone_end", mask=self.zones)
        # sum_iz (arrival + wait + service)[i, j, v, z] = sum_kz departure[j, k, v, z]  [15]
        row(into(self._linear("leave")) - out_of(self.departure) == 0, name="time_flow")

        unbounded = xr.full_like(_by_customer(data.demand), np.inf)
        arrival, late = self._variable("arrival", unbounded), self._variable("late", unbounded)
        wait = self._variable("wait", unbounded + 0 * data.capacity)
        waits = self._variable("waits", xr.ones_like(unbounded), integer=True)
        row(arrival - into(self._linear("arrival")).sum("vehicle") == 0, name="arriving")
        # wait = open - arrival in a zone that is early, and 0 in any other  [22]
        row(wait - into(self._linear("wait")) == 0, name="waiting")
        row(waits - into(1 * data.is_early * y).sum("vehicle") == 0, name="waits_for_open")
        # late = arrival - close in a zone that is late, and 0 in any other  [23]
        row(late - into(self._linear("late")).sum("vehicle") == 0, name="lateness")
        self.costs.append(self._linear("zone_price"))
        self.costs += [_by_customer(data.wait_price) * wait, data.late_price.item() * late]

    def count_light_orders(self) -> None:
        """A flow like the load's, since orders of no weight at one address can close a loop."""
        x, data = self.x, self.data
        most = (data.is_arc & data.is_customer) * data.is_light.sum()
        left = self._variable("light", most)
        self.row(into(left - 1 * data.is_light * x) - out_of(left) == 0, name="light_flow")
        self.row(left - most * x <= 0, name="most_light", mask=most > 0)

    def age(self) -> None:
        """The closed hours that the goods have spent aboard, when unloading at i starts."""
        x, data, row = self.x, self.data, self.row
        aging = data.is_arc & at_origin(data.is_customer)
        age = self._variable("age", (0.0 * aging).where(~aging, np.inf))
        closed = self._linear("closed").sum("zone")
        # sum_k age[j, k, v] = sum_i (age + driving + wait)[i, j, v]
        row(out_of(age) - into(age + closed) == 0, name="age_flow")
        # age <= departure - the depot's open - service[i], which is 0 on an unused arc
        earliest = data.opens.values[0] + at_origin(data.service)
        row(age - self.departure.sum("zone") + earliest * x <= 0, name="most_age", mask=aging)
        # sum_i demand[i] age[i] = sum_ij load x closed hours, which has a linear floor
        spoiled = at_origin(data.demand) * age
        floor = data.least_closed * (self.load - data.least_load * x) + data.least_load * closed
        row((spoiled - floor).sum() >= 0, name="spoilage_floor")
        self.costs.append(data.age_price.item() * spoiled)

    def _linear(self, figure: str) -> Expression:
        """A figure of the leg, which is linear in the delay within each zone."""
        return self.data[figure] * self.y + self.data[f"{figure}_slope"] * self.delay

    def _variable(self, name: str, upper: xr.DataArray, **how: Any) -> Expression:
        order = [dimension for dimension in ("customer", *ARC, "zone") if dimension in upper.dims]
        variable = self.model.add_variables(0, upper.transpose(*order), name=name, **how)
        return variable.fillna(0) if "mask" in how else variable.to_linexpr()
