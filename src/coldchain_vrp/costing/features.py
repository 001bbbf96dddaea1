"""The parts of the model that a strategy may or may not handle."""

from enum import StrEnum


class Feature(StrEnum):
    """Something that an instance may need of a strategy.

    Attributes:
        TRAFFIC: Speed changes during the day.
        ROAD_CLASSES: Arcs differ in speed, by road class or speed factor.
        SOFT_WINDOWS: A customer has a window of its own, which may be missed at a price.
        HARD_WINDOWS: A customer has a window that may not be missed.
        MIXED_FLEET: There is more than one vehicle class.
        LIMITED_FLEET: A class has fewer trucks than there are customers.
        MISSING_ROADS: Some pair of places has no road.
        PRODUCTS: Some goods spoil otherwise than `Instance.spoilage` says.
        COMPARTMENTS: An order has goods of a zone, and a class has compartments.
        SIZES: An order has a size, such as pallets, that a class limits.
        ALLOWED_VEHICLES: Some class may not serve some order.
        TIME_ABOARD: An order has a cap on its hours aboard, or one of its products has.
        MAX_HOURS: A class has a cap on the hours of a route.
        OPTIONAL_ORDERS: An order may be left out, at a price.
        LATENESS_PRICES: An order has a price of lateness of its own.
        LATENESS_LIMITS: A soft window has a limit on lateness.
        DEPOTS: There is more than one depot.
        SHIFTS: A class has an `open` or a `close` of its own.
        MAX_KM: A class has a cap on the km of a route.
        OPEN_ROUTES: A class does not return.
        PICKUPS: Something is taken aboard at a customer.
        SEVERAL_WINDOWS: A customer has a list of `windows`.
        RELOADS: A class may make more than one trip.
        RELEASE_TIMES: An order is not ready from the start.
        BREAKS: A class's drivers must take breaks.
        UNDER_WAY: In a re-plan, a truck that has left may still reload, or must take breaks.
        MOVE_PRICE: An order costs more on any truck but the one that it has in an earlier plan.
    """

    TRAFFIC = "traffic"
    ROAD_CLASSES = "road-classes"
    SOFT_WINDOWS = "soft-windows"
    HARD_WINDOWS = "hard-windows"
    MIXED_FLEET = "mixed-fleet"
    LIMITED_FLEET = "limited-fleet"
    MISSING_ROADS = "missing-roads"
    PRODUCTS = "products"
    COMPARTMENTS = "compartments"
    SIZES = "sizes"
    ALLOWED_VEHICLES = "allowed-vehicles"
    TIME_ABOARD = "time-aboard"
    MAX_HOURS = "max-hours"
    OPTIONAL_ORDERS = "optional-orders"
    LATENESS_PRICES = "lateness-prices"
    LATENESS_LIMITS = "lateness-limits"
    DEPOTS = "depots"
    SHIFTS = "shifts"
    MAX_KM = "max-km"
    OPEN_ROUTES = "open-routes"
    PICKUPS = "pickups"
    SEVERAL_WINDOWS = "several-windows"
    RELOADS = "reloads"
    RELEASE_TIMES = "release-times"
    BREAKS = "breaks"
    UNDER_WAY = "under-way"
    MOVE_PRICE = "move-price"
