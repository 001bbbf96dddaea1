"""A solution in the making: doubly linked routes, with what is known of each leg.

Node k is customer k, and the starts of the routes follow the places. A node holds the leg that
leaves it. A route is one trip, and a truck that reloads has a chain of them.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.curves import Point
from coldchain_vrp.kernels.day import FREE, Day
from coldchain_vrp.kernels.jit import inline
from coldchain_vrp.kernels.legs import Load
from coldchain_vrp.kernels.records import Grid, Index, Record, Records

END = 0
"""The node after a route's last. It is no place: each route ends where its vehicle does."""

NONE = -1
"""No route, vehicle, node or candidate."""

STALE = -1
"""The size of a curve that no longer holds, as the route from its node on has changed."""


class LegCosts(Record):
    """The leg that leaves a node."""

    km: float
    load: float
    """Tonnes aboard."""
    closed_loss: float
    """As in `Load`. A static day has no need of it."""
    open_loss: float
    """The same."""
    hours: float
    """Of driving, as the route is now timed."""
    cost: float
    """Of driving and unloading, plus that of missing the slack after it."""
    carry: float
    """The cost of bringing one more tonne from the route's start to this leg.

    On a static day that includes its spoilage. Otherwise the next two give that."""
    closed_hours: float
    """For how long an order that is aboard from the start has aged with the doors closed."""
    open_hours: float
    """The hours of unloading before this leg."""
    empty: float
    """On a static day, its cost with no load."""
    per_tonne: float
    """On a static day, what each tonne aboard adds to that."""


class LegTimes(Record):
    """When the leg that leaves a node starts, and when the hard rules let it."""

    start: float
    """As the route is now timed."""
    earliest_start: float
    """If the truck set off as soon as it may."""
    latest_start: float
    latest_end: float
    """The latest arrival from which the rest of the route keeps its hard windows."""


class LegSlack(Record):
    """How far a leg could move at no more waiting or lateness, if driving times stayed the same."""

    last_start: float
    """The stops before it let it start from `LegTimes.earliest_start` until this."""
    first_end: float
    """The stops after it wait longer if it ends before this."""
    last_end: float
    """They are later if it ends after this."""
    waiting_price: float
    """About what an hour of that waiting costs."""
    late_price: float
    """The same for that lateness."""


class LegSpan(Record):
    """A leg's place within the caps on the hours since the departure, if no truck had to wait."""

    hours: float
    """From the departure until the leg starts."""
    max_hours: float
    """The caps after it let it end at most this long after the departure."""


class Departures(Record):
    """When a route with caps may leave, if its legs took the hours that they take now."""

    first: float
    """Any sooner, and waiting for a window would break a cap."""
    last: float
    """Any later would miss a hard window."""
    last_on_time: float
    """Any later would miss a soft one."""


class LegPickups(Record):
    """What pickups add to the cost of the leg that leaves a node. No departure changes that."""

    load: float
    """Their tonnes aboard."""
    haulage: float
    """The price of a tonne on this leg."""
    onward: float
    """The same on all legs after it."""


class Choice(Record):
    """What has been chosen for a customer, on a day with choices."""

    departure: float
    """That of their trip. Infinite while it is to be chosen."""
    window: int
    """Or FREE."""
    takes_break: bool
    starts_trip: bool


class CurveState(Record):
    """The state of a node's row of `Solution.curves`."""

    size: int
    """Its number of points, or STALE. On a static day, 0 once the leg's costs are known."""
    is_changed: bool
    """Whether it may differ from the node's curve in the other solution."""


class Node(Record):
    """A customer, or the start of a route."""

    leg: LegCosts
    times: LegTimes
    slack: LegSlack
    curve: CurveState
    route: int
    """NONE for a customer who is on no route."""
    prev: Index
    """The node before it."""
    next: Index
    """The node after it, or END."""
    place: Index
    """The customer, or the vehicle's start."""
    next_place: Index
    """Where its leg goes: the next customer, or the vehicle's end."""
    screening: int
    """The number of the last screening that looked at the position after it."""


class Loading(Record):
    """How a route would take on the load of the customer who is being screened."""

    screening: int
    """The number of the screening that this is for."""
    vehicle: int
    """The route's own class, a larger one, or NONE."""
    added_cost: float
    """About what the change of class or the overload adds. Infinite if the load cannot be taken."""
    penalty: float
    """The part of that which is no true cost: a load penalty, or a discount that is lost."""


class TripTimes(Record):
    """Where a trip lies in its truck's day. It is kept on a day with choices."""

    ready: float
    """The earliest that its truck is loaded for it."""
    earliest_return: float
    arrival: float
    """When it is back, as it is now timed."""
    hours: float
    """How long it would take with no waiting."""
    spare_hours: float
    """How much longer its truck may work, if that never had to wait."""
    spare_reloads: int


class RouteSlot(Record):
    """A route, or room for one."""

    cost: float
    """Its true cost, the truck included. A truck's first trip has the cost of them all."""
    pickup_cost: float
    """The part of that which its pickups add."""
    km: float
    spare_km: float
    """How much further its truck may drive."""
    open: float
    """Its earliest departure, by its shift and the trips before it."""
    close: float
    """Its latest return, by its shift and the trips after it."""
    load: float
    """The tonnes that it leaves with."""
    fill: float
    """Those tonnes, or what its fullest measure counts as: see `kernels.rules.measures`."""
    excess: float
    """By how much that is over its capacity."""
    departures: Departures
    trip: TripTimes
    loading: Loading
    vehicle: int
    """Its class, or NONE while the slot is free."""
    size: int
    """Its number of customers."""
    earlier: int
    """Its truck's trip before it, or NONE."""
    later: int
    """The one after it, or NONE."""
    ruin: int
    """The number of the last ruin that took a string from it."""
    end: Index
    """The place that it ends at: its class's end, or its start if there is a later trip."""
    last: Index
    """Its last node, which is its start if it has no customer."""
    curve_size: int
    """The points of its start's curve, when that was last worked out."""
    is_approximate: bool
    """Whether its departure is a guess, and so perhaps not the best."""
    is_touched: bool
    """Whether this iteration has changed it."""


class Solution(NamedTuple):
    """A plan, or one region of it."""

    nodes: Records[Node]
    routes: Records[RouteSlot]
    curves: Grid[Point]
    """For each node, the cost to go from leaving it."""
    spare: Ints
    """The unused trucks of each class."""
    sizes: Floats
    """By route and measure, what it leaves with."""
    spans: Records[LegSpan]
    """For each node, on a day with caps."""
    pickups: Records[LegPickups]
    """For each node, on a day with pickups."""
    peaks: Floats
    """On such a day, the most aboard up to each node's leg and from it on, by measure."""
    choices: Records[Choice]
    """For each place, on a day with choices."""


@inline
def load_on(node: Node) -> Load:
    """What is aboard on the leg that leaves a node."""
    return Load(node.leg.load, node.leg.closed_loss, node.leg.open_loss)


@inline
def set_load(node: Node, load: Load) -> None:
    node.leg.load, node.leg.closed_loss, node.leg.open_loss = load


def empty_solution(day: Day, points: int) -> Solution:
    """A solution with no routes, and room for curves of this many points."""
    places = len(day.places)
    slots = min(places, int(day.fleet["count"].astype(int) @ (1 + day.fleet["reloads"])))
    nodes, routes = Node.array(places + slots), RouteSlot.array(slots)
    nodes["place"][:places], nodes["route"][:places] = range(places), NONE
    nodes["route"][places:] = range(slots)
    routes["vehicle"], routes["last"] = NONE, range(places, places + slots)
    measures = day.sizes.shape[1]
    return Solution(
        nodes=nodes,
        routes=routes,
        curves=Point.grid(len(nodes), points),
        spare=day.fleet["count"].astype("int64"),
        sizes=np.zeros((slots, measures)),
        spans=LegSpan.array(len(nodes) * day.has_caps),
        pickups=LegPickups.array(len(nodes) * day.has_pickups),
        peaks=np.zeros((len(nodes) * day.has_pickups, 2, 1 + measures)),
        choices=no_choices(day),
    )


def no_choices(day: Day) -> Records[Choice]:
    """A choice for each place, with all left open. A day with no choices has none."""
    choices = Choice.array(len(day.places) if day.has_choices else 0)
    choices["departure"], choices["window"] = np.inf, FREE
    return choices
