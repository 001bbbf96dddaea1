"""Where and when a class of trucks may work."""

import math
from typing import NamedTuple, Self

from coldchain_vrp.domain.fleet import Vehicle


class Shift(NamedTuple):
    """Depots are place numbers, and times are hours on a network's clock."""

    start: int
    end: int
    """For an open route it is `start`, to which the last leg has no length."""
    returns: bool
    open: float
    """The earliest departure."""
    last_departure: float
    close: float
    """The time by which the route ends."""
    reloads: int
    reload_hours: float
    break_hours: float

    @classmethod
    def of(cls, vehicle: Vehicle, start: int, end: int) -> Self:
        """A class's own shift, which its depots' hours have yet to narrow."""
        return cls(
            start=start,
            end=end,
            returns=vehicle.returns,
            open=-math.inf if vehicle.open is None else vehicle.open,
            last_departure=math.inf,
            close=math.inf if vehicle.close is None else vehicle.close,
            reloads=vehicle.max_reloads,
            reload_hours=vehicle.reload_minutes / 60,
            break_hours=0.0 if vehicle.breaks is None else vehicle.breaks.minutes / 60,
        )
