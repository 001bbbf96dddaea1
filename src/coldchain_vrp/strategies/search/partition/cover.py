"""A compiled depth-first search for the cheapest exact cover of a few routes' customers.

On these small problems it is far quicker than a MIP solver, and its work can be capped exactly.
Each customer is a row of the problem.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.jit import inline, kernel, wide
from coldchain_vrp.kernels.records import WORD_BITS, Record, Records, Word
from coldchain_vrp.kernels.rules import fleet
from coldchain_vrp.strategies.search.params import PARTITION

MAX_ROWS = 2 * WORD_BITS


class RowSet(Record):
    """A set of rows, with a bit for each."""

    low: Word
    """The first 64 rows."""
    high: Word
    """The rest."""


class CoverColumn(Record):
    """A route that may be used."""

    cost: float
    reduced_cost: float
    rows: RowSet
    """Its customers."""
    size: int
    """Their number."""
    vehicle: int


class _Level(Record):
    """A node on the path from the root of the search."""

    cost: float
    """That of the columns chosen above it."""
    reduced_cost: float
    """The same."""
    covered: RowSet
    """The rows of those columns."""
    branching_row: RowSet
    """The one row that its children cover, each by another column."""
    cursor: int
    """Where its columns that are still to be tried begin, in `_Problem.lists`."""
    end: int
    """Where they end."""
    column: int
    """The one being tried."""


class _Problem(NamedTuple):
    columns: Records[CoverColumn]
    column_rows: Ints
    """The rows of each column, as numbers."""
    spare: Ints
    """The unused trucks of each class."""
    levels: Records[_Level]
    lists: Ints
    """For each level in turn, the columns that still fit."""
    counts: Ints
    """For each row, how many of one level's columns cover it."""
    shares: Floats
    """For each row, the least reduced cost for each customer among those columns."""
    chosen: Ints
    """The columns of the best cover so far, and then -1."""


class Cover(NamedTuple):
    """The outcome of a search."""

    chosen: Ints
    """The columns of the best cover found. Empty if none was cheaper."""
    work: int
    is_complete: bool
    """Whether the search got to its end."""


def cheaper_cover(
    columns: Records[CoverColumn],
    column_rows: Ints,
    spare: Ints,
    rows: int,
    cost: float,
    gap: float,
    work: int,
) -> Cover:
    """Cover rows 0 to `rows` - 1 once each, for less than `cost`, with the `spare` trucks.

    `columns` are in order of reduced cost, and those of a cheaper cover add up to less than `gap`.
    """
    problem = _Problem(
        columns=columns,
        column_rows=column_rows,
        spare=spare.astype(np.int64),
        levels=_Level.array(rows + 2),
        lists=np.empty(len(columns) * (rows + 2), np.int64),
        counts=np.zeros(rows, np.int64),
        shares=np.zeros(rows),
        chosen=np.full(rows + 1, -1),
    )
    problem.lists[: len(columns)] = np.arange(len(columns))
    done = _search(problem, cost, gap, work)
    return Cover(problem.chosen[: problem.chosen.argmin()], done, done < work)


def load_cover() -> None:
    """Load the kernel, or compile it."""
    no_rows, no_trucks = np.zeros((0, 1), np.int64), np.zeros(1, np.int64)
    cheaper_cover(CoverColumn.array(0), no_rows, no_trucks, 1, 0.0, 0.0, 1)


@kernel
def _search(problem: _Problem, cost: float, gap: float, max_work: int) -> int:
    levels, columns, depth, work = problem.levels, problem.columns, 0, 0
    levels[0].end = len(columns)
    _choose_branching_row(problem, levels[0], gap)
    while depth >= 0 and work < max_work:
        level, child = levels[depth], levels[depth + 1]
        if not _next_column(problem, level, gap):
            depth -= 1
            if depth >= 0:
                fleet.release(problem.spare, wide(columns[levels[depth].column].vehicle))
            continue
        first = levels[depth - 1].end if depth else 0
        work += PARTITION.node_work + level.end - first
        _descend(problem, level, first, child, gap)
        if _choose_branching_row(problem, child, gap):
            fleet.take(problem.spare, wide(columns[level.column].vehicle))
            depth += 1
        elif child.cost < cost:
            cost, gap = child.cost, gap - (cost - child.cost)
            for k in range(depth + 2):
                problem.chosen[k] = levels[k].column if k <= depth else -1
    return work


@inline
def _overlap(one: RowSet, other: RowSet) -> bool:
    return bool((one.low & other.low) | (one.high & other.high))


@inline
def _next_column(problem: _Problem, level: _Level, gap: float) -> bool:
    """Move to the next column that covers the level's branching row. False if there is none."""
    while level.cursor < level.end:
        level.column = problem.lists[level.cursor]
        level.cursor += 1
        column = problem.columns[level.column]
        if level.reduced_cost + column.reduced_cost >= gap:
            break
        covers = _overlap(column.rows, level.branching_row)
        if covers and fleet.fits(problem.spare, wide(column.vehicle)):
            return True
    return False


@inline
def _descend(problem: _Problem, level: _Level, first: int, child: _Level, gap: float) -> None:
    """Add the level's column, and list those of its columns, from `first` on, that still fit."""
    column, end = problem.columns[level.column], wide(level.end)
    child.cost = level.cost + column.cost
    child.reduced_cost = level.reduced_cost + column.reduced_cost
    child.covered.low = level.covered.low | column.rows.low
    child.covered.high = level.covered.high | column.rows.high
    for k in range(first, level.end):
        other = problem.columns[problem.lists[k]]
        if child.reduced_cost + other.reduced_cost >= gap:
            break
        problem.lists[end] = problem.lists[k]
        end += not _overlap(other.rows, column.rows)
    child.cursor, child.end = level.end, end


@inline
def _choose_branching_row(problem: _Problem, level: _Level, gap: float) -> bool:
    """Choose the open row with the fewest columns. Returns False if every row is covered.

    Each open row must pay at least its least share of a column's reduced cost. If those shares use
    up the gap, the level is left with no columns to try.
    """
    counts, shares = problem.counts, problem.shares
    for row in range(len(counts)):
        counts[row], shares[row] = 0, np.inf
    for k in range(level.cursor, level.end):
        column = problem.columns[problem.lists[k]]
        share = column.reduced_cost / column.size
        for position in range(column.size):
            row = problem.column_rows[problem.lists[k], position]
            counts[row], shares[row] = counts[row] + 1, min(shares[row], share)
    bound, fewest = level.reduced_cost, len(problem.columns) + 1
    for row in range(len(counts)):
        bit, none = np.uint64(1) << np.uint64(row % WORD_BITS), np.uint64(0)
        low, high = (bit, none) if row < WORD_BITS else (none, bit)
        if not (level.covered.low & low) | (level.covered.high & high):
            bound += shares[row]
            if counts[row] < fewest:
                fewest, level.branching_row.low, level.branching_row.high = counts[row], low, high
    if bound >= gap:
        level.cursor = level.end
    return fewest <= len(problem.columns)
