"""Orders at one door: warn that each takes its own service time, or merge them."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable

from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.tolerance import tolerance
from coldchain_vrp.domain.weights import weight_text
from coldchain_vrp.io.documents import Document
from coldchain_vrp.io.tables.cells.text import folded
from coldchain_vrp.io.tables.orders.terms import Terms
from coldchain_vrp.io.tables.steps.table import Table, row_list
from coldchain_vrp.io.tables.steps.wishes import setting
from coldchain_vrp.io.tables.vocabulary.fields import COORDINATES, TEXTS

Orders = dict[int, Document]
"""The keys of each order, by row."""

_CONDITIONS = (
    *("open", "close", "windows", "hard", "release", "vehicles"),
    *("skip_cost", "late_per_hour", "max_late_minutes", "max_hours_aboard"),
)
"""Orders merge only where these agree, so that merging neither tightens nor loosens any."""

_MERGE = setting("table.merge", "true")


def one_stop_each(table: Table, orders: Orders, terms: Terms, unit: str) -> Orders:
    """Those at one door are merged under the first one's id, as far as one truck holds them."""
    result = {}
    for rows in _doors(orders):
        groups: list[list[int]] = []
        for row in rows:
            fitting = (g for g in groups if _fits(_loads(orders[r] for r in (*g, row)), terms))
            if (group := next(fitting, None)) is None:
                groups.append(group := [])
            group.append(row)
        for group in groups:
            result[group[0]] = _merged([orders[row] for row in group], unit)
            if len(group) > 1:
                table.notes.append(f"{row_list(group)}: merged as order {result[group[0]]['id']!r}")
    return dict(sorted(result.items()))


def warn_of_shared_doors(table: Table, orders: Orders) -> None:
    timed = {row: order for row, order in orders.items() if order.get("service_minutes")}
    table.warn(
        (row for rows in _doors(timed) if len(rows) > 1 for row in rows),
        None,
        "several orders are for one place and time, and each takes its own service time. To merge "
        f"them into one stop: {_MERGE} (with false, they stay apart unremarked)",
    )


def check_ids(table: Table, orders: Orders, is_merged: bool) -> None:
    first: dict[str, int] = {}
    for row, order in orders.items():
        if order["id"] and (other := first.setdefault(order["id"], row)) != row:
            can_merge = _door(order) == _door(orders[other]) and not is_merged
            mend = (
                f"merge them with {_MERGE}"
                if can_merge
                else f"go by names or row numbers with {setting('columns.id', 'false')}"
            )
            message = f"id {order['id']!r} is in row {other + 1} too: give each its own, or {mend}"
            table.fault(row, "id", message)


def _doors(orders: Orders) -> list[list[int]]:
    """The rows at each door."""
    doors: dict[Hashable, list[int]] = {}
    for row, order in orders.items():
        doors.setdefault(_door(order), []).append(row)
    return list(doors.values())


def _door(order: Document) -> Hashable:
    """Its place and all its conditions. With no coordinates, the address tells."""
    place: Hashable = tuple(round(order[key], 6) for key in COORDINATES if key in order)
    place = place or folded(order.get("address", "")) or ("id", order["id"])
    conditions = repr([order.get(key) or None for key in _CONDITIONS])
    # Goods with a product and goods with none cannot share an order.
    return place, conditions, "skip_cost" in order, "goods" in order


def _loads(orders: Iterable[Document]) -> Document:
    every = list(orders)
    total: Document = {}
    for key in ("demand", "pickup", "skip_cost", "late_per_hour"):
        if figures := [order[key] for order in every if key in order]:
            total[key] = math.fsum(figures)
    for key in ("goods", "sizes", "pickup_sizes"):
        amounts: Counter[str] = Counter()
        for order in every:
            amounts.update(order.get(key, {}))
        total |= {key: dict(amounts)} if amounts else {}
    return total | {"vehicles": every[0].get("vehicles")}


def _fits(load: Document, terms: Terms) -> bool:
    zones: Counter[str | None] = Counter()
    for name, tonnes in load.get("goods", {}).items():
        zones[terms.zone_of(name)] += tonnes

    def holds(truck: Vehicle) -> bool:
        pairs = [(load.get(key, 0), truck.capacity) for key in ("demand", "pickup")]
        for key in ("sizes", "pickup_sizes"):
            pairs += [
                (x, truck.limits.get(name, math.inf)) for name, x in load.get(key, {}).items()
            ]
        if truck.compartments is not None:
            pairs += [(x, truck.compartments.get(zone, 0)) for zone, x in zones.items() if zone]
        return all(amount - tolerance(amount) / 2 <= most for amount, most in pairs)

    allowed = load["vehicles"]
    return any(
        holds(v) for v in terms.vehicles if v.count != 0 and (not allowed or v.id in allowed)
    )


def _merged(orders: list[Document], unit: str) -> Document:
    """It takes the longest service time. Its details list each order, and every text is kept."""
    if len(orders) == 1:
        return orders[0]
    merged = orders[0] | _loads(orders)
    if minutes := [order["service_minutes"] for order in orders if "service_minutes" in order]:
        merged["service_minutes"] = max(minutes)
    for key, joint in (TEXTS | {"name": " / "}).items():
        merged[key] = _joined((order.get(key, "") for order in orders), joint)
    details = [order.get("details", {}) for order in orders]
    names = dict.fromkeys(name for own in details for name in own)
    merged["details"] = {name: _joined((d.get(name, "") for d in details), "; ") for name in names}
    merged["details"]["merged orders"] = "; ".join(_listing(order, unit) for order in orders)
    return merged


def _joined(texts: Iterable[str], joint: str) -> str:
    return joint.join(dict.fromkeys(filter(None, texts)))


def _listing(order: Document, unit: str) -> str:
    """Such as `A2 (200 kg fish, pallets: 1)`."""
    weights = order.get("goods") or {"": order["demand"]}
    weights = weights | {"to collect": order.get("pickup", 0)}
    facts = [f"{weight_text(t, unit)} {name}".strip() for name, t in weights.items() if t]
    facts += [f"{name}: {amount:g}" for name, amount in order.get("sizes", {}).items()]
    return f"{order['id']} ({', '.join(facts)})" if facts else order["id"]
