"""The depots and the customers."""

from itertools import combinations

from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.io.academic.common import figures
from coldchain_vrp.io.academic.vrplib.parts import Parts
from coldchain_vrp.io.documents import Document

PICKUPS = "PICKUP_AND_DELIVERY_SECTION"

COLUMNS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("open", "close"),
    "SERVICE_TIME_SECTION": ("service",),
    "PRIZE_SECTION": ("skip_cost",),
    "RELEASE_TIME_SECTION": ("release",),
    PICKUPS: ("unused", "open", "close", "service", "pickup", "demand"),
}
"""The keys that each section gives, after the node's number."""

KEYWORDS = (*COLUMNS, "DIMENSION", "SERVICE_TIME", "DEPOT_SECTION")


def nodes_of(parts: Parts, size: int) -> list[Document]:
    """In the file's order. Solution files number the nodes from 0, so those are the ids."""
    nodes: list[Document] = [{"id": str(node)} for node in range(size)]
    for section, keys in _sections(parts).items():
        what = f"the node, then {', '.join(keys)}"
        rows = parts.rows(section, "node", "DIMENSION", size)
        for node, row in zip(nodes, rows, strict=True):
            node.update(zip(keys, figures(row, 1 + len(keys), what)[1:], strict=True))
    usual = parts.value("SERVICE_TIME") if "SERVICE_TIME" in parts else 0.0
    for node in nodes:
        own = node.pop("service", usual)
        # LKH lets the header overrule the column, which its files cannot leave out.
        node["service_minutes"] = 60 * (usual if usual and PICKUPS in parts else own)
        node.pop("unused", None)
        if node.get("release") == 0:
            del node["release"]
    return nodes


def _sections(parts: Parts) -> dict[str, tuple[str, ...]]:
    given = {section: keys for section, keys in COLUMNS.items() if section in parts}
    for one, other in combinations(given, 2):
        if shared := [key for key in given[one] if key in given[other]]:
            raise InputError(f"{one} and {other} both give each node's {shared[0]}: keep one")
    return given


def depots_of(parts: Parts, size: int) -> list[int]:
    """Their nodes, from 0."""
    listed = [node for node in parts.stream("DEPOT_SECTION") if node != -1] or [1]
    depots = [to_whole(node, "each depot in DEPOT_SECTION", 1, size) - 1 for node in listed]
    if len(set(depots)) < len(depots):
        raise InputError("DEPOT_SECTION lists a depot twice: list each once")
    return depots


def in_order(depots: list[int], size: int) -> list[int]:
    """The nodes in the order of a day's places."""
    return [depots[0], *sorted(set(range(size)).difference(depots)), *depots[1:]]
