"""The streets of a map as lines, to draw behind the routes."""

from array import array
from itertools import groupby
from pathlib import Path

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.engines.cache import Arrays

_RANKS = (
    ("motorway", "trunk"),
    ("primary", "motorway_link", "trunk_link"),
    ("secondary", "tertiary", "primary_link", "secondary_link", "tertiary_link"),
    ("unclassified", "residential", "living_street"),
    ("service", "pedestrian"),
)
"""Values of OpenStreetMap's `highway`."""


def read_streets(path: Path) -> Arrays:
    """The `points` of every street in a row, and each street's share of them and rank."""
    import osmium

    rank_of = {kind: rank for rank, kinds in enumerate(_RANKS) for kind in kinds}
    points, sizes, ranks = array("d"), [], []
    try:
        ways = osmium.FileProcessor(path, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        for way in ways.with_filter(osmium.filter.TagFilter(*(("highway", k) for k in rank_of))):
            # An extract lacks the nodes beyond its edge.
            for is_known, nodes in groupby(way.nodes, lambda node: node.location.valid()):
                if is_known and len(line := [(node.lon, node.lat) for node in nodes]) > 1:
                    points.extend(degrees for point in line for degrees in point)
                    sizes.append(len(line))
                    ranks.append(rank_of[way.tags["highway"]])
    except RuntimeError as error:
        raise InputError(f"its streets cannot be read ({error}): download it again") from None
    return {
        "points": np.reshape(points, (-1, 2)),
        "sizes": np.array(sizes, dtype=int),
        "ranks": np.array(ranks, dtype=int),
    }


def crop(streets: Arrays, low: Floats, high: Floats) -> list[list[Floats]]:
    """For each rank, the streets whose bounds reach between the two corners."""
    points, ends = streets["points"], streets["sizes"].cumsum()
    starts = ends - streets["sizes"]
    least, most = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    is_near = ((least <= high) & (most >= low)).all(axis=1)
    return [
        [points[starts[i] : ends[i]] for i in np.flatnonzero(is_near & (streets["ranks"] == rank))]
        for rank in range(len(_RANKS))
    ]
