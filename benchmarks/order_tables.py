"""Large tables of orders around Chongqing's depot, and settings under which they have a plan."""

import random

from tests.io import ways

SETTINGS = ways.settings() | {"vehicles": [{"id": "reefer", "capacity": 2}]}


def as_csv(orders: int) -> bytes:
    return ways.text(_rows(orders)).encode()


def as_xlsx(orders: int) -> bytes:
    return ways.xlsx(_rows(orders))


def _rows(orders: int) -> list[list[object]]:
    draw, depot = random.Random(0).uniform, ways.DAY.depot
    places = ((depot.x + draw(-15, 15), depot.y + draw(-15, 15)) for _ in range(orders))
    rows = (
        [i, round(x, 3), round(y, 3), round(draw(0.01, 0.4), 2), "05:00", "07:00", 2]
        for i, (x, y) in enumerate(places)
    )
    return [ways.HEADER, *rows]
