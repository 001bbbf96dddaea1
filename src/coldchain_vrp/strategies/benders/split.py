"""Split the MILP, by variable name, into a master (the paper's [30-32]) and subproblem blocks."""

import attrs
import numpy as np
from scipy.sparse.csgraph import connected_components

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.arcs import LOADS
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.floors import leg_floor, order_floors
from coldchain_vrp.formulation.relaxation import Watch
from coldchain_vrp.lp.program import Rows
from coldchain_vrp.strategies.benders.params import TOLERANCES
from coldchain_vrp.strategies.benders.subproblem import Block

ROUTES = ("x", "trucks", "skipped")
BINARIES = (*ROUTES, "y", "waits")

_TIMES = ("y", "waits", "delay", "arrival", "wait", "late", "age", "elapsed")
_KINDS = (*((name,) for name in LOADS), _TIMES)
"""The groups of variables that may make a block each, unless a row ties them."""


class Split:
    """The master's columns are its own variables, then an `estimate` of each block's cost."""

    def __init__(
        self, whole: Arrays, names: tuple[str, ...], watch: Watch, separate: bool = True
    ) -> None:
        self.whole, self.own = whole, whole.named(names)
        program, rows = whole.program, whole.program.rows
        self.blocks: list[Block] = []
        least = []
        for columns in _blocks(whole, ~self.own) if separate else [~self.own]:
            mine = rows.take(abs(rows.matrix) @ columns > 0)
            inner = attrs.evolve(mine, matrix=mine.matrix[:, columns])
            self.blocks.append(Block(program.cost[columns], inner, mine.matrix[:, self.own], watch))
            gains = columns & (program.cost < 0)
            least.append(program.cost[gains] @ program.upper[gains])
        each = np.ones(len(least), dtype=bool)
        self.master = whole.only(names).with_columns("estimate", each, cost=1.0, lower=least)

    def point(self, values: Floats) -> Floats:
        """A master solution without its estimates."""
        return values[: self.master.size - len(self.blocks)].clip(min=0)

    def cut(self, block: int, duals: Floats, is_ray: bool) -> Rows:
        """`estimate >= duals @ rhs(m)`; for a ray, `0 >= duals @ rhs(m)`."""
        weights, lower = duals @ self.blocks[block].link, duals @ self.blocks[block].constant
        if is_ray:
            scale = max(np.abs(weights).max(initial=0), abs(lower), TOLERANCES.least_weight)
            weights, lower = weights / scale, lower / scale
        # HiGHS would drop tiny weights itself, without making up for them.
        tiny = np.abs(weights) < TOLERANCES.least_weight
        lower -= weights[tiny].clip(min=0) @ self.point(self.master.program.upper)[tiny]
        estimates = (np.arange(len(self.blocks)) == block) * (not is_ray)
        return Rows.of([np.append(np.where(tiny, 0, weights), estimates)], lower=lower)

    def floor(self) -> Rows:
        """A row: the master's objective is at least the sum of the least that its legs can cost."""
        master, data = self.master, self.master.data
        x = data["arc_price"].values if "y" in master.columns else leg_floor(data)
        if "load" not in master.columns:
            x = x + data["load_floor"].values * data["least_load"].values
        floor = master.vector(x=x, y=data["zone_floor"].values, **order_floors(data))
        return Rows.of([master.program.cost - floor], lower=0)


def _blocks(whole: Arrays, inner: np.ndarray) -> list[np.ndarray]:
    """The subproblem's columns, in groups that share no row. A variable is never divided."""
    kinds = [columns for names in _KINDS if (columns := whole.named(names) & inner).any()]
    uses = np.array([abs(whole.program.rows.matrix) @ columns > 0 for columns in kinds])
    count, group = connected_components(uses @ uses.T)
    return [np.array(kinds)[group == k].any(axis=0) for k in range(count)]
