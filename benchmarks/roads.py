"""A day of orders on a street map."""

from pathlib import Path

import numpy as np
import osmium

SETTINGS = """\
truck = { weight = 7.5, height = 3.2 }
traffic = [{ from = "05:00", slowdown = 1 }, { from = "07:00", slowdown = 1.4 }]
depot = { id = "depot", lat = 47.1725, lon = 9.5065, open = "05:00", close = "14:00" }
vehicles = [{ id = "truck", capacity = 2.5, fixed_cost = 110, per_km = 0.25, per_hour = 30 }]
spoilage = { value_per_tonne = 4000, closed_rate = 0.002, open_rate = 0.004 }
prices = { fuel_per_litre = 1.8, early_per_hour = 10, late_per_hour = 100 }
"""

_TOWNS = ("Vaduz", "Schaan", "Triesen", "Balzers", "Eschen", "Mauren", "Gamprin", "Ruggell")
"""Those in the valley. The hill towns have huts that no truck can reach."""


def write_day(street_map: Path, orders: int, folder: Path) -> None:
    """`orders.csv` and `settings.toml`: invented orders at addresses in Liechtenstein's towns."""
    ways = osmium.FileProcessor(street_map).with_locations()
    ways.with_filter(osmium.filter.TagFilter(*(("addr:city", town) for town in _TOWNS)))
    spots = [(way.nodes[0].lat, way.nodes[0].lon) for way in ways if way.is_way()]
    random, lines = np.random.default_rng(0), ["id,lat,lon,kg,open,close,service minutes"]
    for own, (lat, lon) in enumerate(random.choice(spots, orders, replace=False), 1):
        kg, opens = random.integers(20, 180), random.integers(6, 9)
        lines.append(f"{own},{lat:.5f},{lon:.5f},{kg},{opens:02}:00,{opens + 4:02}:00,6")
    (folder / "orders.csv").write_text("\n".join(lines) + "\n")
    (folder / "settings.toml").write_text(SETTINGS)
