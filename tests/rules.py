"""Days with a rule taken away, which show whether it binds and what ignoring it does."""

import attrs

from coldchain_vrp import Feature
from coldchain_vrp.domain.remainder import Remainder

_FIELDS = {
    Feature.PRODUCTS: {"products": ["value_per_tonne", "closed_rate", "open_rate"]},
    Feature.COMPARTMENTS: {"vehicles": ["compartments"]},
    Feature.SIZES: {"vehicles": ["limits"]},
    Feature.ALLOWED_VEHICLES: {"customers": ["vehicles"]},
    Feature.TIME_ABOARD: {"customers": ["max_hours_aboard"], "products": ["max_hours_aboard"]},
    Feature.MAX_HOURS: {"vehicles": ["max_hours"]},
    Feature.OPTIONAL_ORDERS: {"customers": ["skip_cost"]},
    Feature.LATENESS_PRICES: {"customers": ["late_per_hour"]},
    Feature.LATENESS_LIMITS: {"customers": ["max_late_minutes"]},
    Feature.DEPOTS: {},
    Feature.SHIFTS: {"vehicles": ["open", "close"]},
    Feature.MAX_KM: {"vehicles": ["max_km"]},
    Feature.OPEN_ROUTES: {"vehicles": ["returns"]},
    Feature.PICKUPS: {"customers": ["pickup", "pickup_sizes"]},
    Feature.SEVERAL_WINDOWS: {},
    Feature.RELOADS: {"vehicles": ["max_reloads"]},
    Feature.RELEASE_TIMES: {"customers": ["release"]},
    Feature.BREAKS: {"vehicles": ["breaks"]},
}

RULES = tuple(_FIELDS)

REPLANNING = {Feature.UNDER_WAY, Feature.MOVE_PRICE}
"""No day of a user's has these, but only what remains of one."""


def without(day, rule):
    if rule in REPLANNING:
        blind = {"under_way": {}} if rule == Feature.UNDER_WAY else {"move_price": 0}
        return attrs.evolve(day, **blind) if isinstance(day, Remainder) else day
    if rule == Feature.DEPOTS:
        kept = slice(1 + len(day.customers))
        matrices = day._with_matrices(lambda matrix, _: matrix[kept, kept])
        vehicles = [_with_defaults(vehicle, ["start", "end"]) for vehicle in day.vehicles]
        return attrs.evolve(day, depots=(), vehicles=vehicles, **matrices)
    if rule == Feature.SEVERAL_WINDOWS:
        return attrs.evolve(day, customers=map(_with_one_window, day.customers))
    lists = {
        where: [_with_defaults(owner, names) for owner in getattr(day, where)]
        for where, names in _FIELDS[rule].items()
    }
    return attrs.evolve(day, **lists)


def _with_defaults(owner, names):
    fields = attrs.fields_dict(type(owner))
    return attrs.evolve(owner, **{name: fields[name].default for name in names})


def _with_one_window(customer):
    """From the first open to the last close, as `Network.open` and `close` have it."""
    if not (windows := customer.windows):
        return customer
    return attrs.evolve(customer, windows=(), open=windows[0][0], close=windows[-1][1])
