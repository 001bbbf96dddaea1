"""Vehicle classes, and the fuel that they burn."""

import math
from collections.abc import Mapping
from functools import lru_cache

import attrs

from coldchain_vrp.domain import fields
from coldchain_vrp.domain.amounts import NO_AMOUNTS, amounts, optional_amounts
from coldchain_vrp.domain.checks import (
    SMALLEST,
    InputError,
    check_hours,
    label,
    to_number,
)
from coldchain_vrp.domain.fields import Number, name_errors, one_of, opens_older_pickles

MEASURED_SPEED, MEASURED_FILL = 50.0, 0.5
"""The steady km/h, and the share of its capacity, at which a truck burns its `litres_per_100km`."""


def _efficiency(value: Number, name: str = "") -> float:
    return to_number(value, name, SMALLEST, 1)


def _angle(value: Number, name: str = "") -> float:
    return to_number(value, name, -90, 90)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class EmissionParams:
    """The comprehensive modal emission model, equations [19-21], with the paper's Table 4 values.

    For a stretch of `km` at a constant `speed` in km/h, it comes to three terms:

        litres = litres_per_hour * hours
               + litres_per_tonne_km * (curb + load) * km
               + litres_for_drag * km * speed**2

    The paper's `heating_value` and `grams_per_litre` are petrol's, while `co2e_per_litre` is
    diesel's. For a diesel truck give 42.8 and 832, or its engine's litres come out 10% high.

    Attributes:
        curb_kg: The empty truck's mass, in kg.
        fuel_air_ratio: The ratio of fuel to air, by mass.
        heating_value: The energy in the fuel, in kJ/g.
        grams_per_litre: The fuel's density, in g/L.
        engine_friction: In kJ per revolution and litre of displacement.
        engine_speed: In revolutions per second.
        displacement: The engine's size, in litres.
        drivetrain_efficiency: The share of the engine's power that reaches the wheels, at most 1.
        engine_efficiency: The engine's efficiency parameter, a share of at most 1.
        accessory_kw: The power that accessories draw while driving, in kW.
        drag: The coefficient of aerodynamic drag, which has no unit.
        frontal_area: In square metres.
        air_density: In kg per cubic metre.
        rolling_resistance: The coefficient of rolling resistance, which has no unit.
        road_angle: The slope of every road, in degrees. Uphill is positive.
        acceleration: On every road, in m/s**2.
        gravity: In m/s**2.
        reefer_closed_lph: Litres per hour for the refrigeration unit, while driving or waiting on a
            leg into a customer.
        reefer_open_lph: Litres per hour for the refrigeration unit, while unloading.
        co2e_per_litre: Kilograms of CO2e from a litre of fuel.
    """

    curb_kg: float = attrs.field(default=6350.0, converter=fields.amount)
    fuel_air_ratio: float = attrs.field(default=1.0, converter=fields.amount)
    heating_value: float = attrs.field(default=44.0, converter=fields.positive)
    grams_per_litre: float = attrs.field(default=737.0, converter=fields.positive)
    engine_friction: float = attrs.field(default=0.2, converter=fields.amount)
    engine_speed: float = attrs.field(default=33.0, converter=fields.amount)
    displacement: float = attrs.field(default=5.0, converter=fields.amount)
    drivetrain_efficiency: float = attrs.field(default=0.4, converter=_efficiency)
    engine_efficiency: float = attrs.field(default=0.9, converter=_efficiency)
    accessory_kw: float = attrs.field(default=0.0, converter=fields.amount)
    drag: float = attrs.field(default=0.7, converter=fields.amount)
    frontal_area: float = attrs.field(default=3.912, converter=fields.amount)
    air_density: float = attrs.field(default=1.2041, converter=fields.amount)
    rolling_resistance: float = attrs.field(default=0.01, converter=fields.amount)
    road_angle: float = attrs.field(default=0.0, converter=_angle)
    acceleration: float = attrs.field(default=0.0, converter=fields.signed)
    gravity: float = attrs.field(default=9.81, converter=fields.amount)
    reefer_closed_lph: float = attrs.field(default=0.0, converter=fields.amount)
    reefer_open_lph: float = attrs.field(default=0.0, converter=fields.amount)
    co2e_per_litre: float = attrs.field(default=2.68, converter=fields.amount)

    def __attrs_post_init__(self) -> None:
        if self.litres_per_tonne_km < 0:
            raise InputError(
                f"road_angle {self.road_angle:g} with acceleration {self.acceleration:g} would "
                "give negative litres: use a gentler fall, or less braking"
            )

    @property
    def litres_per_hour(self) -> float:
        """The litres that the engine's friction and the accessories burn in an hour of driving."""
        friction_kw = self.engine_friction * self.engine_speed * self.displacement
        return (friction_kw + self.accessory_kw / self.engine_efficiency) * 3600 * self._per_kj

    @property
    def litres_per_tonne_km(self) -> float:
        """The litres that it takes to move a tonne, of truck or of load, by a km."""
        angle = math.radians(self.road_angle)
        slope = math.sin(angle) + self.rolling_resistance * math.cos(angle)
        return 1000 * (self.acceleration + self.gravity * slope) * self._per_newton_km

    @property
    def litres_for_drag(self) -> float:
        """The litres that it takes to push the air aside for a km, per (km/h) squared."""
        newtons = 0.5 * self.drag * self.air_density * self.frontal_area / 3.6**2
        return newtons * self._per_newton_km

    @property
    def _per_kj(self) -> float:
        return self.fuel_air_ratio / (self.heating_value * self.grams_per_litre)

    @property
    def _per_newton_km(self) -> float:
        return self._per_kj / (self.drivetrain_efficiency * self.engine_efficiency)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Breaks:
    """When a driver must rest. Give one of the two limits, or both.

    Each is counted from the first departure, and then from the end of the last break. A break is
    taken at a customer, straight after unloading, or at a reload.

    Attributes:
        minutes: How long a break lasts.
        after_driving_hours: The most hours of driving before a break begins, or the route ends.
        after_working_hours: The same for all hours, with waiting, unloading and reloading.
    """

    minutes: float = attrs.field(converter=fields.positive)
    after_driving_hours: float | None = attrs.field(
        default=None, converter=fields.optional_positive
    )
    after_working_hours: float | None = attrs.field(
        default=None, converter=fields.optional_positive
    )

    def __attrs_post_init__(self) -> None:
        if self.after_driving_hours is None and self.after_working_hours is None:
            raise InputError("breaks need after_driving_hours or after_working_hours: add one")


def _breaks(value: Breaks | None, name: str = "") -> Breaks | None:
    return None if value is None else one_of(Breaks, value, name)


def _emissions(value: EmissionParams, name: str = "") -> EmissionParams:
    return one_of(EmissionParams, value, name)


@opens_older_pickles
@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Vehicle:
    """A class of like trucks. Prices are in the day's currency, and times are as for `Depot`.

    Attributes:
        id: Text or a whole number, which no other class has.
        capacity: The tonnes that one truck carries.
        count: How many trucks there are. None is no limit.
        fixed_cost: The price of using one truck for the day.
        per_km: The price of a km driven.
        per_hour: The price of an hour, from the first departure until the route ends.
        emissions: The engine and body, from which the litres follow.
        compartments: The most tonnes of each zone, such as `{"frozen": 0.8}`. A zone that is not
            listed cannot be carried. They may add up to more than `capacity`, as with a movable
            bulkhead. With None, the truck carries any zone.
        limits: The most of each of `Customer.sizes`. A measure that is not listed has no limit.
        max_hours: The most hours from the first departure until the route ends.
        max_km: The most km of the whole route.
        start: The id of the depot that it leaves from. None for `Instance.depot`.
        end: The id of the depot that it returns to. None for `start`.
        returns: If false, the route ends when its last stop is done.
        open: When its shift begins: it leaves no sooner.
        close: When its shift ends: the route is over by then.
        max_reloads: How many times it may go back to `start`, to load for another trip.
        reload_minutes: How long each of those takes.
        breaks: When its driver must rest. None for never.
        litres_per_100km: Its measured consumption, without the fridge's. The engine's litres in
            `emissions` are scaled to give this half full, at a steady 50 km/h. None for no scaling.
    """

    id: str = attrs.field(converter=fields.identifier)
    capacity: float = attrs.field(converter=fields.positive)
    count: int | None = attrs.field(default=None, converter=fields.optional_whole)
    fixed_cost: float = attrs.field(default=0.0, converter=fields.amount)
    per_km: float = attrs.field(default=0.0, converter=fields.amount)
    per_hour: float = attrs.field(default=0.0, converter=fields.amount)
    emissions: EmissionParams = attrs.field(factory=EmissionParams, converter=_emissions)
    compartments: Mapping[str, float] | None = attrs.field(default=None, converter=optional_amounts)
    limits: Mapping[str, float] = attrs.field(default=NO_AMOUNTS, converter=amounts)
    max_hours: float | None = attrs.field(default=None, converter=fields.optional_positive)
    max_km: float | None = attrs.field(default=None, converter=fields.optional_positive)
    start: str | None = attrs.field(default=None, converter=fields.optional_identifier)
    end: str | None = attrs.field(default=None, converter=fields.optional_identifier)
    returns: bool = attrs.field(default=True, converter=fields.flag)
    open: float | None = attrs.field(default=None, converter=fields.optional_time)
    close: float | None = attrs.field(default=None, converter=fields.optional_time)
    max_reloads: int = attrs.field(default=0, converter=fields.whole)
    reload_minutes: float = attrs.field(default=0.0, converter=fields.amount)
    breaks: Breaks | None = attrs.field(default=None, converter=_breaks)
    litres_per_100km: float | None = attrs.field(default=None, converter=fields.optional_positive)

    def __attrs_post_init__(self) -> None:
        check_hours(label(self), self.open, self.close)
        if self.end is not None and not self.returns:
            raise InputError(
                f"{label(self)}: end is {self.end!r}, but returns is false, so the route ends at "
                "its last stop: remove one of the two"
            )
        try:
            engine_of(self)
        except (InputError, ZeroDivisionError):
            raise InputError(
                f"{label(self)}: its emissions burn next to no fuel, so they cannot be scaled to "
                "litres_per_100km: remove one of the two"
            ) from None


def engine_of(vehicle: Vehicle) -> EmissionParams:
    """A class's fuel model, scaled to its measured litres. Every litre is worked out from this."""
    if vehicle.litres_per_100km is None:
        return vehicle.emissions
    return _scaled(vehicle.emissions, MEASURED_FILL * vehicle.capacity, vehicle.litres_per_100km)


def with_engine(vehicle: Vehicle, **changes: float) -> Vehicle:
    """A class with its scaled model changed. No scaling follows, since that would undo them."""
    engine = attrs.evolve(engine_of(vehicle), **changes)
    return attrs.evolve(vehicle, emissions=engine, litres_per_100km=None)


@lru_cache(maxsize=256)
def _scaled(engine: EmissionParams, load: float, litres_per_100km: float) -> EmissionParams:
    per_km = (
        engine.litres_per_hour / MEASURED_SPEED
        + engine.litres_per_tonne_km * (engine.curb_kg / 1000 + load)
        + engine.litres_for_drag * MEASURED_SPEED**2
    )
    # All three terms are in proportion to this ratio, and the fridge's litres are not.
    ratio = engine.fuel_air_ratio * litres_per_100km / (100 * per_km)
    return attrs.evolve(engine, fuel_air_ratio=ratio)
