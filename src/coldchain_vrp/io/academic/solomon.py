"""Solomon's VRPTW files. Read here, since vrplib turns a decimal in them into -1 in silence."""

import re

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import check_size
from coldchain_vrp.io.academic.common import Line, abstract_day, figures, lines_of, rounded_km
from coldchain_vrp.io.documents import Document, Explain


def is_solomon(text: str) -> bool:
    return bool(re.search(r"^\s*NUMBER\s+CAPACITY\s*$", text[:2000], re.IGNORECASE | re.MULTILINE))


def parse_solomon(text: str, name: str, rounding: object, explain: Explain) -> Document:
    lines = lines_of(text)
    firsts = [words[0].upper() for _, words in lines]
    if "NUMBER" not in firsts or "CUST" not in firsts[firsts.index("NUMBER") : -1]:
        raise InputError("a Solomon file needs the heading 'CUST NO. ...', then the depot's row")
    count, capacity = figures(lines[firsts.index("NUMBER") + 1], 2, "number and capacity")
    rows = lines[firsts.index("CUST", firsts.index("NUMBER")) + 1 :]
    check_size(len(rows) - 1)
    places = [_place(row) for row in rows]
    name = name if firsts[0] in ("VEHICLE", "NUMBER") else " ".join(lines[0][1])
    day = abstract_day(name, places, {"count": count, "capacity": capacity, "per_km": 1})
    return day | {"distances": rounded_km(places, rounding or "tenths", explain)}


def _place(line: Line) -> Document:
    what = "number, x, y, demand, ready time, due date and service time"
    number, x, y, demand, opens, closes, service = figures(line, 7, what)
    return {
        "id": f"{number:.15g}",
        "x": x,
        "y": y,
        "demand": demand,
        "open": opens,
        "close": closes,
        "service_minutes": service * 60,
    }
