"""What an exact strategy says when it has proved that a day has no plan."""

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.fleet import trucks_of
from coldchain_vrp.costing.rules.registry import features_of
from coldchain_vrp.costing.rules.visits import must_serve
from coldchain_vrp.domain.instance import Instance

_RULES = {
    Feature.COMPARTMENTS: "the compartments",
    Feature.SIZES: "the limits on sizes",
    Feature.ALLOWED_VEHICLES: "the classes that each order allows",
    Feature.TIME_ABOARD: "the caps on time aboard",
    Feature.MAX_HOURS: "the trucks' max_hours",
    Feature.LATENESS_LIMITS: "the limits on lateness",
    Feature.SHIFTS: "the shifts",
    Feature.MAX_KM: "the trucks' max_km",
    Feature.PICKUPS: "the room for pickups",
    Feature.RELEASE_TIMES: "the release times",
}
"""The rules that can leave a day with no plan, in the words of the reason."""


def no_routes_text(instance: Instance) -> str:
    """A clause that names the orders, the fleet and the day's rules."""
    network, must, used = instance.network, must_serve(instance), features_of(instance)
    which = "" if must[network.is_customer].all() else " that may not be left out"
    trucks = sum(trucks_of(vehicle, len(instance.customers)) for vehicle in instance.vehicles)
    rules = "".join(f"{words}, " for feature, words in _RULES.items() if feature in used)
    depots = "depots'" if instance.depots else "depot's"
    return (
        f"no routes serve all {must.sum()} customers{which} ({network.demand[must].sum():g} t) "
        f"with the {trucks} trucks at hand, on the roads there are, and within {rules}the hard "
        f"windows and the {depots} hours"
    )
