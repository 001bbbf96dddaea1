"""Days with a rule taken away, which show whether it binds and what ignoring it does."""

import attrs

from coldchain_vrp import Feature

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
}

RULES = tuple(_FIELDS)


def without(day, rule):
    lists = {
        where: [attrs.evolve(owner, **dict.fromkeys(names)) for owner in getattr(day, where)]
        for where, names in _FIELDS[rule].items()
    }
    return attrs.evolve(day, **lists)
