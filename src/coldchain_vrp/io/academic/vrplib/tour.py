"""An LKH tour: every route in one cycle of nodes, in the file's numbering from 1.

The depot, and any number above the file's DIMENSION, starts a new route.
"""

import re
from itertools import groupby

from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.io.academic.vrplib.parts import parts_of

_KEYWORDS = ("NAME", "COMMENT", "TYPE", "DIMENSION", "TOUR_SECTION")


def is_tour(text: str) -> bool:
    return bool(re.search(r"^\s*TOUR_SECTION\b", text, re.IGNORECASE | re.MULTILINE))


def parse_tour(text: str, instance: Instance) -> list[Trip]:
    """The depot starts a new route, as does each copy of it: a node beyond the day's own."""
    places = {place.id for place in instance.places}
    if instance.depots or places != set(map(str, range(len(places)))):
        raise InputError(
            "a tour is for a benchmark file with one depot, whose ids count its nodes from 0: "
            "give that file, or a result (.json) as the plan"
        )
    customers = places - {instance.depot.id}
    ids = [str(node - 1) for node in _nodes(text)]
    first = next((k for k, name in enumerate(ids) if name not in customers), None)
    if first is None:
        raise InputError(f"the tour lacks the depot: add node {int(instance.depot.id) + 1}")
    runs = groupby(ids[first:] + ids[:first], key=customers.__contains__)
    return [Trip(stops=list(run)) for is_route, run in runs if is_route]


def _nodes(text: str) -> list[int]:
    parts = parts_of(text, _KEYWORDS, lambda _: None)
    nodes = parts.stream("TOUR_SECTION").tolist()
    while nodes[-1:] == [-1]:
        nodes.pop()
    size = to_whole(parts.value("DIMENSION"), "DIMENSION") if "DIMENSION" in parts else len(nodes)
    if len(nodes) != size:
        raise InputError(
            f"TOUR_SECTION has {len(nodes)} nodes, but DIMENSION is {size}: list each node once"
        )
    return [to_whole(node, "each node in TOUR_SECTION", 1, size) for node in nodes]
