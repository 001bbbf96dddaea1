"""Where in a route each of many orders might go, screened all at once.

A position that is ruled out here breaks a rule for certain. One that is left must still be priced.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.costing.detours import Detours
from coldchain_vrp.costing.rates import rates_of
from coldchain_vrp.costing.rules.capacity import overloads
from coldchain_vrp.costing.rules.caps import max_hours_of, tolerated_hours
from coldchain_vrp.costing.rules.fleet import row_of, shift_of
from coldchain_vrp.costing.rules.measures import overfills
from coldchain_vrp.costing.rules.under_way import left_without
from coldchain_vrp.costing.schedule import aboard, trips_among
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.remainder import under_way
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.domain.tolerance import PROOF, tolerated

_TIME_ABOARD, _MAX_HOURS, _RELEASE = "a cap on time aboard", "max_hours", "a release time"

_Rules = Iterator[tuple[str, Flags]]
"""Each rule's name, and by order and position, where it is certain to be broken."""


class Screening(NamedTuple):
    """A row for each order."""

    obstacles: list[str]
    """The name of a rule that keeps the order off the route, or nothing if none is certain to."""
    guesses: NDArray[np.float32]
    """Roughly what the order would add, by position. Infinite where it is ruled out."""


def screen(
    instance: Instance,
    stops: Sequence[int],
    vehicle: Vehicle,
    orders: Ints,
    position: int | None = None,
) -> Screening:
    """Try each order before each stop of a route and after its last, or at one position alone."""
    obstacles = np.full(len(orders), "", dtype=object)
    possible = np.full((len(orders), len(stops) + 1), position is None)
    possible[:, position or 0] = True
    _rule_out(_load_rules(instance, stops, vehicle, orders), possible, obstacles)
    guesses = np.full(possible.shape, np.inf, dtype=np.float32)
    if (fitting := obstacles == "").any():
        shift, possible, later = shift_of(instance, vehicle), possible[fitting], obstacles[fitting]
        detours = Detours(instance.network.local, shift, stops, orders[fitting])
        _rule_out(_time_rules(detours), possible, later)
        _rule_out(_cap_rules(detours, vehicle), possible, later)
        obstacles[fitting] = later
        guesses[fitting] = np.where(possible, _guess(instance, vehicle, detours), np.inf)
    return Screening(obstacles.tolist(), guesses)


def unscreened_rules(network: Network, vehicle: Vehicle, places: list[int]) -> str:
    """What is left to break, for a route of these places that has passed the screening."""
    has_windows = any(place in network.windows for place in places)
    has_reloads = not network.is_customer[places].all()
    rules = {
        _TIME_ABOARD: np.isfinite(network.max_aboard[places]).any(),
        _MAX_HOURS: vehicle.max_hours is not None,
        "the driver's breaks": vehicle.breaks is not None,
        "a window": has_windows,
        _RELEASE: has_reloads and np.isfinite(network.release[places]).any(),
    }
    return " or ".join(rule for rule, may_bind in rules.items() if may_bind) or "a window"


def _rule_out(rules: _Rules, possible: Flags, obstacles: NDArray[np.object_]) -> None:
    """An order's obstacle is the rule that takes its last position."""
    for rule, breaks in rules:
        possible &= ~breaks
        obstacles[~possible.any(axis=1) & (obstacles == "")] = rule


def _load_rules(instance: Instance, stops: Sequence[int], vehicle: Vehicle, orders: Ints) -> _Rules:
    cargo, network = instance.cargo, instance.network
    if stops and (truck := under_way(instance, vehicle)):
        positions, first_trip = np.arange(len(stops) + 1), trips_among(network, [*stops, 0])[0]
        too_late = left_without(instance, vehicle, [network.ids[order] for order in orders])
        is_barred = (too_late[:, None] | truck.is_homeward) & (positions < first_trip.stop)
        yield "a trip that has left without it", is_barred | (positions == 0)
    yield "the vehicles that it allows", ~cargo.allowed[orders, row_of(instance, vehicle), None]
    tonnes = _peaks(network, stops, orders, network.demand, network.pickup)
    yield "capacity", overloads(tonnes, vehicle)
    if cargo.measures:
        amounts = _peaks(network, stops, orders, cargo.sizes, cargo.pickup_sizes)
        over = overfills(instance, vehicle, amounts)
        for at, (name, is_zone) in enumerate(cargo.measures):
            yield f"the room for {name} goods" if is_zone else f"the limit on {name}", over[..., at]


def _peaks(
    network: Network, stops: Sequence[int], orders: Ints, delivered: Floats, picked_up: Floats
) -> Floats:
    """By order and position, the most that is aboard. Its goods ride to it, and its pickup on."""
    loads = aboard(network, stops, delivered, picked_up)
    trips = [loads[trip] for trip in trips_among(network, [*stops, 0])]
    before = np.concatenate([np.maximum.accumulate(trip) for trip in trips])
    after = np.concatenate([np.maximum.accumulate(trip[::-1])[::-1] for trip in trips])
    peaks = np.maximum(before + delivered[orders, None], after + picked_up[orders, None])
    return np.asarray(np.maximum(peaks, loads.max(axis=0)))


def _time_rules(detours: Detours) -> _Rules:
    network, order, shift, after = detours.network, detours.order, detours.shift, detours.after
    yield "a missing road", detours.lacks_road
    last_departure = network.tolerated(shift.last_departure, PROOF)
    yield "the depot's close", np.array(shift.open > last_departure)
    yield _RELEASE, detours.held_too_long
    deadline = network.tolerated(network.deadline, PROOF)
    late = detours.arrival > deadline[order]
    yield "its hard window", late & network.hard[order]
    yield "its max_late_minutes", late
    is_end, is_customer = np.arange(len(after)) == len(after) - 1, network.is_customer[after]
    for rule, legs, limits in (
        (_closing(network, shift), is_end, network.tolerated(shift.close, PROOF)),
        ("the depot's close", ~is_customer & ~is_end, last_departure - shift.reload_hours),
        ("another order's hard window", is_customer & network.hard[after], deadline[after]),
        ("another order's max_late_minutes", is_customer & ~network.hard[after], deadline[after]),
    ):
        if np.isfinite(own := np.where(legs, limits, np.inf)).any():
            yield rule, (detours.onward > detours.latest_arrivals(own)) | detours.late_before(own)


def _closing(network: Network, shift: Shift) -> str:
    is_depot = shift.returns and shift.close == network.close[shift.end]
    return "the depot's close" if is_depot else "the end of the shift"


def _cap_rules(detours: Detours, vehicle: Vehicle) -> _Rules:
    network = detours.network
    if vehicle.max_km is not None:
        yield "max_km", detours.direct.sum() + detours.added_km > tolerated(vehicle.max_km, PROOF)
    if vehicle.max_hours is None and np.isinf(network.max_aboard).all():
        return
    hours = detours.fewest_hours()
    caps = tolerated_hours(network, network.max_aboard, network.horizon, PROOF)
    spare = caps[detours.after] - hours.to_stops
    slack = np.concatenate([np.minimum.accumulate(spare[t][::-1])[::-1] for t in detours.trips])
    yield _TIME_ABOARD, (hours.to_order > caps[detours.order]) | (hours.added > slack)
    longest = tolerated_hours(network, max_hours_of(vehicle), network.horizon, PROOF)
    yield _MAX_HOURS, hours.whole + hours.added > longest


def _guess(instance: Instance, vehicle: Vehicle, detours: Detours) -> Floats:
    """The cost of the km that the detour adds, and of the lateness that no departure avoids."""
    network, order, rates = detours.network, detours.order, rates_of(instance, vehicle)
    speed = network.profiles[0].speeds.mean()
    per_km = rates.per_km + (rates.driving + rates.closed) / speed + rates.drag * speed**2
    closes = np.array([leg.close for leg in detours.legs])
    with np.errstate(invalid="ignore"):  # Where there is no road, and the guess is not used.
        late = np.maximum(detours.arrival - network.close[order], 0)
        delay = np.maximum(detours.onward - detours.latest_arrivals(closes), 0)
        lateness = network.late_per_hour[order] * late + rates.late * delay
        return np.asarray(per_km * detours.added_km + lateness)
