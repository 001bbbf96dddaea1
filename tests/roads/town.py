"""An invented town: a grid of streets with a few signs, and two islands.

A position is in blocks, east and north of the south-west corner.
"""

import json
import math
from itertools import count, product

import coldchain_vrp as cv

BLOCK_KM = 0.2
SIDE = 12
_LON, _LAT = 9.0, 47.0
_NORTH = BLOCK_KM / 111.195

SIGNS = {
    ((2, 2), (3, 2)): {"oneway": "yes"},
    ((5, 2), (6, 2)): {"maxweight": "7.5"},
    ((8, 2), (9, 2)): {"maxheight": "3"},
    ((2, 5), (3, 5)): {"hgv": "no"},
    ((5, 5), (6, 5)): {"maxweight:hgv": "7.5"},
}
ARCH = (8, 8)
"""A junction with 3 m of headroom."""
NO_LEFT_TURN = ((2, 8), (3, 8), (3, 9))
ISLET = (5.5, -6)
"""On one street of its own, which an engine passes over for the town's nearest."""
ISLAND = (-20, 5)
"""On a grid of its own, as large as the town."""
FIELD, FAR = (5, SIDE + 2), (5, SIDE + 39)
"""600 m and 8 km from the last street."""


def place(x, y):
    return {"lon": _LON + x * _NORTH / math.cos(math.radians(_LAT)), "lat": _LAT + y * _NORTH}


def write_map(path):
    import osmium
    from osmium.osm import mutable

    streets = [*_grid(0), *_grid(-25), ((5, -6), (6, -6))]
    nodes = dict(zip(sorted({end for street in streets for end in street}), count(1)))
    ways = dict(zip(streets, count(1)))
    start, via, end = NO_LEFT_TURN
    ban = [("w", ways[start, via], "from"), ("n", nodes[via], "via"), ("w", ways[via, end], "to")]
    with osmium.SimpleWriter(path) as writer:
        for spot, number in nodes.items():
            tags = {"maxheight": "3"} if spot == ARCH else {}
            location = tuple(place(*spot).values())
            writer.add_node(mutable.Node(id=number, location=location, tags=tags))
        for street, number in ways.items():
            tags = {"highway": "tertiary", **SIGNS.get(street, {})}
            writer.add_way(mutable.Way(id=number, nodes=[nodes[end] for end in street], tags=tags))
        tags = {"type": "restriction", "restriction": "no_left_turn"}
        writer.add_relation(mutable.Relation(id=1, members=ban, tags=tags))


def _grid(west):
    for along, across in product(range(SIDE - 1), range(SIDE)):
        yield (west + along, across), (west + along + 1, across)
        yield (west + across, along), (west + across, along + 1)


def spread(number):
    """Positions in the middle of as many different streets, none of which has a sign."""
    plain = [street for street in _grid(0) if street not in SIGNS and ARCH not in street]
    return [((a + c) / 2, (b + d) / 2) for (a, b), (c, d) in plain[::2][:number]]


def settings(*spots, depot=(0, 0), **more):
    """The keys of a day with no traffic, and an order at each position: a, b, c and so on."""
    ids = "abcdefgh" if len(spots) <= 8 else map(str, count(1))
    return {
        "depot": {"id": "DC", "open": 6, **place(*depot)},
        "customers": [
            {"id": own, "demand": 0.01, **place(*spot)}
            for own, spot in zip(ids, spots, strict=False)
        ],
        "vehicles": [{"id": "truck", "capacity": 4, "per_km": 1}],
        **more,
    }


def read(folder, keys, **arguments):
    """The day with these keys, through a file."""
    return cv.read(save(folder, keys), **arguments)


def save(folder, keys):
    (path := folder / "day.json").write_text(json.dumps(keys))
    return path
