"""A file as a day, by the conventions of the set that its TYPE names."""

import re
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.domain.instance import check_size
from coldchain_vrp.io.academic.common import abstract_day, rounded_km
from coldchain_vrp.io.academic.vrplib import fleet, legs, limits, nodes
from coldchain_vrp.io.academic.vrplib.parts import Parts, parts_of
from coldchain_vrp.io.documents import Document, Explain, need


class Conventions(NamedTuple):
    """What a set's published costs assume, and its files do not say.

    Attributes:
        rounding: How it rounds EUC_2D legs. With None, that depends on whether it has windows.
        cost_scale: Its vehicles' costs are this many times those of the literature.
        sections: What makes it that problem. A file without them has been cut short.
        returns: Whether its vehicles drive home.
    """

    rounding: str | None = None
    cost_scale: int = 1
    sections: tuple[str, ...] = ()
    returns: bool = True


CONVENTIONS = {
    **dict.fromkeys(("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW"), Conventions()),
    "HFVRP": Conventions(rounding="none", cost_scale=100),
    "SDVRPTW": Conventions(rounding="thousandths", sections=(fleet.ALLOWED,)),
    "PCVRPTW": Conventions(rounding="tenths", sections=("PRIZE_SECTION",)),
    "MDVRPTW": Conventions(rounding="thousandths", sections=(fleet.STARTS,)),
    "MTVRPTWR": Conventions(rounding="tenths", sections=(fleet.RELOADS,)),
    **dict.fromkeys(
        ("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW", "MVRPB"),
        Conventions(sections=(nodes.PICKUPS,)),
    ),
    "OVRP": Conventions(returns=False),
}

_KEYWORDS = {
    *("NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"),
    *(*nodes.KEYWORDS, *fleet.KEYWORDS, *legs.KEYWORDS, *limits.KEYWORDS),
}


def is_vrplib(text: str) -> bool:
    return bool(re.search(r"^\s*DIMENSION\s*:", text[:5000], re.IGNORECASE | re.MULTILINE))


def parse_vrplib(text: str, name: str, rounding: object, explain: Explain) -> Document:
    parts = parts_of(text, _KEYWORDS, explain)
    conventions = _conventions(parts)
    demands = () if nodes.PICKUPS in conventions.sections else ("DEMAND_SECTION",)
    need(parts, "the file", "DIMENSION", "EDGE_WEIGHT_TYPE", *demands)
    need(parts, "the file", *conventions.sections)
    size = to_whole(parts.value("DIMENSION"), "DIMENSION", low=1)
    depots = nodes.depots_of(parts, size)
    check_size(size - len(depots))
    order, every = nodes.in_order(depots, size), nodes.nodes_of(parts, size)
    classes = fleet.classes_of(parts, size, depots)
    places = [every[node] | _allowed_classes(node, classes) for node in order]
    if parts.words("EDGE_WEIGHT_TYPE").upper() == "EXPLICIT":
        km = legs.explicit_km(parts, size)[np.ix_(order, order)]
    else:
        usual = legs.usual_rounding(parts, conventions.rounding)
        km = rounded_km(places, rounding or usual, explain)
    places = limits.without_idle_closes(parts, places, km)
    common = {"returns": conventions.returns} | limits.route_length(parts, places, km)
    vehicles = _priced([own.keys | common for own in classes], conventions.cost_scale, explain)
    day = abstract_day(parts.words("NAME") or name, places, *vehicles, depots=len(depots))
    return day | {"distances": km}


def _conventions(parts: Parts) -> Conventions:
    if (kind := parts.words("TYPE").upper() or "VRP") not in CONVENTIONS:
        raise InputError(f"TYPE {kind} is another problem. Choose from: {', '.join(CONVENTIONS)}")
    if nodes.PICKUPS in parts and nodes.PICKUPS not in CONVENTIONS[kind].sections:
        # Under other types, its last two columns are nodes that must share a route.
        raise InputError(f"{nodes.PICKUPS} holds amounts only under TYPE VRPSPD: give that TYPE")
    return CONVENTIONS[kind]


def _allowed_classes(node: int, classes: list[fleet.VehicleClass]) -> Document:
    allowed = [own.keys["id"] for own in classes if own.nodes is None or node in own.nodes]
    return {"vehicles": allowed} if len(allowed) < len(classes) else {}


def _priced(vehicles: list[Document], scale: int, explain: Explain) -> list[Document]:
    costs = [key for key in ("fixed_cost", "per_km") if key in vehicles[0]]
    if costs and scale != 1:
        explain(f"the vehicles' costs are divided by {scale}, as this set's published costs assume")
    return [{"per_km": 1} | own | {key: own[key] / scale for key in costs} for own in vehicles]
