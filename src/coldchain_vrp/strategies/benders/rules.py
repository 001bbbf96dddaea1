"""The rules that pick a cut, and the question that they answer."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats

if TYPE_CHECKING:
    from coldchain_vrp.strategies.benders.subproblem import Block


@attrs.frozen(kw_only=True, eq=False)
class Question:
    """One block of the subproblem, solved at the master's `point`:

        minimise cost @ u, for u >= 0 with matrix @ u >= rhs(point), and = on the rows in `equal`

    If it is `feasible`, `duals` is an optimal dual solution, and the cut of any duals is
    `estimate >= duals @ rhs(m)`. If not, it is a Farkas ray, and the cut `0 >= duals @ rhs(m)`.
    Money, time and weight are in the proof's own units, which are scaled to suit the solver.

    Attributes:
        point: The value of each of the master's variables.
        duals: A figure for each row: optimal duals at `point`, or a Farkas ray.
        solution: An optimal `u` at `point`, or None if there is none.
    """

    point: Floats
    duals: Floats
    solution: Floats | None
    _block: "Block"
    _core: Callable[[], Floats | None]

    @property
    def feasible(self) -> bool:
        """Whether the block has a solution at `point`."""
        return self.solution is not None

    @property
    def core(self) -> Floats | None:
        """The core point, which is found on first use. None if the LP for it failed."""
        return self._core()

    @property
    def cost(self) -> Floats:
        """The price of each of the block's variables."""
        return self._block.cost

    @property
    def matrix(self) -> Any:
        """The rows' weights on the block's variables, as a `scipy.sparse` array."""
        return self._block.matrix

    @property
    def equal(self) -> Any:
        """For each row, whether it is an equation."""
        return self._block.equal

    def rhs(self, point: Floats) -> Floats:
        """The rows' right-hand side.

        Args:
            point: Any values of the master's variables.
        """
        return self._block.rhs(point)


CutRule = Callable[[Question], Sequence[Floats]]
"""Gives the duals of each cut to add. The first takes the place of `question.duals`, and any others
are dual solutions, for further optimality cuts. Duals that would make a false cut are left out. If
the first is missing, false or not tight, the classic cut is used, and counted in `fallbacks`."""


def classic(question: Question) -> Sequence[Floats]:
    """The duals, or the ray, that the simplex method ended on.

    Args:
        question: A block of the subproblem, solved at the master's point.

    Returns:
        The duals of one cut.
    """
    return [question.duals]


def pareto(question: Question) -> Sequence[Floats]:
    """Among the optimal duals, those whose cut is highest at the core point (Magnanti and Wong).

    At an infeasible point, it takes the ray of the row that is first broken on the way there from
    the core point. Then come the duals at a few points on that way: each is a core point itself,
    so its cut is Pareto-optimal too.

    Args:
        question: A block of the subproblem, solved at the master's point.

    Returns:
        The duals of each cut, or none if an LP failed.
    """
    core, block = question.core, question._block
    if core is None:
        return []
    if question.solution is None:
        return block.at_the_edge(question.point, core)
    duals = block.highest_duals(question.point, question.solution, core)
    return [] if duals is None else [duals, *block.on_the_way(question.point, core)]


def to_rule(rule: object) -> CutRule:
    """A rule as it is, or by its name."""
    if callable(rule):
        return rule
    if rule not in ("classic", "pareto"):
        raise InputError(f"rule must be 'classic', 'pareto' or a function, not {rule!r}")
    return classic if rule == "classic" else pareto
