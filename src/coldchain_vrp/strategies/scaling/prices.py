"""Capping the prices that would drown all others. A lower price only lowers a bound."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from coldchain_vrp.costing.units import heaviest_load
from coldchain_vrp.domain.fleet import Vehicle, engine_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.network import FAR_CLOCK, Network
from coldchain_vrp.domain.places import Customer

_ADVICE = {
    "late_per_hour": "to forbid lateness, make the windows `hard`",
    "per_tonne_km": "to forbid a road, give it a null distance",
    "fixed_cost": "to leave a class unused, give it a `count` of 0",
    "skip_cost": "for an order that must be served, give none",
}
_USUAL_ADVICE = "give its real value; for no road use a null distance, and for no lateness `hard`"


class _Charge(NamedTuple):
    """A price, and the most that it can be charged on in a leg or a day."""

    owner: Any
    path: str
    name: str
    quantity: Any

    @property
    def most(self) -> float:
        return float(np.max(getattr(self.owner, self.name) * self.quantity))

    @property
    def text(self) -> str:
        return f"{self.path}.{self.name} is {np.max(getattr(self.owner, self.name)):g}"


def capped(day: Instance, most: float) -> tuple[Instance, list[str]]:
    """The day with no price that can come to more than `most`, and a warning for each one cut."""
    stated = _with_products_stated(day)
    dear = [charge for charge in _charges(stated) if charge.most > most]
    if not dear:
        return day, []

    def cut(owner: Any) -> Any:
        prices = {c.name: _cut_price(c, most) for c in dear if c.owner is owner}
        return attrs.evolve(owner, **prices) if prices else owner

    cheaper = attrs.evolve(
        day,
        vehicles=map(cut, day.vehicles),
        customers=map(cut, day.customers),
        products=map(cut, stated.products),
        prices=cut(day.prices),
        spoilage=cut(day.spoilage),
    )
    if day.network.horizon - day.network.dawn > FAR_CLOCK:
        return cheaper, [_long_day_warning(day.network, _named(dear))]
    return cheaper, [_warning(charge) for charge in _named(dear)]


def cheapest_charge(day: Instance) -> float:
    """The least that any price above 0 can come to; 1 on a day with no price at all."""
    charges = _charges(_with_products_stated(day))
    return min((charge.most for charge in charges if charge.most > 0), default=1.0)


def _with_products_stated(day: Instance) -> Instance:
    """No product takes a figure from `spoilage`, so that each can be capped by itself."""
    if not day.products:
        return day
    names = ("value_per_tonne", "closed_rate", "open_rate")
    products = [
        attrs.evolve(p, **{n: getattr(day.spoilage, n) for n in names if getattr(p, n) is None})
        for p in day.products
    ]
    return attrs.evolve(day, products=products)


def _charges(day: Instance) -> Iterator[_Charge]:
    network, load = day.network, heaviest_load(day)
    km = np.max(network.km, where=np.isfinite(network.km), initial=0.0)
    hours = max(1.0, network.horizon - network.dawn)
    for number, vehicle in enumerate(day.vehicles):
        for name, quantity in {"fixed_cost": 1.0, "per_km": km, "per_hour": hours}.items():
            yield _Charge(vehicle, f"vehicles.{number}", name, quantity)
    litres = max(_most_litres(day, vehicle, km, hours) for vehicle in day.vehicles)
    quantities = {
        "per_tonne_km": km * load,
        **{f"{what}_per_hour": hours for what in ("cooling", "unloading", "early", "late")},
        **{f"{what}_per_litre": litres for what in ("fuel", "emission")},
    }
    for name, quantity in quantities.items():
        yield _Charge(day.prices, "prices", name, quantity)
    for number, customer in enumerate(day.customers):
        for name, quantity in {"late_per_hour": hours, "skip_cost": 1.0}.items():
            if getattr(customer, name) is not None:
                yield _Charge(customer, f"customers.{number}", name, quantity)
    goods: dict[str, Any] = {f"products.{k}": product for k, product in enumerate(day.products)}
    for path, own in ({"spoilage": day.spoilage} | goods).items():
        lost = load * hours * max(own.closed_rate, own.open_rate)
        yield _Charge(own, path, "value_per_tonne", lost)


def _most_litres(day: Instance, vehicle: Vehicle, km: float, hours: float) -> float:
    network, engine = day.network, engine_of(vehicle)
    top = max(profile.speeds.max() for profile in network.profiles) * network.speed_factor.max()
    hourly = engine.litres_per_hour + engine.reefer_closed_lph + engine.reefer_open_lph
    tonnes = engine.curb_kg / 1000 + heaviest_load(day)
    per_km = engine.litres_per_tonne_km * tonnes + engine.litres_for_drag * top**2
    return float(hourly * hours + per_km * km)


def _cut_price(charge: _Charge, most: float) -> Any:
    return np.minimum(getattr(charge.owner, charge.name), most / charge.quantity)


def _named(dear: list[_Charge]) -> list[_Charge]:
    """The charges to warn of. Where many orders have one kind, the dearest stands for them all."""
    own = sorted((c for c in dear if isinstance(c.owner, Customer)), key=lambda c: c.most)
    others = [charge for charge in dear if not isinstance(charge.owner, Customer)]
    return [*others, *{charge.name: charge for charge in own}.values()]


def _long_day_warning(network: Network, dear: list[_Charge]) -> str:
    """On so long a day, the fault may lie with its hours and not with any price."""
    return (
        f"the day may last {network.horizon - network.dawn:.3g} hours, too long for a full "
        f"proof where {', '.join(charge.text for charge in dear)}: check the latest window, the "
        "longest stop and the longest leg, and for no road use a null distance"
    )


def _warning(charge: _Charge) -> str:
    return (
        f"{charge.text}, too high beside the cost of a plan for a full proof: "
        f"{_ADVICE.get(charge.name, _USUAL_ADVICE)}"
    )
