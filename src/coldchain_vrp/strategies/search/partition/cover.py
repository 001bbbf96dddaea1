"""A compiled depth-first search for the cheapest exact cover of a few routes' customers.

On these small problems it is far quicker than a MIP solver, and its work can be capped exactly.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import layout
from coldchain_vrp.kernels.jit import Record, Records, inline, kernel, wide

MOST_ROWS = 128

PIECE = layout("cost reduced", "size vehicle", "low high")
"""A route that may be used. `low` and `high` have a bit for each of its customers."""

_LEVEL = layout("cost reduced", "cursor end piece", "low high branch_low branch_high")
"""The pieces chosen so far, and the list of those that still fit, from `cursor` to `end`."""


class _Problem(NamedTuple):
    pieces: Records
    stops: Ints
    spare: Ints
    levels: Records
    lists: Ints
    counts: Ints
    shares: Floats
    chosen: Ints


class Cover(NamedTuple):
    """The pieces of the best cover found, if any; the work done; and whether that was all."""

    chosen: Ints
    work: int
    complete: bool


def cheaper_cover(
    pieces: Records, stops: Ints, spare: Ints, rows: int, cost: float, gap: float, work: int
) -> Cover:
    """Cover rows 0 to `rows` - 1 once each, for less than `cost`, with the `spare` trucks.

    `pieces` are in order of reduced cost, and those of a cheaper cover add up to less than `gap`.
    `stops` has the rows of each piece.
    """
    problem = _Problem(
        pieces=pieces,
        stops=stops,
        spare=spare.astype(np.int64),
        levels=np.zeros(rows + 2, _LEVEL),
        lists=np.empty(len(pieces) * (rows + 2), np.int64),
        counts=np.zeros(rows, np.int64),
        shares=np.zeros(rows),
        chosen=np.full(rows + 1, -1),
    )
    problem.lists[: len(pieces)] = np.arange(len(pieces))
    done = _search(problem, cost, gap, work)
    return Cover(problem.chosen[: problem.chosen.argmin()], done, done < work)


def load_cover() -> None:
    """Load the kernel, or compile it."""
    cheaper_cover(
        np.zeros(0, PIECE), np.zeros((0, 1), np.int64), np.zeros(1, np.int64), 1, 0.0, 0.0, 1
    )


@kernel
def _search(problem: _Problem, cost: float, gap: float, most: int) -> int:
    levels, depth, work = problem.levels, 0, 0
    levels[0].end = len(problem.pieces)
    _branch(problem, levels[0], gap)
    while depth >= 0 and work < most:
        level, child = levels[depth], levels[depth + 1]
        if not _advance(problem, level, gap):
            depth -= 1
            if depth >= 0:
                problem.spare[problem.pieces[levels[depth].piece].vehicle] += 1
            continue
        first = levels[depth - 1].end if depth else 0
        work += 100 + level.end - first
        _descend(problem, level, first, child, gap)
        uncovered = _branch(problem, child, gap)
        if uncovered:
            problem.spare[problem.pieces[level.piece].vehicle] -= 1
            depth += 1
        elif child.cost < cost:
            cost, gap = child.cost, gap - (cost - child.cost)
            for k in range(depth + 2):
                problem.chosen[k] = levels[k].piece if k <= depth else -1
    return work


@inline
def _advance(problem: _Problem, level: Record, gap: float) -> bool:
    """Move to the next piece that covers the level's branching row."""
    while level.cursor < level.end:
        level.piece = problem.lists[level.cursor]
        level.cursor += 1
        piece = problem.pieces[level.piece]
        if level.reduced + piece.reduced >= gap:
            break
        covers = (piece.low & level.branch_low) | (piece.high & level.branch_high)
        if covers and problem.spare[piece.vehicle] > 0:
            return True
    return False


@inline
def _descend(problem: _Problem, level: Record, first: int, child: Record, gap: float) -> None:
    """Add the level's piece, and list the pieces that still fit."""
    piece, end = problem.pieces[level.piece], wide(level.end)
    child.cost, child.reduced = level.cost + piece.cost, level.reduced + piece.reduced
    child.low, child.high = level.low | piece.low, level.high | piece.high
    for k in range(first, level.end):
        other = problem.pieces[problem.lists[k]]
        if child.reduced + other.reduced >= gap:
            break
        problem.lists[end] = problem.lists[k]
        end += not (other.low & piece.low) | (other.high & piece.high)
    child.cursor, child.end = level.end, end


@inline
def _branch(problem: _Problem, level: Record, gap: float) -> bool:
    """Branch on the row with the fewest pieces, or on none if hopeless. False if all are covered.

    Each row must pay at least its least share of a piece's reduced cost.
    """
    counts, shares = problem.counts, problem.shares
    for row in range(len(counts)):
        counts[row], shares[row] = 0, np.inf
    for k in range(level.cursor, level.end):
        piece = problem.pieces[problem.lists[k]]
        share = piece.reduced / piece.size
        for position in range(piece.size):
            row = problem.stops[problem.lists[k], position]
            counts[row], shares[row] = counts[row] + 1, min(shares[row], share)
    bound, fewest = level.reduced, len(problem.pieces) + 1
    for row in range(len(counts)):
        bit, none = np.uint64(1) << np.uint64(row & 63), np.uint64(0)
        low, high = (bit, none) if row < 64 else (none, bit)
        if not (level.low & low) | (level.high & high):
            bound += shares[row]
            if counts[row] < fewest:
                fewest, level.branch_low, level.branch_high = counts[row], low, high
    if bound >= gap:
        level.cursor = level.end
    return fewest <= len(problem.pieces)
