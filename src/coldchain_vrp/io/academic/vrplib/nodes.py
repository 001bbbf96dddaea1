"""The depot and the customers."""

from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.io.academic.common import figures
from coldchain_vrp.io.academic.vrplib.parts import Parts
from coldchain_vrp.io.documents import Document

COLUMNS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("open", "close"),
    "SERVICE_TIME_SECTION": ("service",),
    "PRIZE_SECTION": ("skip_cost",),
}
"""The keys that each section gives, after the node's number."""

KEYWORDS = (*COLUMNS, "DIMENSION", "SERVICE_TIME", "DEPOT_SECTION")


def nodes_of(parts: Parts, size: int) -> list[Document]:
    """In the file's order. Solution files number the nodes from 0, so those are the ids."""
    nodes: list[Document] = [{"id": str(node)} for node in range(size)]
    for section, keys in COLUMNS.items():
        if section in parts:
            what = f"the node, then {' and '.join(keys)}"
            rows = parts.rows(section, "node", "DIMENSION", size)
            for node, row in zip(nodes, rows, strict=True):
                node.update(zip(keys, figures(row, 1 + len(keys), what)[1:], strict=True))
    usual = parts.value("SERVICE_TIME") if "SERVICE_TIME" in parts else 0.0
    for node in nodes:
        node["service_minutes"] = node.pop("service", usual) * 60
    return nodes


def depot_first(parts: Parts, size: int) -> list[int]:
    """The nodes, from 0, in the order of a day's places."""
    depots = [node for node in parts.stream("DEPOT_SECTION") if node != -1] or [1]
    if len(depots) > 1:
        raise InputError(f"DEPOT_SECTION lists {len(depots)} depots, but the model has one")
    depot = to_whole(depots[0], "the depot in DEPOT_SECTION", 1, size) - 1
    return [depot, *(node for node in range(size) if node != depot)]
