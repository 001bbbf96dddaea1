"""Where a truck really is."""

from typing import Literal, get_args

import attrs

from coldchain_vrp.domain import fields
from coldchain_vrp.domain.checks import InputError, suggest, to_whole
from coldchain_vrp.domain.fields import Whole, name_errors

State = Literal["under way", "broken down", "not left"]


def _route(value: Whole | None, name: str = "") -> int | None:
    return None if value is None else to_whole(value, name, 1)


def _state(value: State, name: str = "") -> State:
    if not isinstance(value, str) or value not in get_args(State):
        raise InputError(f"{name} cannot be {value!r}. {suggest(str(value), get_args(State))}")
    return value


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Position:
    """What is known of one truck, for `replan`. A truck with none is taken to be on schedule.

    Attributes:
        route: The number of its route in the plan being driven. With None, it is the one that
            serves `stop`.
        stop: The id of the last stop that it has done, or of its depot if it has done none since
            it left there. A truck that has broken down and names none kept its schedule until now.
        left: When it left that stop, in hours on the clock or as "HH:MM". A truck that has broken
            down needs none.
        state: `under way`, `broken down`, or `not left` for a truck that has yet to set out.
    """

    route: int | None = attrs.field(default=None, converter=_route)
    stop: str | None = attrs.field(default=None, converter=fields.optional_identifier)
    left: float | None = attrs.field(default=None, converter=fields.optional_time)
    state: State = attrs.field(default="under way", converter=_state)

    def __attrs_post_init__(self) -> None:
        if self.route is None and self.stop is None:
            raise InputError("a position must say which truck it is: give its route")
        who = f"route {self.route}" if self.route else f"the truck at {self.stop!r}"
        given = self.stop is not None, self.left is not None
        if self.state == "not left" and any(given):
            raise InputError(f"{who} has not left, so it has no last stop or time: remove them")
        if self.state == "under way" and not all(given):
            raise InputError(
                f"{who} needs both the last stop done and when it was left, or else the state "
                "'broken down' or 'not left'"
            )
        if given == (False, True):
            raise InputError(f"{who} has a time, but not the stop that was left then: add it")
