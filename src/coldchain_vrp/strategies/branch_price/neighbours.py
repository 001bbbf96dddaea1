"""The ng-sets: which customers a route remembers, at each place, that it has served."""

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.strategies.branch_price.labelling.state import Memory
from coldchain_vrp.strategies.branch_price.routes import Routes

_FIRST = 7
_MOST = 24
_BITS = 64


def first_memory(nearness: Floats, weightless: Flags) -> Memory:
    """Each customer remembers its nearest few.

    All remember those who use up next to no load or time, since a route could circle among them
    without end.
    """
    places = len(nearness)
    memory = Memory(
        neighbours=np.zeros((places, _BITS), np.int64),
        sizes=np.zeros(places, np.int64),
        bit=np.zeros((places, places), np.uint64),
    )
    for place in range(1, places):
        order = [k for k in np.argsort(nearness[place], kind="stable") if k not in (0, place)]
        for other in order[:_FIRST] + [k for k in order if weightless[k]]:
            _remember(memory, place, other, _BITS)
    return memory


def forbid_cycles(memory: Memory, routes: Routes) -> bool:
    """Grow the sets against the shortest cycles of these routes. Returns whether any grew."""
    before = memory.sizes.sum()
    for stops in routes[~routes.elementary()].lists():
        for customer, between in sorted(_cycles(stops), key=lambda cycle: len(cycle[1]))[:2]:
            if all(memory.bit[k, customer] or memory.sizes[k] < _MOST for k in between):
                for place in between:
                    _remember(memory, place, customer, _MOST)
    return bool(memory.sizes.sum() > before)


def obeying(memory: Memory, routes: Routes) -> Flags:
    """Which routes return to no customer that they still remember."""
    result = routes.elementary()
    doubtful = np.flatnonzero(~result)
    remembers = (memory.bit.T > 0).tolist()
    result[doubtful] = [
        not any(all(remembers[who][k] for k in between) for who, between in _cycles(stops))
        for stops in routes[doubtful].lists()
    ]
    return result


def _cycles(stops: list[int]) -> list[tuple[int, list[int]]]:
    """Each return to a customer, with the stops since the last visit."""
    seen: dict[int, int] = {}
    cycles = []
    for k, stop in enumerate(stops):
        if stop in seen:
            cycles.append((stop, stops[seen[stop] + 1 : k]))
        seen[stop] = k
    return cycles


def _remember(memory: Memory, place: int, other: int, most: int) -> None:
    size = int(memory.sizes[place])
    if size < most and not memory.bit[place, other]:
        memory.neighbours[place, size], memory.bit[place, other] = other, 1 << size
        memory.sizes[place] += 1
