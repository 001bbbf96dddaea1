"""Sizes and compartments: a truck carries no more of a measure, or of a zone, than its limit."""

from collections.abc import Iterator, Sequence

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.capacity import on_leg, too_little_room
from coldchain_vrp.costing.rules.fleet import available, row_of
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.rules.visits import must_serve
from coldchain_vrp.costing.schedule import aboard, places_of
from coldchain_vrp.domain.cargo import Measure
from coldchain_vrp.domain.checks import listed, nearest
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.tolerance import EVALUATOR, PROOF, tolerated
from coldchain_vrp.domain.weights import limit_text


class Measures(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        cargo = instance.cargo
        for column in np.flatnonzero(cargo.limiting):
            yield Feature.COMPARTMENTS if cargo.measures[column].is_zone else Feature.SIZES

    def warnings(self, instance: Instance) -> Iterator[str]:
        if instance.cargo.measures:
            yield from _listed_by_no_vehicle(instance)
            yield from _ordered_by_no_one(instance)
            yield from _orders_with_no_zone(instance)

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        if instance.cargo.measures:
            amounts = _amounts(instance, places_of(instance.network, route))
            for column in np.flatnonzero(
                overfills(instance, vehicle, amounts.max(axis=0))
            ).tolist():
                leg = int(amounts[:, column].argmax())
                text = _too_much(
                    instance, vehicle, column, amounts[leg, column], on_leg(route, leg)
                )
                yield f"carries {text}"

    def why_impossible(self, instance: Instance) -> Iterator[str]:
        cargo, totals = instance.cargo, instance.cargo.sizes[must_serve(instance)].sum(axis=0)
        for column in np.flatnonzero(cargo.limiting).tolist():
            limits = {v: cargo.limits[row_of(instance, v), column] for v in available(instance)}
            # A class with no room still has the tolerance, which an unlimited count would add up.
            fleet = [v for v, limit in limits.items() if limit or _has_specks(instance, column)]
            room = too_little_room(fleet, map(limits.__getitem__, fleet), totals[column])
            if fleet and room is not None:
                total, room_text = (
                    cargo.measures[column].text(f, instance.load_unit)
                    for f in (totals[column], room)
                )
                yield f"the orders come to {total}, but the whole fleet carries {room_text}"

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> dict[int, str]:
        cargo = instance.cargo
        return {
            place: f"{verb} {_too_much(instance, vehicle, column, sizes[place, column])}"
            for verb, sizes in (("has a pickup of", cargo.pickup_sizes), ("orders", cargo.sizes))
            for place, column in np.argwhere(overfills(instance, vehicle, sizes)).tolist()
        }

    def vehicles_for(
        self, instance: Instance, places: Sequence[int], vehicles: list[Vehicle]
    ) -> list[Vehicle]:
        totals = _amounts(instance, places).max(axis=0)
        return [vehicle for vehicle in vehicles if not overfills(instance, vehicle, totals).any()]

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        cargo = instance.cargo
        return not (
            cargo.measures
            and overfills(instance, vehicle, _amounts(instance, path[1:]), PROOF).any()
        )


def overfills(
    instance: Instance, vehicle: Vehicle, amounts: Floats, roundings: float = EVALUATOR
) -> Flags:
    """Whether each amount is too much for one truck. The last axis runs over the measures."""
    limits = instance.cargo.limits[row_of(instance, vehicle)]
    return np.asarray(amounts > tolerated(limits, roundings))


def _amounts(instance: Instance, stops: Sequence[int]) -> Floats:
    """What is aboard, by leg and measure."""
    return aboard(instance.network, stops, instance.cargo.sizes, instance.cargo.pickup_sizes)


def _has_specks(instance: Instance, column: int) -> bool:
    """Whether some order has so little of a measure that it fits a limit of 0."""
    sizes = instance.cargo.sizes[:, column]
    return bool(((sizes > 0) & (sizes <= tolerated(0.0, PROOF))).any())


def _too_much(
    instance: Instance, vehicle: Vehicle, column: int, amount: float, where: str = ""
) -> str:
    measure = instance.cargo.measures[column]
    text = measure.text(amount, instance.load_unit) + where
    limit = instance.cargo.limits[row_of(instance, vehicle), column]
    if not measure.is_zone:
        return f"{text}, over the limit of {limit:g} on {vehicle.id!r}"
    if measure.name not in (vehicle.compartments or ()):
        return f"{text}, for which {vehicle.id!r} has no compartment"
    room = limit_text(limit, instance.load_unit)
    return f"{text}, over the {room} of that compartment on {vehicle.id!r}"


def _names(vehicle: Vehicle, zones: bool) -> list[str]:
    return list((vehicle.compartments or ()) if zones else vehicle.limits)


def _listed_by_no_vehicle(instance: Instance) -> Iterator[str]:
    cargo = instance.cargo
    for measure, sizes in zip(cargo.measures, (cargo.sizes + cargo.pickup_sizes).T, strict=True):
        known = [name for vehicle in instance.vehicles for name in _names(vehicle, measure.is_zone)]
        if sizes.any() and measure.name not in known:
            who = listed(instance.network.ids[place] for place in np.flatnonzero(sizes))
            yield f"{_unlisted(measure, who)}. {nearest(measure.name, known)}".strip()


def _unlisted(measure: Measure, who: str) -> str:
    if measure.is_zone:
        return (
            f"no vehicle has the zone {measure.name!r} in its compartments, so only a truck with "
            f"no compartments takes it, up to its capacity (customer {who})"
        )
    return (
        f"no vehicle has {measure.name!r} in its limits, so every truck takes any amount of it "
        f"(in the sizes of customer {who})"
    )


def _ordered_by_no_one(instance: Instance) -> Iterator[str]:
    """A limit under a misspelt name leaves the true measure with no limit on that class."""
    sizes = {
        name
        for customer in instance.customers
        for name in (*customer.sizes, *customer.pickup_sizes)
    }
    zones = {product.zone for product in instance.products if product.zone is not None}
    for vehicle in instance.vehicles:
        for name in sorted(vehicle.limits.keys() - sizes):
            hint = nearest(name, sorted(sizes - vehicle.limits.keys()))
            yield (
                f"vehicle {vehicle.id!r} has {name!r} in its limits, but no order has it in its "
                f"sizes, so it limits nothing. {hint}"
            ).strip()
        for name in sorted(set(_names(vehicle, zones=True)) - zones):
            if hint := nearest(name, sorted(zones - set(_names(vehicle, zones=True)))):
                yield (
                    f"vehicle {vehicle.id!r} has {name!r} in its compartments, but no product has "
                    f"that zone. {hint}"
                )


def _orders_with_no_zone(instance: Instance) -> Iterator[str]:
    zoned = {product.id for product in instance.products if product.zone is not None}
    loose = [c.id for c in instance.customers if c.demand and not zoned & c.goods.keys()]
    if loose and any(vehicle.compartments for vehicle in instance.vehicles):
        yield (
            f"the day has compartments, but customer {listed(loose)} has no goods with a zone, and "
            "so counts against capacity alone: add goods, and give their products a zone"
        )
