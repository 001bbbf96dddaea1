"""The parts of a plan's cost, under the names that a dispatcher knows."""

from typing import NamedTuple

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan

_NAMES = {
    "fixed": "Trucks",
    "transport": "Driving and hours",
    "quality": "Spoilage",
    "refrigeration": "Refrigeration",
    "penalty": "Waiting and lateness",
    "fuel": "Fuel",
    "emission": "Carbon price",
    "skipped": "Orders left out",
}
"""By the field of `Cost`. Files keep the fields' own names, since programs read those."""

_WITH_FRIDGE_FUEL = {"refrigeration": "Fridge upkeep", "fuel": "Fuel, with fridge"}


class CostPart(NamedTuple):
    name: str
    amount: float
    share: float


def cost_parts(plan: Plan, instance: Instance | None) -> list[CostPart]:
    """A part that is nothing is left out: it would suggest that the thing is free."""
    names = _NAMES | (_WITH_FRIDGE_FUEL if _fridge_burns(plan, instance) else {})
    parts = attrs.asdict(plan.cost).items()
    return [CostPart(names[key], own, own / plan.cost.total) for key, own in parts if own]


def _fridge_burns(plan: Plan, instance: Instance | None) -> bool:
    used = {route.vehicle for route in plan.routes}
    engines = [v.emissions for v in instance.vehicles if v.id in used] if instance else []
    return any(engine.reefer_closed_lph or engine.reefer_open_lph for engine in engines)
