"""The Pollution-Routing Problem library (Demir, Bektas and Laporte 2012), as the paper uses it."""

import re

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import check_size
from coldchain_vrp.io.academic.common import Line, figure, figures, lines_of
from coldchain_vrp.io.documents import Document, read_document
from coldchain_vrp.io.files import EXAMPLES

_TRAFFIC = ((0, 30), (2, 70), (7, 30))
_FIXED_COST = 200


def is_prplib(text: str) -> bool:
    """It opens with its size alone on a line, and then only numbers."""
    return bool(re.match(r"\s*\d+[ \t]*[\r\n]\s*([\d.]+\s+){5}", text))


def parse_prplib(text: str, name: str) -> Document:
    lines = lines_of(text)
    size = int(lines[0][1][0]) + 1
    check_size(size - 1)
    head = [figure(word, number) for number, words in lines[1:-size] for word in words]
    if len(head) != 4 + size**2:
        raise InputError(
            f"a PRPLIB file of {size - 1} customers needs two weights, two speeds, a matrix of "
            f"{size} x {size} and {size} rows of places: look for a missing row or value"
        )
    curb_kg, payload_kg = head[:2]
    depot, *customers = map(_place, lines[-size:])
    chongqing = read_document(EXAMPLES / "chongqing.json")
    truck = {"id": "truck", "capacity": payload_kg / 1000, "fixed_cost": _FIXED_COST}
    return {
        "name": name,
        "depot": {key: depot[key] for key in ("id", "name", "open", "close")},
        "customers": customers,
        "distances": np.reshape(head[4:], (size, size)) / 1000,
        "vehicles": [truck | {"emissions": {"curb_kg": curb_kg}}],
        "traffic": [{"from": start, "speed": speed} for start, speed in _TRAFFIC],
        "spoilage": chongqing["spoilage"],
        "prices": chongqing["prices"],
    }


def _place(line: Line) -> Document:
    number, words = line
    kg, ready, due, service = figures((number, words[2:][-4:]), 4, "kg, ready, due and service")
    return {
        "id": words[0],
        "name": " ".join(words[1:-4]),
        "demand": kg / 1000,
        "open": ready / 3600,
        "close": due / 3600,
        "service_minutes": service / 60,
    }
