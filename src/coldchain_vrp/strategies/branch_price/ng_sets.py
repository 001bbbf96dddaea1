"""The ng-sets: which customers a route remembers, at each place, that it has served."""

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.kernels.records import WORD_BITS
from coldchain_vrp.strategies.branch_price.columns import Columns
from coldchain_vrp.strategies.branch_price.labelling.subproblem import NgSets
from coldchain_vrp.strategies.branch_price.params import NG


def initial_ng_sets(distance: Floats, negligible: Flags) -> NgSets:
    """Each customer's set has its nearest few, by any `distance`.

    All sets have the `negligible` customers, who use next to no load or time, since a route could
    otherwise circle among them without end.
    """
    places = len(distance)
    ng = NgSets(
        members=np.zeros((places, WORD_BITS), np.int64),
        sizes=np.zeros(places, np.int64),
        bit=np.zeros((places, places), np.uint64),
    )
    for place in range(1, places):
        order = [k for k in np.argsort(distance[place], kind="stable") if k not in (0, place)]
        for other in order[: NG.initial_size] + [k for k in order if negligible[k]]:
            _add_member(ng, place, other, WORD_BITS)
    return ng


def forbid_cycles(ng: NgSets, routes: Columns) -> bool:
    """Grow the sets against the shortest cycles of these routes. Returns whether any grew."""
    before = ng.sizes.sum()
    for stops in routes[~routes.elementary()].lists():
        cycles = sorted(_cycles(stops), key=lambda cycle: len(cycle[1]))
        for customer, between in cycles[: NG.cycles_per_route]:
            if all(ng.bit[k, customer] or ng.sizes[k] < NG.max_size for k in between):
                for place in between:
                    _add_member(ng, place, customer, NG.max_size)
    return bool(ng.sizes.sum() > before)


def ng_feasible(ng: NgSets, routes: Columns) -> Flags:
    """Which routes return to no customer that they still remember."""
    feasible = routes.elementary()
    cyclic = np.flatnonzero(~feasible)
    remembered = (ng.bit.T > 0).tolist()
    feasible[cyclic] = [
        not any(all(remembered[who][k] for k in between) for who, between in _cycles(stops))
        for stops in routes[cyclic].lists()
    ]
    return feasible


def _cycles(stops: list[int]) -> list[tuple[int, list[int]]]:
    """Each return to a customer, with the stops since the last visit."""
    seen: dict[int, int] = {}
    cycles = []
    for k, stop in enumerate(stops):
        if stop in seen:
            cycles.append((stop, stops[seen[stop] + 1 : k]))
        seen[stop] = k
    return cycles


def _add_member(ng: NgSets, place: int, customer: int, max_size: int) -> None:
    size = int(ng.sizes[place])
    if size < max_size and not ng.bit[place, customer]:
        ng.members[place, size], ng.bit[place, customer] = customer, 1 << size
        ng.sizes[place] += 1
