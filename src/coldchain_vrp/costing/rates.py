"""A route's cost parts regrouped by what they are charged on, for solvers."""

from typing import NamedTuple

from coldchain_vrp.domain.fleet import Vehicle, engine_of
from coldchain_vrp.domain.instance import Instance


class Rates(NamedTuple):
    """What one vehicle class pays. A route costs `fixed`, plus for each leg, with `load` aboard,

        km * (per_km + load * (per_tonne_km + the arc's own haulage price))
        + driving * driving hours + drag * sum(km * speed**2)

    and, for a leg into a customer who takes `demand`,

        (closed + spoil_closed * aging) * (driving hours + wait) + waiting * wait
        + late * hours late + (service + spoil_open * (load - demand)) * service hours

    where `aging` is the load under `onboard` exposure, and the demand under `last-leg`.

    Where orders differ in them, `late`, `spoil_closed` and `spoil_open` are the least of any order,
    and this formula is a floor. The orders' own are `Network.late_per_hour`, `Cargo.closed_loss`
    and `Cargo.open_loss`.
    """

    fixed: float
    per_km: float
    per_tonne_km: float
    driving: float
    drag: float
    closed: float
    waiting: float
    late: float
    service: float
    spoil_closed: float
    spoil_open: float


HOURLY = ("driving", "closed", "waiting", "late", "service", "spoil_closed", "spoil_open")
"""The rates that are charged by the hour."""

BY_WEIGHT = ("per_tonne_km", "spoil_closed", "spoil_open")
"""The rates that are charged by the tonne."""


def rates_of(instance: Instance, vehicle: Vehicle) -> Rates:
    """The rates of one vehicle class."""
    prices, cargo, engine = instance.prices, instance.cargo, engine_of(vehicle)
    late = instance.network.late_per_hour[instance.network.is_customer]
    litre = prices.fuel_per_litre + prices.emission_per_litre
    return Rates(
        fixed=vehicle.fixed_cost,
        per_km=vehicle.per_km + litre * engine.litres_per_tonne_km * engine.curb_kg / 1000,
        per_tonne_km=litre * engine.litres_per_tonne_km,
        driving=vehicle.per_hour + litre * engine.litres_per_hour,
        drag=litre * engine.litres_for_drag,
        closed=prices.cooling_per_hour + litre * engine.reefer_closed_lph,
        waiting=vehicle.per_hour + prices.early_per_hour,
        late=float(late.min()) if len(late) else prices.late_per_hour,
        service=vehicle.per_hour + prices.unloading_per_hour + litre * engine.reefer_open_lph,
        spoil_closed=float(cargo.closed_loss.min()),
        spoil_open=float(cargo.open_loss.min()),
    )
