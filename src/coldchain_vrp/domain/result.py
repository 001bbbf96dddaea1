"""What solving or evaluating gives back."""

from collections.abc import Mapping
from enum import StrEnum
from functools import partial
from typing import Any

import attrs

from coldchain_vrp.domain import display
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Cost, Plan


class Status(StrEnum):
    """What is known of a result. Each member equals its text."""

    OPTIMAL = "optimal"
    """A plan, and a bound within the gap."""
    FEASIBLE = "feasible"
    """A plan that keeps every rule."""
    INFEASIBLE = "infeasible"
    """It is proved that there is no plan."""
    UNKNOWN = "unknown"
    """No plan was found, though there may be one."""
    INVALID = "invalid"
    """An evaluated plan that breaks a rule."""


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """(cost - bound) / cost; 0 at no cost, and None if either is missing."""
    if cost is None or bound is None:
        return None
    return max(0.0, (cost - bound) / cost) if cost > 0 else 0.0


@attrs.frozen(kw_only=True)
class Progress:
    """The best cost and bound after some seconds, and what the strategy was doing."""

    seconds: float
    cost: float | None = None
    lower_bound: float | None = None
    message: str = ""


@attrs.frozen(kw_only=True)
class Result:
    """The best plan, if any, and what is known about it.

    `reasons` says why there is no plan, or which rules an evaluated plan breaks. `source` names who
    offered the plan: a strategy, or `start`. `history` has a point for each better cost or bound.
    `details` holds the strategy's own figures. If the strategy raised an error, `error` is its
    message, `traceback` its full text and `exception` the object. No file keeps those last two.
    `instance` is None in a result read from a file, which keeps only `instance_name`.
    """

    status: Status = attrs.field(converter=Status)
    plan: Plan | None = None
    lower_bound: float | None = None
    instance_name: str = ""
    strategy: str = ""
    seconds: float = 0.0
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    source: str | None = None
    interrupted: bool = False
    error: str | None = None
    traceback: str | None = attrs.field(default=None, eq=False, repr=False)
    exception: Exception | None = attrs.field(default=None, eq=False, repr=False)
    history: tuple[Progress, ...] = attrs.field(default=(), repr=False)
    details: Mapping[str, Any] = attrs.field(factory=dict, hash=False, repr=False)
    instance: Instance | None = attrs.field(default=None, eq=False, repr=False)

    @property
    def cost(self) -> Cost | None:
        """The plan's cost, or None without a plan."""
        return None if self.plan is None else self.plan.cost

    @property
    def gap(self) -> float | None:
        """At most this share of the cost could be saved. None without a plan and a bound."""
        return relative_gap(None if self.cost is None else self.cost.total, self.lower_bound)

    def raise_if_failed(self) -> None:
        """Raise the strategy's exception, if there was one, with its traceback.

        A result from a file or another process has only the text, and raises a `RuntimeError`.
        """
        if self.exception is not None:
            raise self.exception
        if self.error is not None:
            raise RuntimeError(f"strategy {self.strategy!r} failed: {self.traceback or self.error}")

    def __reduce__(self) -> tuple[Any, ...]:
        # A plugin's exception may not pickle, and a result always must.
        fields = attrs.asdict(self, recurse=False) | {"exception": None}
        return partial(type(self), **fields), ()

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        # Only a pickle from the first release comes this way, and it lacks the later fields.
        whole = Result(**state)
        for name in attrs.fields_dict(Result):
            object.__setattr__(self, name, getattr(whole, name))

    def _repr_html_(self) -> str:
        return display.to_html(self)
