"""What solving or evaluating gives back."""

from collections.abc import Mapping
from enum import StrEnum
from functools import partial
from typing import Any

import attrs

from coldchain_vrp.domain import display
from coldchain_vrp.domain.changes import Changes
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.order_texts import OrderTexts, texts_by_id
from coldchain_vrp.domain.plan import Cost, Plan

PENALTY_DETAIL = "serve_most_penalty"
"""The key in `Result.details` of what the strategy was charged for each order that it left out."""


class Status(StrEnum):
    """What is known of a result. Each member equals its text.

    Attributes:
        OPTIMAL: A plan, and a bound within the gap.
        FEASIBLE: A plan that keeps every rule.
        INFEASIBLE: It is proved that there is no plan.
        UNKNOWN: No plan was found, though there may be one.
        INVALID: An evaluated plan that breaks a rule, or a re-plan whose fixed part does.
        PARTIAL: With `serve_most` or `replan`, a plan that leaves out orders that must be served,
            and keeps every other rule.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    INVALID = "invalid"
    PARTIAL = "partial"


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """(cost - bound) / cost; 0 at no cost, and None if either is missing."""
    if cost is None or bound is None:
        return None
    return max(0.0, (cost - bound) / cost) if cost > 0 else 0.0


@attrs.frozen(kw_only=True)
class Progress:
    """The best cost and bound after some seconds, and what the strategy was doing.

    Attributes:
        seconds: Since the solve began.
        cost: The best plan's total, in the day's currency, or None without a plan.
        lower_bound: No plan costs less than this. None without a bound.
        message: What the strategy last reported.
    """

    seconds: float
    cost: float | None = None
    lower_bound: float | None = None
    message: str = ""


@attrs.frozen(kw_only=True)
class Result:
    """The best plan, if any, and what is known about it.

    Attributes:
        status: What is known: see `Status`.
        plan: The best plan, or None. An evaluated plan is here even if it breaks a rule.
        lower_bound: No plan costs less than this, in the day's currency. None without a bound.
        bound_method: What gave that bound: a strategy's name, or one of `auto`'s relaxations,
            `shortest-legs` and `lagrangian`. None without a bound, and in older files.
        instance_name: The day's name.
        strategy: The name of the strategy that ran.
        seconds: How long the solve took, less any compiling.
        reasons: Why there is no plan, which rules an evaluated plan breaks, or how far a partial
            one falls short.
        skip_reasons: For each id in `plan.skipped`, why that order is left out: what it would cost
            to serve, or which rule shuts it out.
        warnings: Anything else to know, such as a start that was mended.
        source: Who offered the plan: a strategy's name, or `start`.
        interrupted: Whether Ctrl-C or `stop` ended the solve.
        error: The message of the exception that the strategy raised, or None.
        traceback: That exception's full text. No file keeps it.
        exception: That exception itself. No file or pickle keeps it.
        history: A point for each better cost or bound.
        details: The strategy's own figures, by name.
        changes: How the plan differs from the one given to `replan`, or as a `start`. Else None.
        instance: The day. None in a result read from a file, which keeps only `instance_name`
            and the next two.
        currency: The day's.
        order_texts: By id, the `address`, `phone`, `notes` and `details` of each order with any.
    """

    status: Status = attrs.field(converter=Status)
    plan: Plan | None = None
    lower_bound: float | None = None
    bound_method: str | None = None
    instance_name: str = ""
    strategy: str = ""
    seconds: float = 0.0
    reasons: tuple[str, ...] = ()
    skip_reasons: Mapping[str, str] = attrs.field(factory=dict, hash=False, repr=False)
    warnings: tuple[str, ...] = ()
    source: str | None = None
    interrupted: bool = False
    error: str | None = None
    traceback: str | None = attrs.field(default=None, eq=False, repr=False)
    exception: Exception | None = attrs.field(default=None, eq=False, repr=False)
    history: tuple[Progress, ...] = attrs.field(default=(), repr=False)
    details: Mapping[str, Any] = attrs.field(factory=dict, hash=False, repr=False)
    changes: Changes | None = attrs.field(default=None, hash=False, repr=False)
    instance: Instance | None = attrs.field(default=None, eq=False, repr=False)
    currency: str = attrs.field(default="", eq=False, repr=False)
    order_texts: Mapping[str, OrderTexts] = attrs.field(factory=dict, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if self.lower_bound is None:
            object.__setattr__(self, "bound_method", None)
        if self.instance is not None:
            object.__setattr__(self, "currency", self.instance.currency)
            object.__setattr__(self, "order_texts", texts_by_id(self.instance.customers))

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
