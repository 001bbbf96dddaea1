"""What a peer is given, and what it gives back."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import vrplib

Routes = list[dict[str, Any]] | None
"""Each has its `stops`, by the file's nodes from 0, and may name its `depot`. None for no plan."""

Solve = Callable[[float], Routes]
"""Takes the time limit in seconds."""

SEED = 0
SCALE = 10
"""The best known costs cut each leg to one decimal, and the peers need whole numbers."""


class Problem(NamedTuple):
    """Capacities and hard windows, by node. The depot is node 0, and a leg's time is its cost."""

    legs: list[list[int]]
    demands: list[int]
    services: list[int]
    windows: list[list[int]]
    trucks: int
    capacity: int


def read_homberger(path: Path) -> Problem:
    file = vrplib.read_instance(path)
    return Problem(
        legs=np.floor(SCALE * file["edge_weight"]).astype(int).tolist(),
        demands=file["demand"].tolist(),
        services=[0, *[SCALE * file["service_time"]] * (file["dimension"] - 1)],
        windows=(SCALE * file["time_window"]).tolist(),
        trucks=file["vehicles"],
        capacity=file["capacity"],
    )
