"""The units in which people are shown weights. A day's own figures are always tonnes."""

TONNES_IN = {"t": 1.0, "kg": 1e-3, "lb": 0.45359237e-3}
"""Each `load_unit`."""


def weight_text(tonnes: float, unit: str | None, digits: int = 10) -> str:
    """A weight for a message, in the day's `load_unit`: `3 kg`, or `0.003 t` if it has none."""
    return f"{tonnes / TONNES_IN[unit or 't']:.{digits}g} {unit or 't'}"


def limit_text(tonnes: float, unit: str | None) -> str:
    """The same for what trucks carry, which needs fewer digits than a load just over it."""
    return weight_text(tonnes, unit, digits=6)
