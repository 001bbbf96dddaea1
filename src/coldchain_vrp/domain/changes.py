"""How a plan differs from the one that it was made from."""

from collections.abc import Mapping

import attrs


@attrs.frozen(kw_only=True)
class Changes:
    """What a new plan changes. Orders are given by their ids, and routes by their numbers.

    Attributes:
        now: The time of a re-plan, in hours on the clock. None before the day.
        added: The orders that only the new plan serves.
        dropped: Those that only the old plan serves: they are cancelled, or left out.
        moved: For each order that changes truck, its old route and its new.
        resequenced: The fewest orders whose moves explain the new order of stops on their trucks,
            and those that change trip.
        late: For each order that is now later after its window than it was, the hours after it.
        reprint: The routes that are new, or have other stops, or times a minute or more off.
        withdrawn: The old routes that are no longer driven.
        old_cost: The old plan's total as it was saved. For bare routes, it is their cost on the day
            as it now stands, without the cancelled orders.
        cost_change: The new plan's total, less that.
    """

    now: float | None = None
    added: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    moved: Mapping[str, tuple[int, int]] = attrs.field(factory=dict, hash=False)
    resequenced: tuple[str, ...] = ()
    late: Mapping[str, float] = attrs.field(factory=dict, hash=False)
    reprint: tuple[int, ...] = ()
    withdrawn: tuple[int, ...] = ()
    old_cost: float = 0.0
    cost_change: float = 0.0
